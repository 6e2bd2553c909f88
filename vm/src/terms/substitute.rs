//! Simultaneous substitution for consecutive names.
//!
//! Only nodes whose summary admits a name that changes are copied; the rest is shared. A copy's
//! summary follows from the original's, so the work goes top-down and needs no return path.

use lfvm_bytecode_format::{Cell, Header, Key, MAX_ARITY, MAX_NAME, Summary, Tag};

use super::environment::Environment;
use super::reduce::APPLICATION;
use super::{FIRST_ARGUMENT, Terms};
use crate::limits::Stop;

#[derive(Clone, Copy)]
pub(super) enum Values<'a> {
    /// One for each name.
    Run(&'a [Cell]),
    /// Neither these nor the term hold a variable, and each λ that changes becomes a closure.
    Deferred(Environment),
}

/// Replaces the names from `start` up to `end` by `values`. Greater names are bound inside the
/// term, and are renumbered to count from `base`.
pub(super) struct Substitution<'a> {
    /// Of the names below `start`, only those below this are free in the term.
    pub(super) kept: u32,
    pub(super) start: u32,
    pub(super) end: u32,
    pub(super) values: Values<'a>,
    /// Covers all the values.
    pub(super) summary: Summary,
    /// At least `kept`, and above every name free in a value, so that no λ captures one.
    pub(super) base: u32,
}

impl Substitution<'_> {
    /// What a name from `start` up becomes, where the replaced names stop at `end`.
    #[inline(always)]
    fn image(&self, terms: &Terms, name: u32, end: u32) -> Cell {
        match self.values {
            _ if name >= end => Cell::name(name - end + self.base),
            Values::Run(values) => values[(name - self.start) as usize].shared(),
            Values::Deferred(environment) => {
                terms.look_up(environment, name).unwrap_or(Cell::name(name))
            }
        }
    }

    #[inline(always)]
    fn changes(&self, summary: Summary, end: u32) -> bool {
        summary.may_mention(self.start, if end == self.base { end } else { MAX_NAME })
    }

    #[inline(always)]
    fn summary_of_copy(&self, original: Summary, end: u32) -> Summary {
        let renumbered = original.renumbered(self.kept, end, self.base);
        if original.may_mention(self.start, end) {
            // The least name may be gone, and only a walk can tell which is the next.
            renumbered.join(self.summary).rough_if_deep()
        } else {
            renumbered
        }
    }
}

/// A child of a copy that still holds the original's child.
#[derive(Clone, Copy, Debug)]
pub(super) struct Hole {
    address: u32,
    /// Where the replaced names stop. An inner λ that binds one of them again lowers it.
    end: u32,
}

impl Terms {
    pub(super) fn substitute(
        &mut self,
        term: Cell,
        substitution: &Substitution<'_>,
    ) -> Result<Cell, Stop> {
        debug_assert!(substitution.kept <= substitution.start);
        debug_assert!(substitution.base >= substitution.summary.bound(), "a λ may capture a name");
        let root = self.allocate(1);
        self.heap.set(root, term);
        // Forcing a closure starts a substitution within another.
        let outer_holes = self.holes.len();
        let mut hole = Hole { address: root, end: substitution.end };
        loop {
            let copy = self.copy(self.heap.get(hole.address), substitution, hole.end)?;
            self.heap.set(hole.address, copy);
            if self.holes.len() > outer_holes
                && let Some(next) = self.holes.pop()
            {
                hole = next;
            } else {
                return Ok(self.heap.get(root));
            }
        }
    }

    /// Copies the top node of `term`, if it changes, and notes the children that may change too.
    #[inline(always)]
    fn copy(
        &mut self,
        term: Cell,
        substitution: &Substitution<'_>,
        mut end: u32,
    ) -> Result<Cell, Stop> {
        self.tick()?;
        let (mut term, start) = (self.follow(term), substitution.start);
        if term.is_variable() {
            if term.symbol() <= start {
                return Ok(term);
            }
            term = self.raise(term, start)?;
        }
        let is_changing_name = term.is(Tag::Name) && term.symbol() >= start;
        if is_changing_name && term.address() == 0 {
            return Ok(substitution.image(self, term.symbol(), end));
        }
        if !substitution.changes(self.header(term).summary(), end) {
            return Ok(term);
        }
        term = self.expand(term)?;
        let header = self.header(term);
        let summary = substitution.summary_of_copy(header.summary(), end);
        let (mut key, mut first) = (term.key(), 0);
        if term.is(Tag::Lambda) {
            if term.symbol() <= start {
                // Only a loose summary has led here.
                return Ok(term);
            } else if let Values::Deferred(environment) = substitution.values {
                return Ok(self.closure(term, substitution, environment, summary));
            }
            end = end.min(term.symbol());
            let name = term.symbol() - end + substitution.base;
            if name >= MAX_NAME {
                return Err(Stop::Nesting);
            }
            key = Key::new(Tag::Lambda, name);
        }
        let copy = if is_changing_name {
            let copy;
            (copy, first) =
                self.copy_with_head(substitution.image(self, term.symbol(), end), header, summary)?;
            copy
        } else {
            self.allocate_node(key, header.arity(), summary)
        };
        for index in 0..header.arity() {
            let (mut child, address) = (self.child(term, index), copy.child(first + index));
            if child.is(Tag::Name) && child.address() == 0 {
                if child.symbol() >= start {
                    child = substitution.image(self, child.symbol(), end);
                }
            } else if child.is_indirect() || substitution.changes(self.header(child).summary(), end)
            {
                self.holes.push(Hole { address, end });
            }
            self.heap.set(address, child);
        }
        Ok(copy)
    }

    /// A node for `head` applied to the children of another, and the index where they go.
    fn copy_with_head(
        &mut self,
        head: Cell,
        original: Header,
        summary: Summary,
    ) -> Result<(Cell, u32), Stop> {
        if head == Cell::name(head.symbol()) {
            return Ok((self.allocate_node(head.key(), original.arity(), summary), 0));
        }
        let arity = FIRST_ARGUMENT + original.arity();
        if arity > MAX_ARITY {
            return Err(Stop::Nesting);
        }
        let redex = self.allocate_node(APPLICATION, arity, summary);
        self.set_children(redex, 0, [Cell::NIL, head]);
        Ok((redex, FIRST_ARGUMENT))
    }
}
