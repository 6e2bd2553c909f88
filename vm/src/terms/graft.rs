//! Substitution into a small term among few names, which is what most β-reductions are.
//!
//! Each name has its own bit in such a term's summaries, so that of a copy takes a few shifts. The
//! copy changes nothing but new cells, and is abandoned at anything that calls for more.

use lfvm_bytecode_format::{Cell, Header, Key, MAX_NAME, Renumbering, Summary, Tag};

use super::reduce::APPLICATION;
use super::{FIRST_ARGUMENT, Terms};

/// The most cells that a copy takes. It also bounds the depth of the recursion.
const MOST_CELLS: u32 = 1 << 9;

struct Graft<'a> {
    start: u32,
    end: u32,
    base: u32,
    values: &'a [Cell],
    renumbering: Renumbering,
    /// The heap has room up to here.
    limit: u32,
}

/// What becomes of a child.
enum Part {
    Settled(Cell),
    /// It is this node, which is to be copied.
    Changing(Cell),
}

impl Graft<'_> {
    #[inline(always)]
    fn image(&self, name: u32) -> Cell {
        match self.values.get((name - self.start) as usize) {
            Some(value) => value.shared(),
            None => Cell::name(name - self.end + self.base),
        }
    }
}

impl Terms {
    /// Like [`Terms::substitute`], where `summary` covers the `values` of the names from `start`.
    #[inline(always)]
    pub(super) fn graft(
        &mut self,
        term: Cell,
        start: u32,
        values: &[Cell],
        summary: Summary,
        base: u32,
    ) -> Option<Cell> {
        let (top, end) = (self.top, start + values.len() as u32);
        let renumbering = Renumbering::new(start, end, base, summary)?;
        let limit = top + MOST_CELLS;
        self.heap.reserve(top, limit);
        let copy = self.graft_into(term, &Graft { start, end, base, values, renumbering, limit });
        self.ticks = self.ticks.saturating_sub((self.top - top) / 2).max(1);
        if copy.is_none() {
            self.top = top;
        }
        copy
    }

    #[inline(always)]
    fn graft_into(&mut self, term: Cell, graft: &Graft<'_>) -> Option<Cell> {
        match self.examine(term, graft)? {
            Part::Settled(image) => Some(image),
            Part::Changing(node) => self.graft_node(node, graft),
        }
    }

    #[inline(always)]
    fn examine(&self, mut term: Cell, graft: &Graft<'_>) -> Option<Part> {
        if term.is_indirect() {
            term = self.follow(term);
            if term.is_variable() {
                return (term.symbol() <= graft.start).then_some(Part::Settled(term));
            }
        }
        Some(if term.address() == 0 {
            let is_changing = term.is(Tag::Name) && term.symbol() >= graft.start;
            Part::Settled(if is_changing { graft.image(term.symbol()) } else { term })
        } else if graft.renumbering.keeps(self.header(term).summary()) {
            Part::Settled(term)
        } else {
            Part::Changing(term)
        })
    }

    /// Calls itself for all the children but the last.
    fn graft_node(&mut self, mut node: Cell, graft: &Graft<'_>) -> Option<Cell> {
        let (root, mut slot) = self.start_copy(node, graft)?;
        loop {
            let (mut from, end) = (node.child(0), node.child(self.header(node).arity()));
            // Each child goes in its slot, and the last one that changes is the next node.
            loop {
                if from == end {
                    return Some(root);
                }
                let part = self.examine(self.heap.get(from), graft)?;
                from = from.wrapping_add(1);
                let image = match part {
                    Part::Settled(image) => image,
                    Part::Changing(last) if from == end => {
                        let (copy, first_slot) = self.start_copy(last, graft)?;
                        self.heap.set(slot, copy);
                        (node, slot) = (last, first_slot);
                        break;
                    }
                    Part::Changing(child) => self.graft_node(child, graft)?,
                };
                self.heap.set(slot, image);
                slot += 1;
            }
        }
    }

    /// The copy of a node, and the address where the images of its children are yet to go.
    #[inline(always)]
    fn start_copy(&mut self, node: Cell, graft: &Graft<'_>) -> Option<(Cell, u32)> {
        let (header, address) = (self.header(node), self.top);
        let summary = graft.renumbering.apply(header.summary())?;
        let (mut key, mut first) = (node.key(), 0);
        if address + 1 + FIRST_ARGUMENT + header.arity() > graft.limit {
            return None;
        }
        if node.is(Tag::Constant) {
        } else if node.is(Tag::Lambda) {
            let name = node.symbol().checked_sub(graft.end)? + graft.base;
            key = (name < MAX_NAME).then_some(Key::new(Tag::Lambda, name))?;
        } else if node.is(Tag::Name) && node.symbol() >= graft.start {
            let head = graft.image(node.symbol());
            key = head.key();
            if head != Cell::name(head.symbol()) {
                (key, first) = (APPLICATION, FIRST_ARGUMENT);
                self.set_children(key.at(address), 0, [Cell::NIL, head]);
            }
        } else if self.is_deferred(node) {
            return None;
        }
        let (copy, arity) = (key.at(address), first + header.arity());
        self.top = copy.child(arity);
        self.heap.set(address, Header::new(arity, summary).0);
        Some((copy, copy.child(first)))
    }
}
