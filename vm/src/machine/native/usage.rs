//! How a family is called, as samples show it. It decides only which cases are quick: the code tests
//! whatever it relies on.

use lfvm_bytecode_format::{Cell, Register, Tag};

use crate::terms::Terms;

/// A set of a family's first arguments.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Arguments(u16);

impl Arguments {
    pub(super) const NONE: Self = Self(0);
    pub(super) const MOST: Register = u16::BITS as Register;

    pub(super) fn registers(self) -> impl Iterator<Item = Register> {
        (0..Self::MOST).filter(move |register| self.0 >> register & 1 == 1)
    }
}

/// Leaves out the registers that it has no room for.
impl FromIterator<Register> for Arguments {
    fn from_iter<I: IntoIterator<Item = Register>>(registers: I) -> Self {
        Self(registers.into_iter().filter(|&it| it < Self::MOST).fold(0, |set, it| set | 1 << it))
    }
}

#[derive(Clone, Copy)]
pub(super) struct Usage {
    /// Never seen to be a variable, or to have one as a child.
    pub(super) inputs: Arguments,
    /// Fresh variables more often than not.
    pub(super) outputs: Arguments,
}

impl Usage {
    /// For a family without a sample.
    pub(super) fn guess(arity: u16) -> Self {
        Self { inputs: Arguments::NONE, outputs: arity.checked_sub(1).into_iter().collect() }
    }
}

/// The samples of one family.
#[derive(Debug, Default)]
pub(super) struct Tally([ArgumentTally; Arguments::MOST as usize]);

#[derive(Debug, Default)]
struct ArgumentTally {
    /// How much more often it was fresh than not.
    freshness: i32,
    was_open: bool,
}

impl Tally {
    pub(super) fn add(&mut self, terms: &Terms, arguments: impl Iterator<Item = Cell>) {
        let is_variable = |term| terms.dereference(term).is_variable();
        for (tally, argument) in self.0.iter_mut().zip(arguments) {
            let (term, vote) =
                (terms.dereference(argument), if argument.is_fresh() { 1 } else { -1 });
            tally.freshness = tally.freshness.saturating_add(vote);
            tally.was_open |= is_variable(term)
                || term.is(Tag::Constant) && terms.children(term, 0).any(is_variable);
        }
    }

    pub(super) fn usage(&self, arity: u16) -> Usage {
        let those = |holds: fn(&ArgumentTally) -> bool| {
            (0..arity).zip(&self.0).filter(|it| holds(it.1)).map(|it| it.0).collect()
        };
        Usage { inputs: those(|it| !it.was_open), outputs: those(|it| it.freshness > 0) }
    }
}
