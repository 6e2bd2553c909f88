//! Decision trees that take a goal to the clauses that may match it, in their order.

use crate::{Key, Register, struct_codec};

/// Ends each list in `Index::alternatives`.
pub const END_OF_CLAUSES: u32 = u32::MAX;

/// The decision tree over the clauses of one unit.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Index {
    pub root: Target,
    pub switches: Vec<Switch>,
    pub cases: Vec<Case>,
    pub alternatives: Vec<u32>,
}
struct_codec!(Index { root, switches, cases, alternatives });

impl Default for Index {
    fn default() -> Self {
        let (switches, cases, alternatives) = Default::default();
        Self { root: Target::FAIL, switches, cases, alternatives }
    }
}

/// A node of a decision tree, packed into a word.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Target(u32);
struct_codec!(Target { 0 });

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Step {
    /// Only the clause at this instruction may match.
    Clause(u32),
    /// Look at the goal, as this entry of `Index::switches` says.
    Switch(u32),
    /// Try two or more clauses, listed in `Index::alternatives` from this index.
    Alternatives(u32),
    Fail,
}

impl Target {
    pub const FAIL: Self = Self(3);

    pub fn new(step: Step) -> Self {
        match step {
            Step::Clause(index) => Self(index << 2),
            Step::Switch(index) => Self(index << 2 | 1),
            Step::Alternatives(index) => Self(index << 2 | 2),
            Step::Fail => Self::FAIL,
        }
    }

    #[inline]
    pub fn step(self) -> Step {
        let index = self.0 >> 2;
        match self.0 & 3 {
            0 => Step::Clause(index),
            1 => Step::Switch(index),
            2 => Step::Alternatives(index),
            _ => Step::Fail,
        }
    }

    /// The entries of the clauses of a leaf, in order, given the `alternatives` of its index.
    pub fn entries(self, alternatives: &[u32]) -> impl Iterator<Item = u32> {
        let (single, list) = match self.step() {
            Step::Clause(entry) => (Some(entry), &[][..]),
            Step::Alternatives(start) => (None, &alternatives[start as usize..]),
            Step::Switch(_) | Step::Fail => (None, &[][..]),
        };
        single.into_iter().chain(list.iter().copied().take_while(|&it| it != END_OF_CLAUSES))
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Case {
    pub key: Key,
    pub target: Target,
}
struct_codec!(Case { key, target });

/// A branch on the head of one subterm of the goal.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Switch {
    /// The register with an argument, or with a term that an earlier switch looked at.
    pub from: Register,
    /// 0 for that term itself, and `n` for its `n`th argument.
    pub argument: u16,
    /// Where the subterm goes, resolved.
    pub to: Register,
    /// Where its range of `Index::cases` starts. Their keys are constants or literals, ascending.
    pub first_case: u32,
    pub case_count: u32,
    /// For a rigid head that no case names.
    pub otherwise: Target,
    /// For a head that is still a variable.
    pub flexible: Target,
}
struct_codec!(Switch { from, argument, to, first_case, case_count, otherwise, flexible });

impl Switch {
    /// The most switches on a path from the root.
    pub const MAX_DEPTH: usize = 16;

    pub fn cases(self) -> std::ops::Range<usize> {
        self.first_case as usize..self.first_case as usize + self.case_count as usize
    }
}
