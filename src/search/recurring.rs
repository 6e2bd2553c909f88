//! Naming the clauses that kept a search going until it hit a limit.

use lfvm_compiler::lf::ConstId;
use lfvm_vm::{Recurring, Shares};

use crate::{Location, Program};

/// A clause with a smaller share is not worth a line.
const LEAST_SHARE: f64 = 0.04;
const MOST_CLAUSES: usize = 6;
/// Fewer waiting premises are no sign of runaway recursion.
const DEEP: u64 = 50;

pub(super) fn notes(program: &Program, recurring: &Recurring) -> Vec<String> {
    if recurring.is_busy_with_terms {
        return vec!["the work went into unifying and unfolding terms, and not into calls".into()];
    }
    let mut notes = Vec::new();
    notes.extend(table(
        program,
        "these clauses keep recurring, with their shares of the last calls:",
        &recurring.calls,
    ));
    if recurring.depth >= DEEP {
        let title = format!("{} premises are still waiting for a solution, in:", recurring.depth);
        notes.extend(table(program, &title, &recurring.waiting));
    }
    notes
}

fn table(program: &Program, title: &str, shares: &Shares) -> Option<String> {
    let row = |&(clause, share): &(u32, f64)| {
        let span = program.signature.constant(ConstId(clause)).span;
        let Location { file, line, .. } =
            Location::new(program.sources.file(span.file), span.start);
        format!("\n{:4.0}%  {} at {file}:{line}", 100.0 * share, program.label(ConstId(clause)))
    };
    let greatest = shares.first()?.1;
    let shown =
        shares.iter().take(MOST_CLAUSES).filter(|entry| entry.1 >= LEAST_SHARE.min(greatest));
    Some(shown.map(row).fold(title.to_owned(), |text, row| text + &row))
}
