//! Why a search found too few solutions.
//!
//! Search is deterministic, so nothing is recorded in advance. After a failure it is run again under
//! observers: once to choose the goal to blame, and once more up to that goal to describe it.

mod describe;
mod furthest;

use lfvm_compiler::source::Diagnostic;

use crate::search::{Problem, Search, Watcher};
use crate::{Error, ErrorKind, Program, SearchOptions, Statistics};
use describe::Describer;
use furthest::Blame;

/// How many steps to run again however short the search was. Both runs take about a second.
const LEAST_STEPS: u64 = 3_000_000;
/// About how many times longer both runs take than the same steps did unobserved.
const SLOWDOWN: u64 = 10;
/// An observed search keeps the goals of its last calls, so it may need far more than it did.
const MOST_BYTES: u64 = 512 << 20;

impl Program {
    /// Fails with an explanation if the finished search for `goal` found no solution.
    pub(crate) fn require_solution(
        &self,
        goal: &str,
        options: &SearchOptions,
        statistics: Statistics,
    ) -> Result<(), Error> {
        if statistics.solutions > 0 {
            return Ok(());
        }
        let problem = self.problem(goal, options)?;
        let diagnostic = Diagnostic::error(problem.goal.span, "this goal has no solution");
        let notes = notes(&problem, options, statistics);
        Err(Error::rejected(Diagnostic { notes, ..diagnostic }, &problem.sources))
    }
}

/// Notes on a search that ran out of choices, with these statistics.
pub(crate) fn notes(
    problem: &Problem,
    options: &SearchOptions,
    statistics: Statistics,
) -> Vec<String> {
    let mut options = SearchOptions { verify: false, ..options.clone() };
    options.limits.steps = Some(LEAST_STEPS.max(statistics.steps / SLOWDOWN));
    options.limits.memory =
        Some(options.limits.memory.unwrap_or(MOST_BYTES.min(options.limits.memory_in_force())));

    let mut blame = Blame::new(statistics.solutions > 0);
    let Some((examined, outcome)) = exhaust(problem, &options, &mut blame) else {
        return Vec::new();
    };
    let is_cut_short = match outcome {
        Err(error) if error.kind() == ErrorKind::Interrupted => return Vec::new(),
        outcome => outcome.is_err(),
    };

    let mut notes = Vec::new();
    if let Some((conjunct, step)) = blame.blamed() {
        let mut describer = Describer::new(options.unfold, step);
        // The describer stops the search once it has its notes.
        exhaust(problem, &options, &mut describer);
        notes = describer.notes;
        if let (Some(first), earlier @ 1..) = (notes.first_mut(), problem.goal.witnesses.len()) {
            *first = format!("in conjunct {} of {}, {first}", conjunct + 1, earlier + 1);
        }
    }
    if is_cut_short {
        let total = statistics.steps;
        let scope = format!(
            "only the first {examined} of the search's {total} steps were searched for a cause"
        );
        notes.insert(0, scope);
    }
    notes
}

/// Runs a search to its end, and gives the steps that it took and how it ended.
fn exhaust(
    problem: &Problem,
    options: &SearchOptions,
    watcher: &mut dyn Watcher,
) -> Option<(u64, Result<(), Error>)> {
    let options = SearchOptions { console: options.console.replay(), ..options.clone() };
    let mut search = Search::start(problem.clone(), &options, false, watcher).ok()?;
    let mut outcome = Ok(true);
    while matches!(outcome, Ok(true)) {
        outcome = search.advance(watcher);
    }
    Some((search.finish(watcher).steps, outcome.map(drop)))
}
