//! Looking into the search for the first answer to a goal, and looking for counterexamples.

use crate::cli::report::{Failure, Format, Reporter};
use crate::cli::{falsify, trace};
use crate::profile::{Profiler, Report, SortKey};
use crate::search::Watcher;
use crate::trace::Filter;
use crate::{FalsifyOptions, Program, SearchOptions, Statistics};

/// A search that is stopped still gives its profile.
pub fn profile(
    program: &Program,
    goal: &str,
    options: &SearchOptions,
    out: &mut Reporter,
) -> Result<(), Failure> {
    let mut profiler = Profiler::default();
    let outcome = first_answer(program, goal, options, &mut profiler, out);
    if let Some(mut report) = profiler.report(program) {
        report.sort(SortKey::default());
        out.print(&format!("\n{}", report.text(Report::TOP)))?;
    }
    outcome.map(drop)
}

pub fn trace(
    program: &Program,
    goal: &str,
    options: &SearchOptions,
    out: &mut Reporter,
) -> Result<(), Failure> {
    let filter = Filter { families: Vec::new(), depth: usize::MAX, size: Filter::DEFAULT_SIZE };
    trace::goal(program, goal, options, 1, &filter, out)
}

pub fn why(
    program: &Program,
    goal: &str,
    options: &SearchOptions,
    out: &mut Reporter,
) -> Result<(), Failure> {
    let statistics = first_answer(program, goal, options, &mut (), out)?;
    Ok(program.require_solution(goal, options, statistics)?)
}

pub fn falsify(
    program: &Program,
    theorem: &str,
    options: &SearchOptions,
    out: &mut Reporter,
) -> Result<(), Failure> {
    let options = FalsifyOptions { search: options.clone(), ..FalsifyOptions::default() };
    falsify::theorems(program, Some(theorem), &options, Format::TEXT, out)
}

fn first_answer(
    program: &Program,
    goal: &str,
    options: &SearchOptions,
    watcher: &mut dyn Watcher,
    out: &mut Reporter,
) -> Result<Statistics, Failure> {
    program.query_watched(goal, options, 1, watcher, |event| Ok(out.event(&event)?))
}
