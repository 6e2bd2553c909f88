//! Running searches under a tool that watches them.

use std::ops::ControlFlow;
use std::path::Path;

use lfvm_compiler::lf::Query;
use lfvm_compiler::syntax::ast::Declaration;
use lfvm_vm::{Machine, Stop};

use crate::load::Loader;
use crate::search::{Problem, Search};
use crate::{Error, Event, LoadOptions, Program, QueryKind, SearchOptions, Statistics};

/// A step that loading has taken.
#[derive(Clone, Copy)]
pub(crate) enum Milestone<'m> {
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

    /// A machine starts on a stage of a goal. Stages nest: the one before waits for its end.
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

impl Program {
    /// Like [`Program::load`], with every search watched. After an error, the program has the
    /// declarations that were accepted.
    pub(crate) fn load_watched(
        inputs: &[impl AsRef<Path>],
        options: &LoadOptions,
        watcher: &mut dyn Watcher,
        mut on_event: impl FnMut(Event) -> ControlFlow<()>,
    ) -> (Self, Result<(), Error>) {
        let inputs: Vec<_> = inputs.iter().map(AsRef::as_ref).collect();
        let mut program = Self::default();
        let outcome = Loader::new(options, watcher, &mut on_event).load(&mut program, &inputs);
        (program, outcome)
    }

    /// Searches for at most `count` answers to a goal, and reports them as a `%query`'s are.
    pub(crate) fn query_watched<E: From<Error>>(
        &self,
        goal: &str,
        options: &SearchOptions,
        count: u64,
        watcher: &mut dyn Watcher,
        mut on_event: impl FnMut(Event) -> Result<(), E>,
    ) -> Result<Statistics, E> {
        let problem = self.problem(goal, options)?;
        on_event(Event::Query(problem.describe(QueryKind::Query, problem.goal.span, options)?))?;
        let needs_proofs = problem.shows_proofs(options);
        let mut search = Search::start(problem, options, needs_proofs, watcher)?;
        let mut enumerate = || {
            while search.statistics().solutions < count && search.advance(watcher)? {
                let mut found = search.read()?;
                on_event(Event::Solution(search.print(&mut found)?))?;
                if let Some(warning) = found.warning {
                    on_event(Event::Warning(warning))?;
                }
            }
            Ok::<_, E>(())
        };
        let outcome = enumerate();
        let statistics = search.finish(watcher);
        on_event(Event::Done(statistics))?;
        outcome.map(|()| statistics)
    }
}
