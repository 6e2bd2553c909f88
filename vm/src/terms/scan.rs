//! The walk that looks for a variable and, on its way back, sharpens the summaries that it passed.
//!
//! A node found to hold no variable is never walked again, so checking a closed value costs its
//! size once, however often it is bound.

use std::mem::take;

use lfvm_bytecode_format::{Cell, Header, Summary, Tag};

use super::revisits::Revisits;
use super::{REDUCT, Terms};
use crate::limits::Stop;

/// A node whose children are being walked.
#[derive(Clone, Copy, Debug)]
pub(super) struct Visit {
    node: Cell,
    next: u32,
    end: u32,
    /// Covers the children before `next`.
    summary: Summary,
    /// Whether backtracking may change one of them.
    is_tentative: bool,
}

/// To seek this is to stop at the first variable.
const ANY_VARIABLE: Cell = Cell::integer(1);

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
        self.counts.occurs_checks += 1;
        if self.summary(self.follow(term)).bound() == 0 && self.close(term) {
            return Ok((Summary::CLOSED, false));
        }
        self.walk(term, variable.shared(), Summary::is_open)
    }

    /// The summary of `term`, unless it holds a variable.
    #[inline(always)]
    pub(super) fn summary_if_ground(&mut self, term: Cell) -> Result<Option<Summary>, Stop> {
        let mut summary = self.summary(self.follow(term));
        if summary.is_open() {
            summary = self.walk(term, ANY_VARIABLE, Summary::is_open)?.0;
        }
        Ok((!summary.is_open()).then_some(summary))
    }

    /// Whether a term without free names is closed, as are most values that a search checks. This
    /// marks each node on the way down, and takes that back at the first sign that a walk is needed:
    /// a variable, or an open node that may outlive what it is made of.
    #[inline(never)]
    fn close(&mut self, mut term: Cell) -> bool {
        let (mut marked, mut pending) = (take(&mut self.marked), take(&mut self.unmarked));
        let is_closed = loop {
            term = self.follow(term);
            let header = self.header(term);
            if term.is_variable() {
                break false;
            } else if header.summary().is_open() {
                if term.address() < self.boundary {
                    break false;
                }
                marked.push((term.address(), header));
                self.heap.set(term.address(), header.ground().0);
                self.counts.cells_scanned += u64::from(header.arity()) + 1;
                if header.arity() > 1 {
                    pending.extend((1..header.arity()).map(|index| self.child(term, index)));
                }
                if header.arity() > 0 {
                    term = self.child(term, 0);
                    continue;
                }
            }
            let Some(next) = pending.pop() else { break true };
            term = next;
        };
        if !is_closed {
            marked.iter().for_each(|&(address, header)| self.heap.set(address, header.0));
        }
        marked.clear();
        pending.clear();
        (self.marked, self.unmarked) = (marked, pending);
        is_closed
    }

    #[inline(never)]
    fn walk(
        &mut self,
        mut term: Cell,
        sought: Cell,
        enters: impl Fn(Summary) -> bool,
    ) -> Result<(Summary, bool), Stop> {
        self.visits.clear();
        let start = |node, next, end| Visit {
            node,
            next,
            end,
            summary: Summary::CLOSED,
            is_tentative: false,
        };
        let mut visit = start(Cell::NIL, 0, 0);
        // Only a node older than the newest choice point can outlive what it is made of.
        let (mut is_found, mut is_among_old) = (false, false);
        let mut entered = Revisits::new(self.top);
        loop {
            visit.is_tentative |= is_among_old && self.is_tentative(term);
            term = self.follow(term);
            let summary = self.summary(term);
            if !term.is_variable() && enters(summary) && entered.insert(term) {
                self.tick()?;
                if !is_among_old && term.address() < self.boundary {
                    is_among_old = true;
                    self.tentative.catch_up(&self.trail);
                }
                self.visits.push(visit);
                visit = start(term, term.child(0), term.child(self.header(term).arity()));
            } else {
                if term.is_variable() {
                    if sought == ANY_VARIABLE {
                        return Ok((summary, true));
                    }
                    is_found |= term.shared() == sought;
                }
                visit.summary = visit.summary.join(summary);
            }
            while visit.next == visit.end {
                let Some(parent) = self.visits.pop() else { return Ok((visit.summary, is_found)) };
                let summary = parent.summary.join(self.conclude(visit));
                visit = Visit {
                    summary,
                    is_tentative: parent.is_tentative | visit.is_tentative,
                    ..parent
                };
            }
            visit.is_tentative |= is_among_old && self.tentative.contains(visit.next);
            term = self.heap.get(visit.next);
            visit.next += 1;
        }
    }

    /// Whether backtracking may change what `term` stands for, or the header of that.
    fn is_tentative(&self, mut term: Cell) -> bool {
        while !self.tentative.contains(term.address()) {
            let slot = match term.tag() {
                Tag::Variable | Tag::Watched => term.address(),
                Tag::Application => term.child(REDUCT),
                _ => return false,
            };
            let next = self.heap.get(slot);
            if self.tentative.contains(slot) || next == term || next == Cell::NIL {
                return self.tentative.contains(slot);
            }
            term = next;
        }
        true
    }

    /// Records, and returns, the summary of a node whose children have all been walked.
    #[inline(always)]
    fn conclude(&mut self, Visit { node, summary, is_tentative, .. }: Visit) -> Summary {
        debug_assert!(!self.is_static(node.address()), "a static node is neither open nor rough");
        let (old, summary) = (self.header(node), summary.below_head(node.key()));
        let header = Header::new(old.arity(), summary);
        self.counts.cells_scanned += u64::from(old.arity()) + 1;
        if !is_tentative && !self.is_speculating {
            self.heap.set(node.address(), header.0);
        } else if header != old {
            self.overwrite(node.address(), header.0);
            self.tentative.catch_up(&self.trail);
        }
        summary
    }
}
