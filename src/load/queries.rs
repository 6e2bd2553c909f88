//! Running the queries that a program declares.

use lfvm_compiler::elaborate::PendingSolve;
use lfvm_compiler::source::{Diagnostic, Span};
use lfvm_compiler::{kernel, lf};

use super::Loader;
use crate::search::{Found, Milestone, Problem, Search};
use crate::{Error, Event, Program, Queries, QueryKind, SearchOptions, Statistics, explain};

impl Loader<'_> {
    /// Runs a query of the signature, and checks the number of its solutions.
    pub(super) fn run_query(&mut self, program: &Program, index: usize) -> Result<(), Error> {
        if self.options.queries == Queries::Skip {
            return Ok(());
        }
        let query = &program.signature.queries[index];
        self.watcher.reach(program, Milestone::Posed(query));
        self.answer(program, index)?;
        self.watcher.reach(program, Milestone::Passed(query));
        Ok(())
    }

    fn answer(&mut self, program: &Program, index: usize) -> Result<(), Error> {
        let query = &program.signature.queries[index];
        let problem = Problem::declared(program, &query.goal, Some(index));
        let kind = match query.kind {
            lf::QueryKind::Plain => QueryKind::Query,
            lf::QueryKind::Tabled => QueryKind::QueryTabled,
        };
        self.announce(&problem, kind, query.span)?;
        if query.tries == Some(0) {
            return self.conclude(Statistics::default());
        }
        // A tabled query stops at the number that it expects, and its tries are stages.
        let is_tabled = kind == QueryKind::QueryTabled;
        let most = if is_tabled { query.expected.filter(|&count| count > 0) } else { query.tries };

        let needs_proofs = self.shows_answers() && problem.shows_proofs(&self.options.search);
        let mut search = Search::start(problem, &self.options.search, needs_proofs, self.watcher)?;
        let outcome = self.enumerate(&mut search, most);
        let statistics = search.finish(self.watcher);
        self.conclude(statistics)?;
        outcome?;
        drop(search);
        if is_tabled {
            return tabled_count(query, statistics)
                .map_or(Ok(()), |it| self.warn(it, &program.sources));
        }
        check_count(query, statistics.solutions).map_err(|mut error| {
            let wanted = [query.expected, query.tries].into_iter().flatten().min();
            if wanted.is_none_or(|wanted| statistics.solutions < wanted) {
                let problem = Problem::declared(program, &query.goal, Some(index));
                error.notes = explain::notes(&problem, &self.options.search, statistics);
            }
            Error::rejected(error, &program.sources)
        })
    }

    /// The first solution of the goal of a `%solve`, with its proof if that is needed.
    pub(super) fn first_solution<'p>(
        &mut self,
        program: &'p Program,
        pending: &'p PendingSolve,
    ) -> Result<Found<'p>, Error> {
        let PendingSolve { ref goal, span, .. } = *pending;
        let problem = Problem::declared(program, goal, None);
        self.announce(&problem, QueryKind::Solve, span)?;
        let needs_proof = pending.needs_proof()
            || self.shows_answers() && problem.shows_proofs(&self.options.search);
        let mut search = Search::start(problem, &self.options.search, needs_proof, self.watcher)?;
        let outcome = search
            .advance(self.watcher)
            .and_then(|is_found| is_found.then(|| self.take(&mut search)).transpose());
        let statistics = search.finish(self.watcher);
        self.conclude(statistics)?;
        drop(search);
        let mut found = outcome?;
        if found.as_ref().is_some_and(|it| pending.needs_types(&it.store, &it.solution)) {
            let problem = Problem::declared(program, goal, None);
            let options = &self.options.search;
            let options = SearchOptions { console: options.console.replay(), ..options.clone() };
            let mut again = Search::start(problem, &options, true, &mut ())?;
            found = again.advance(&mut ())?.then(|| again.read()).transpose()?;
        }
        found.ok_or_else(|| {
            let problem = Problem::declared(program, goal, None);
            let notes = explain::notes(&problem, &self.options.search, statistics);
            let error = Diagnostic::error(span, "this `%solve` has no solution");
            let error = program.signature.with_instances(error, goal.moment);
            Error::rejected(Diagnostic { notes, ..error }, &program.sources)
        })
    }

    fn enumerate(&mut self, search: &mut Search, tries: Option<u64>) -> Result<(), Error> {
        let is_read = self.shows_answers() || self.options.search.verify;
        while Some(search.statistics().solutions) != tries && search.advance(self.watcher)? {
            if is_read {
                self.take(search)?;
            }
        }
        Ok(())
    }

    /// Reads the solution just found, and reports it.
    fn take<'p>(&mut self, search: &mut Search<'p>) -> Result<Found<'p>, Error> {
        let mut found = search.read()?;
        if self.shows_answers() {
            self.emit(Event::Solution(search.print(&mut found)?))?;
        }
        if let Some(warning) = found.warning.take() {
            self.emit(Event::Warning(warning))?;
        }
        Ok(found)
    }

    fn shows_answers(&self) -> bool {
        self.options.queries == Queries::Answer
    }

    fn announce(&mut self, problem: &Problem, kind: QueryKind, span: Span) -> Result<(), Error> {
        if self.shows_answers() {
            self.emit(Event::Query(problem.describe(kind, span, &self.options.search)?))?;
        }
        Ok(())
    }

    fn conclude(&mut self, statistics: Statistics) -> Result<(), Error> {
        if self.shows_answers() { self.emit(Event::Done(statistics)) } else { Ok(()) }
    }
}

/// Has the kernel check what a `%solve` has defined, if its solution leaves variables. Their types
/// are inferred, and a proof may come to rest on them.
pub(super) fn vouch(
    signature: &lf::Signature,
    defined: &[lf::ConstId],
    solution: &lf::Solution,
) -> Result<(), Vec<Diagnostic>> {
    defined.iter().filter(|_| !solution.variables.is_empty()).try_for_each(|&id| {
        kernel::check_constant(signature, id).map_err(|fault| {
            let message =
                format!("the kernel rejects `{}`: {}", signature.name_of(id), fault.message);
            vec![Diagnostic {
                notes: fault.notes,
                ..Diagnostic::error(signature.constant(id).span, message)
            }]
        })
    })
}

/// A query must find as many solutions as it expects or as it tries for, whichever is less.
fn check_count(query: &lf::Query, found: u64) -> Result<(), Diagnostic> {
    let expected = match [query.expected, query.tries].into_iter().flatten().min() {
        Some(count) if count == found => return Ok(()),
        Some(count) => count.to_string(),
        None => "infinitely many".into(),
    };
    let or_more = if query.tries == Some(found) { " or more" } else { "" };
    let message = format!("wrong number of solutions: expected {expected}, found {found}{or_more}");
    Err(Diagnostic::error(query.span, message))
}

/// Twelf accepts any number of solutions to a tabled query, so a wrong one is only a warning.
fn tabled_count(query: &lf::Query, statistics: Statistics) -> Option<Diagnostic> {
    let (found, expected) = (statistics.solutions, query.expected?);
    let why =
        if found < expected && !statistics.is_exhausted { " in the stages allowed" } else { "" };
    let message = format!("wrong number of solutions: expected {expected}, found {found}{why}");
    (found != expected).then(|| Diagnostic::warning(query.span, message))
}
