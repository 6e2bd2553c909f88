//! A sliding collector for the heap and the trail.
//!
//! Cells keep their order, so a choice point still frees everything newer by resetting the top.
//! Marks are per cell, because a variable may outlive the node that it sits in.

use std::ops::Range;

use lfvm_bytecode_format::{Cell, Tag};

use super::{AddressSpace, Machine};
use crate::limits::Stop;
use crate::terms::{Terms, Undo};

/// The least allocation between two collections, in cells: small enough to stay in the cache.
const NURSERY: u64 = 1 << 18;

/// When to collect next.
#[derive(Debug)]
pub(super) struct Schedule {
    due_at: u32,
    is_always_due: bool,
}

impl Schedule {
    pub(super) fn new(terms: &Terms) -> Self {
        Self { due_at: terms.top + NURSERY as u32, is_always_due: false }
    }

    pub(super) fn collect_always(&mut self) {
        *self = Self { due_at: 0, is_always_due: true };
    }

    #[inline(always)]
    pub(super) fn is_due(&self, heap_top: u32) -> bool {
        heap_top > self.due_at
    }

    /// Allows allocation in proportion to what the collection had to visit, so that collecting
    /// costs a constant for each cell allocated.
    fn plan(&mut self, heap_top: u32, live_bytes: u64, limit: u64) {
        let [live, spare] = [live_bytes, limit.saturating_sub(live_bytes)]
            .map(|bytes| bytes / size_of::<Cell>() as u64);
        if !self.is_always_due {
            self.due_at = heap_top + (2 * live).max(NURSERY).min(spare) as u32;
        }
    }
}

/// One bit for each index below some bound.
struct Bits(Vec<u64>);

impl Bits {
    fn new(bound: u32) -> Self {
        Self(vec![0; bound as usize / 64 + 1])
    }

    #[inline]
    fn contains(&self, index: u32) -> bool {
        self.0[index as usize / 64] >> (index % 64) & 1 == 1
    }

    /// Whether the index is new.
    #[inline]
    fn insert(&mut self, index: u32) -> bool {
        let (word, bit) = (&mut self.0[index as usize / 64], 1 << (index % 64));
        let is_new = *word & bit == 0;
        *word |= bit;
        is_new
    }
}

/// The live cells from `floor` up to `top`, and where each moves to.
struct Marks {
    floor: u32,
    top: u32,
    live: Bits,
    /// For each word of `live`, the new address of its first live cell.
    destinations: Vec<u32>,
    pending: Vec<Cell>,
}

impl Marks {
    #[inline]
    fn covers(&self, address: u32) -> bool {
        (self.floor..self.top).contains(&address)
    }

    #[inline]
    fn is_movable(&self, cell: Cell) -> bool {
        cell.is_pointer() && self.covers(cell.address())
    }

    fn mark(&mut self, terms: &Terms, root: Cell) {
        self.pending.extend(self.is_movable(root).then_some(root));
        while let Some(cell) = self.pending.pop() {
            let size = match cell.tag() {
                Tag::Variable => 1,
                Tag::Watched => 2,
                _ if self.live.contains(cell.address() - self.floor) => continue,
                _ => 1 + terms.header(cell).arity(),
            };
            for address in (cell.address()..cell.address() + size).rev() {
                let content = terms.heap.get(address);
                if self.live.insert(address - self.floor) && self.is_movable(content) {
                    self.pending.push(content);
                }
            }
        }
    }

    fn is_live(&self, address: u32) -> bool {
        self.covers(address) && self.live.contains(address - self.floor)
    }

    fn plan_moves(&mut self) {
        let mut next = self.floor;
        let destination = |word: &u64| {
            next += word.count_ones();
            next - word.count_ones()
        };
        self.destinations = self.live.0.iter().map(destination).collect();
    }

    /// Where the first live cell at or above `address` moves to.
    #[inline]
    fn destination(&self, address: u32) -> u32 {
        let offset = (address - self.floor) as usize;
        let before = self.live.0[offset / 64] & ((1 << (offset % 64)) - 1);
        self.destinations[offset / 64] + before.count_ones()
    }

    #[inline]
    fn moved(&self, cell: Cell) -> Cell {
        debug_assert!(!self.is_movable(cell) || self.is_live(cell.address()), "a root was missed");
        if self.is_movable(cell) { cell.key().at(self.destination(cell.address())) } else { cell }
    }

