//! Frames: what a clause still needs once a premise is solved.
//!
//! A frame holds exactly the registers that are live across one call, then a link. It is never
//! changed, so it needs no trailing and has no stale slot for the collector to trip over.

use std::ops::Range;

use lfvm_bytecode_format::{Cell, Instruction, Transfer};

use super::Machine;
use super::address_space::{AddressSpace, Place};
use super::observe::Hooks;
use crate::limits::Attempt;

/// Stands for the call in a frame that commits to the first solution of a deterministic goal. Its
/// one slot holds the number of choice points to keep.
const COMMIT: u32 = u32::MAX;
/// Stands for the call in a frame that enters answers in a table. Its one slot holds the generator's
/// record.
const GENERATOR: u32 = u32::MAX - 1;

/// The last cell of a frame.
#[derive(Clone, Copy)]
struct Link {
    /// The address of the `Call` that made the frame.
    call: u32,
    previous: u32,
}

impl Machine {
    /// The first cell of the stack that nothing needs.
    #[inline(always)]
    pub(super) fn stack_top(&self) -> u32 {
        self.context.frame.max(self.protected)
    }

    #[inline(always)]
    fn link(&self, frame: u32) -> Link {
        let Cell(word) = self.stack.get(frame.wrapping_sub(1));
        Link { call: (word >> 32) as u32, previous: word as u32 }
    }

    /// Pushes a frame whose slots, from the returned index, the caller fills.
    #[inline(always)]
    fn open_frame(&mut self, call: u32, slots: u32) -> u32 {
        let start = self.stack_top();
        let end = start + slots + 1;
        self.stack.reserve(start, end);
        self.stack.set(end - 1, Cell(u64::from(call) << 32 | u64::from(self.context.frame)));
        self.context.frame = end;
        start
    }

    #[inline(always)]
    pub(super) fn push_frame(&mut self, call: u32, saves: &[Transfer]) {
        let start = self.open_frame(call, saves.len() as u32);
        for (slot, save) in (start..).zip(saves) {
            self.stack.set(slot, save.mark.apply(self.registers.get(save.from)));
        }
    }

    pub(super) fn push_slots(&mut self, call: u32, slots: &[Cell]) {
        let start = self.open_frame(call, slots.len() as u32);
        (start..).zip(slots).for_each(|(slot, &cell)| self.stack.set(slot, cell));
    }

    pub(super) fn push_generator(&mut self, generator: Cell) {
        self.push_slots(GENERATOR, &[generator]);
    }

    /// Arranges for the goal about to be called to keep no choice once it succeeds.
    pub(super) fn push_commit(&mut self) {
        // In last position under another commitment, that one covers this goal too.
        if self.context.frame == 0 || self.link(self.context.frame).call != COMMIT {
            self.push_slots(COMMIT, &[Cell::integer(self.choices.len() as u64)]);
        }
    }

    /// Restores the registers of the newest frame, and returns where its clause goes on.
    #[inline(always)]
    pub(super) fn pop_frame<'s>(
        &mut self,
        hooks: &mut impl Hooks,
        space: &'s AddressSpace,
    ) -> Attempt<Place<'s>> {
        loop {
            debug_assert_ne!(self.context.frame, 0, "the goal's own frame lies under every clause");
            let (frame, link) = (self.context.frame, self.link(self.context.frame));
            self.context.frame = link.previous;
            if let Some(call) = space.find(link.call) {
                let saves = saves_of(call);
                for (slot, save) in (frame - 1 - saves.len() as u32..).zip(saves) {
                    self.registers.set(save.to, self.stack.get(slot));
                }
                return Ok(call.next());
            }
            debug_assert!(matches!(link.call, COMMIT | GENERATOR));
            let slot = self.stack.get(frame - 2);
            if link.call == GENERATOR {
                self.enter_answer(hooks, slot)?;
            } else if self.choices.len() > slot.value() as usize {
                self.require_consistency()?;
                self.keep_choices(slot.value() as usize);
            }
        }
    }

    /// Each frame, newest first, with the address of the call that made it.
    pub(super) fn frames(&self) -> impl Iterator<Item = (u32, u32)> {
        let frames = std::iter::successors(Some(self.context.frame), |&frame| {
            Some(self.link(frame).previous)
        });
        frames.take_while(|&frame| frame != 0).map(|frame| (frame, self.link(frame).call))
    }

    /// The slots of a frame, and the frame before it.
    pub(super) fn frame_parts(&self, space: &AddressSpace, frame: u32) -> (Range<u32>, u32) {
        let link = self.link(frame);
        let slots = space.find(link.call).map_or(1, |call| saves_of(call).len()) as u32;
        (frame - 1 - slots..frame - 1, link.previous)
    }
}

#[inline(always)]
fn saves_of(call: Place<'_>) -> &[Transfer] {
    let Instruction::Call { saves, transfers, .. } = *call.instruction() else {
        unreachable!("only a call makes a frame")
    };
    let start = transfers.0.start as usize;
    &call.unit.code.transfers[start..start + saves as usize]
}
