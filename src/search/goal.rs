//! Searches for a goal that is given as text.

use std::borrow::Cow;

use lfvm_compiler::elaborate;
use lfvm_compiler::lf::Store;
use lfvm_compiler::syntax::Parser;
use lfvm_vm::Strategy;

use super::{Answers, Problem, Search, Watcher};
use crate::program::source_text;
use crate::{Error, ErrorKind, Event, Program, QueryKind, SearchOptions, Statistics};

/// What diagnostics call the text of a goal.
pub(crate) const GOAL_FILE: &str = "<goal>";

impl Program {
    /// Starts a search for a goal, `A` or `D : A`, that sees the whole program.
    pub fn query(&self, goal: &str, options: &SearchOptions) -> Result<Answers<'_>, Error> {
        Answers::new(self.problem(goal, options)?, options)
    }

    pub(crate) fn problem(
        &self,
        goal: &str,
        options: &SearchOptions,
    ) -> Result<Problem<'_>, Error> {
        let (sources, file) =
            self.sources.with_goal(GOAL_FILE.into(), source_text(GOAL_FILE, goal)?);
        let source = sources.file(file).clone();
        let mut parser = Parser::new(file, &source.text);
        let tree = parser.goal(&|name| self.fixity(name));
        let tree = tree.map_err(|error| Error::rejected(error, &sources))?;
        let mut store = Store::new(&self.signature);
        let goal = elaborate::goal(&mut store, &tree)
            .map_err(|errors| Error::located(ErrorKind::Rejected, errors, &sources))?;
        let (goal, sources) = (Cow::Owned(goal), Cow::Owned(sources));
        let strategy =
            if options.tabled { Strategy::Tabled { stages: None } } else { Strategy::DepthFirst };
        Ok(Problem { program: self, store, goal, sources, index: None, strategy })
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
