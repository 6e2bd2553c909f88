//! Why a search found too few solutions.
//!
//! Search is deterministic, so nothing is recorded in advance. After a failure it is run again under
//! observers: once to choose the goal to blame, and once more up to that goal to describe it.

mod account;
mod furthest;

use lfvm_compiler::source::Diagnostic;
use lfvm_vm::{Machine, Observer, Stop};

use crate::search::{Problem, Search};
use crate::{Error, Program, SearchOptions, Statistics};
use account::Account;
use furthest::Furthest;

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
    options.limits.memory = Some(options.limits.memory.unwrap_or(MOST_BYTES));
    let start = || Search::start(problem.clone(), &options, false, &mut ()).map(Search::into_parts);

    let Ok((_, mut machine)) = start() else { return Vec::new() };
    let mut furthest = Furthest::default();
    let is_cut_short = match exhaust(&mut machine, &mut furthest) {
        Err(Stop::Interrupted) => return Vec::new(),
        outcome => outcome.is_err(),
    };
    let (blamed, examined) = (furthest.step(statistics.solutions > 0), machine.steps());
    drop((machine, furthest));

    let mut notes = Vec::new();
    if let Some(step) = blamed
        && let Ok((problem, mut machine)) = start()
    {
        let mut account = Account::new(&problem, options.unfold, step);
        // The account stops the search once it has its notes.
        let _ = exhaust(&mut machine, &mut account);
        notes = account.notes;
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

fn exhaust(machine: &mut Machine, observer: &mut dyn Observer) -> Result<(), Stop> {
    while machine.next_observed(observer)? {}
    Ok(())
}
