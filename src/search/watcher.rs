//! The hooks by which a tool follows a load and its searches.

use lfvm_compiler::lf::{ConstId, Query};
use lfvm_compiler::syntax::ast::Declaration;
use lfvm_vm::{Machine, Stop};

use super::Problem;
use crate::{Program, Statistics};

/// A step that loading has taken.
#[derive(Clone, Copy)]
pub(crate) enum Milestone<'m> {
    /// A constant stands for an anonymous definition, until the watcher returns.
    Anonymous(ConstId),
    /// A declaration is well typed. Its modes and claims are yet to be checked.
    Reconstructed,
    /// A declaration is checked. If it poses a goal, the search is yet to come.
    Accepted(&'m Declaration<'m>),
    /// A query is about to run.
    Posed(&'m Query),
    /// A query had the solutions that it should.
    Passed(&'m Query),
    /// A `%solve` has defined its constants.
    Solved,
}

/// Hears of each search, and drives its machine. `()` just drives it.
pub(crate) trait Watcher {
    fn reach(&mut self, _: &Program, _: Milestone) {}

    /// Whether [`Milestone::Anonymous`] is worth a second reconstruction.
    fn wants_anonymous(&self) -> bool {
        false
    }

    /// A machine starts on a conjunct of a goal. Conjuncts nest: the one before waits for its end.
    fn begin(&mut self, _: &Problem, _: &Machine) {}

    /// Looks for the next solution, as a rule by [`Machine::next_observed`].
    fn advance(&mut self, _: &mut Problem, machine: &mut Machine) -> Result<bool, Stop> {
        machine.next_solution()
    }

    /// The machine that began last is done, for whatever reason.
    fn end(&mut self, _: &Problem, _: &Machine) {}

    /// The search is over.
    fn conclude(&mut self, _: Statistics) {}
}

impl Watcher for () {}
