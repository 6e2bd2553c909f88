//! What the compiler makes, and a `.lfo` holds.
//!
//! A unit stands alone. Its addresses and tables are its own, and it names everything outside
//! itself by the signature's number for a constant, so it means the same wherever it is linked.

use crate::{Cell, Code, Family, Index, Nodes, Optimizations, struct_codec};

/// Some consecutive clauses of a family, and the index over them.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct FamilyUnit {
    pub family: Family,
    pub code: Code,
    pub index: Index,
}
struct_codec!(FamilyUnit { family, code, index });

/// A goal. Its code has no clauses.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct GoalUnit {
    pub start: u32,
    pub code: Code,
}
struct_codec!(GoalUnit { start, code });

/// A defined object. It is strict, none of its arguments is erased, and it uses only definitions
/// that were declared before it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct DefinitionUnit {
    pub constant: u32,
    /// A closed term, with a λ for each argument.
    pub value: Cell,
    pub nodes: Nodes,
}
struct_codec!(DefinitionUnit { constant, value, nodes });

impl DefinitionUnit {
    /// The constants of the definitions that it uses, some of them more than once.
    pub fn definitions(&self) -> impl Iterator<Item = u32> {
        let keys = self.nodes.keys().chain([self.value.key()]);
        keys.filter(|key| key.is_defined()).map(|key| key.constant_id())
    }
}

/// A whole program.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Units {
    pub optimizations: Optimizations,
    /// One for each family, with all its clauses, in the order declared.
    pub families: Vec<FamilyUnit>,
    /// Those that some unit uses, in the order declared.
    pub definitions: Vec<DefinitionUnit>,
    /// One for each query of the signature.
    pub queries: Vec<GoalUnit>,
}

impl Units {
    pub fn new(optimizations: Optimizations) -> Self {
        let (families, definitions, queries) = Default::default();
        Self { optimizations, families, definitions, queries }
    }
}