    fn slide(&self, terms: &mut Terms) {
        let mut top = self.floor;
        for (base, &word) in (self.floor..).step_by(64).zip(&self.live.0) {
            let mut rest = word;
            while rest != 0 {
                terms.heap.set(top, self.moved(terms.heap.get(base + rest.trailing_zeros())));
                rest &= rest - 1;
                top += 1;
            }
        }
        terms.top = top;
    }
}

impl Machine {
    /// Collects at a call, when the only live registers are the goal's `arity` arguments.
    pub(super) fn collect(&mut self, space: &AddressSpace, arity: u16) -> Result<(), Stop> {
        self.note_peaks();
        let (floor, old_top) = (self.terms.floor, self.terms.top);
        let live = Bits::new(self.terms.top - floor);
        let mut marks =
            Marks { floor, top: old_top, live, destinations: Vec::new(), pending: Vec::new() };
        self.map_roots(space, arity, |terms, root| {
            marks.mark(terms, root);
            root
        });
        // Unbinding a variable that nothing reaches matters to no one; other old values do.
        for undo in self.terms.trail.iter() {
            if !(undo.old.is_variable() && undo.old.address() == undo.address) {
                marks.mark(&self.terms, undo.old);
            }
        }
        marks.plan_moves();
        self.map_roots(space, arity, |_, root| marks.moved(root));
        self.compact_trail(&marks);
        marks.slide(&mut self.terms);
        self.keep_choices(self.choices.len());
        self.assumptions.clear();
        self.terms.forget_tableau();
        self.terms.counts.collections += 1;
        self.terms.counts.cells_allocated += u64::from(old_top - self.terms.top);

        let (live, limit) = (self.bytes(), self.terms.meter.memory_limit());
        self.schedule.plan(self.terms.top, live, limit);
        // With less room than this, the search would do little but collect.
        if live > limit - limit / 8 { Err(Stop::Memory) } else { Ok(()) }
    }

    /// Replaces each reference into the heap from outside it and the trail, once.
    fn map_roots(
        &mut self,
        space: &AddressSpace,
        arity: u16,
        mut map: impl FnMut(&Terms, Cell) -> Cell,
    ) {
        for register in 0..arity {
            self.registers.set(register, map(&self.terms, self.registers.get(register)));
        }
        let mut seen = Bits::new(self.stack_top());
        for index in 0..=self.choices.len() {
            let (mut frame, mut slots): (u32, Range<u32>) = match self.choices.get(index) {
                Some(choice) => {
                    (choice.context.frame, choice.protected - choice.arity..choice.protected)
                }
                None => (self.context.frame, 0..0),
            };
            loop {
                slots.for_each(|slot| self.stack.set(slot, map(&self.terms, self.stack.get(slot))));
                if frame == 0 || !seen.insert(frame) {
                    break;
                }
                (slots, frame) = self.frame_parts(space, frame);
            }
        }
        let mut postponed = self.terms.postponed;
        let saved = self
            .choices
            .iter_mut()
            .flat_map(|it| [&mut it.context.assumptions, &mut it.proof_values, &mut it.postponed]);
        for list in
            saved.chain([&mut self.context.assumptions, &mut self.proof.values, &mut postponed])
        {
            *list = map(&self.terms, *list);
        }
        self.goals.arguments.iter_mut().for_each(|term| *term = map(&self.terms, *term));
        self.terms.postponed = postponed;
    }

    /// Keeps the entries for live cells that are older than the choice point that would undo them.
    fn compact_trail(&mut self, marks: &Marks) {
        self.terms.tentative.forget_from(0);
        let trail = &mut self.terms.trail;
        let mut kept = 0;
        for index in 0..self.choices.len() {
            let end =
                self.choices.get(index + 1).map_or(trail.len(), |it| it.trail_length as usize);
            let choice = &mut self.choices[index];
            let start = std::mem::replace(&mut choice.trail_length, kept as u32) as usize;
            for position in start..end {
                let Undo { address, old } = trail[position];
                if address < choice.heap_top && marks.is_live(address) {
                    trail[kept] =
                        Undo { address: marks.destination(address), old: marks.moved(old) };
                    kept += 1;
                }
            }
            choice.heap_top = marks.destination(choice.heap_top);
        }
        trail.truncate(kept);
    }
}
