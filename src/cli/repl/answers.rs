//! The answers to a goal, one at a time.

use std::sync::atomic::Ordering;

use super::entry::Reply;
use super::input::Input;
use crate::cli::report::{Failure, Reporter};
use crate::cli::text::Transcript;
use crate::search::Search;
use crate::{Event, Program, QueryKind, SearchOptions};

pub fn offer(
    program: &Program,
    goal: &str,
    options: &SearchOptions,
    input: &mut Input,
    out: &Reporter,
) -> Result<(), Failure> {
    let problem = program.problem(goal, options)?;
    let mut transcript = Transcript::default();
    let query = problem.describe(QueryKind::Query, problem.goal.span, options)?;
    let heading = transcript.event(&Event::Query(query));
    // A terminal shows the goal already.
    if !input.is_interactive() {
        out.print(&heading)?;
    }

    let needs_proofs = problem.shows_proofs(options);
    let mut search = Search::start(problem, options, needs_proofs, &mut ())?;
    let mut reply = Reply::Next;
    while search.advance(&mut ())? {
        let mut found = search.read()?;
        out.print_terms(&transcript.event(&Event::Solution(search.print(&mut found)?)))?;
        found.warning.into_iter().try_for_each(|it| out.diagnostic(&it))?;
        // In a script, what a `;` means must not depend on how well the index did.
        if input.is_interactive() && !search.has_alternatives() {
            break;
        }
        reply = match reply {
            // The machine polls the flag only every so many steps, and each may be a long answer.
            Reply::All if is_interrupted(options) => Reply::Stop,
            Reply::All => Reply::All,
            _ => input.reply()?,
        };
        if reply == Reply::Stop {
            return Ok(());
        }
    }
    Ok(match search.statistics() {
        statistics if statistics.solutions == 0 => {
            out.print(&transcript.event(&Event::Done(statistics)))
        }
        _ => out.print("No more solutions.\n"),
    }?)
}

fn is_interrupted(options: &SearchOptions) -> bool {
    options.limits.interrupt.as_ref().is_some_and(|flag| flag.load(Ordering::Relaxed))
}
