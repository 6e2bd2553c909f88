//! Linking, which is done once for a unit, however many searches run it.
//!
//! It gives the unit's closed terms their addresses, and lays its index out for speed. Calls need
//! no patching: each search looks a family up by its constant, and finds the clauses that it sees.

mod data;
mod index;

use std::sync::OnceLock;

use lfvm_bytecode_format::{
    Cell, Code, Family, FamilyId, FamilyUnit, GoalUnit, Index, Optimization, Register,
};

pub use self::data::Data;
pub(crate) use self::data::Definition;
use self::data::Relocator;
pub(crate) use self::index::{Branch, Root, Switch, Tree};
use crate::machine::{CodeMap, Heat, INDEXED};

/// The code of some clauses of a family, or of a goal, ready to run. Searches share it, and
/// its code never changes.
#[derive(Debug)]
pub struct Unit {
    /// Means nothing in a goal's unit.
    pub(crate) family: Family,
    /// Its nodes have moved to the data.
    pub(crate) code: Code,
    pub(crate) index: Tree,
    /// The arguments by which the family's assumptions are indexed.
    pub(crate) indexed: [Option<Register>; INDEXED],
    /// Made when the unit is first observed.
    pub(crate) code_map: OnceLock<CodeMap>,
    #[cfg_attr(not(native), expect(dead_code))]
    pub(crate) heat: Heat,
}

impl Unit {
    /// The definitions that the unit uses must be in the data.
    pub fn link(FamilyUnit { family, mut code, index }: FamilyUnit, data: &mut Data) -> Self {
        Relocator::shared(data).code(&mut code);
        Self::new(family, code, index, data)
    }

    /// A goal adds nothing to the data. Its other closed terms are the cells that are returned,
    /// which belong on the heap from `origin` up.
    pub(crate) fn link_goal(mut goal: GoalUnit, data: &mut Data, origin: u32) -> (Self, Vec<Cell>) {
        let mut cells = Vec::new();
        Relocator::private(data, origin, &mut cells).code(&mut goal.code);
        let family = Family { id: FamilyId(0), arity: 0, implicit: 0 };
        (Self::new(family, goal.code, Index::default(), data), cells)
    }

    fn new(family: Family, code: Code, index: Index, data: &Data) -> Self {
        let has = |optimization| data.optimizations.has(optimization);
        let mut indexed = family.explicit_first().filter(|_| has(Optimization::Indexing));
        Self {
            family,
            index: Tree::new(&code, index, has(Optimization::Fusion)),
            code,
            indexed: std::array::from_fn(|_| indexed.next()),
            code_map: OnceLock::new(),
            heat: Heat::default(),
        }
    }

    pub fn clause_count(&self) -> usize {
        self.code.clauses.len()
    }
}
