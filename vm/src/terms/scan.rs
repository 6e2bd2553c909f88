//! The walk that looks for a variable and, on its way back, sharpens the summaries that it passed.
//!
//! A node found to hold no variable is never walked again, so checking a closed value costs its
//! size once, however often it is bound.

use lfvm_bytecode_format::{Cell, Header, Summary};

use super::Terms;
use crate::limits::Stop;

/// A node whose children are being walked.
#[derive(Clone, Copy, Debug)]
pub(super) struct Visit {
    node: Cell,
    next: u32,
    end: u32,
    /// Covers the children before `next`.
    summary: Summary,
}

impl Terms {
    /// The summary of `term`, sharpened if it is only rough about the names that are free.
    #[inline(always)]
    pub(super) fn tighten(&mut self, term: Cell) -> Result<Summary, Stop> {
        let summary = self.summary(self.follow(term));
        if summary.is_rough() && summary.bound() > 0 {
            Ok(self.walk(term, Cell::NIL, Summary::is_rough)?.0)
        } else {
            Ok(summary.settled())
        }
    }

    /// The summary of `term`, and whether `variable` is in it, if only inside a redex.
    pub(super) fn scan(&mut self, term: Cell, variable: Cell) -> Result<(Summary, bool), Stop> {
        self.walk(term, variable.shared(), Summary::is_open)
    }

    #[inline(never)]
    fn walk(
        &mut self,
        mut term: Cell,
        sought: Cell,
        enters: impl Fn(Summary) -> bool,
    ) -> Result<(Summary, bool), Stop> {
        self.visits.clear();
        let mut visit = Visit { node: Cell::NIL, next: 0, end: 0, summary: Summary::CLOSED };
        let mut is_found = false;
        loop {
            term = self.follow(term);
            let summary = self.summary(term);
            if !term.is_variable() && enters(summary) {
                self.tick()?;
                self.visits.push(visit);
                let (next, end) = (term.child(0), term.child(self.header(term).arity()));
                visit = Visit { node: term, next, end, summary: Summary::CLOSED };
            } else {
                is_found |= term.is_variable() && term.shared() == sought;
                visit.summary = visit.summary.join(summary);
            }
            while visit.next == visit.end {
                let Some(parent) = self.visits.pop() else { return Ok((visit.summary, is_found)) };
                let (old, summary) =
                    (self.header(visit.node), visit.summary.below_head(visit.node.key()));
                if old.summary() != summary {
                    self.overwrite(visit.node.address(), Header::new(old.arity(), summary).0);
                }
                visit = Visit { summary: parent.summary.join(summary), ..parent };
            }
            term = self.heap.get(visit.next);
            visit.next += 1;
        }
    }
}
