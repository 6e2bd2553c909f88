//! What the profiler keeps for each goal that is being solved, or can be returned to.
//!
//! A goal that has no choice left hands its slot to its last call, so a slot holds a *chain* of
//! goals that exit, are redone and fail together. Goals of a chain that run the same rule share a
//! frame, which is how a loop is profiled in constant space.

use std::num::NonZeroU64;
use std::ops::Range;

/// The rule that a goal is running.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Attempt {
    pub rule: u32,
    pub has_more: bool,
    /// Whether the goal had exited before this attempt.
    pub is_retry: bool,
}

#[derive(Clone, Copy, Debug)]
pub struct Frame {
    pub family: u32,
    pub attempt: Option<Attempt>,
    /// How many goals it stands for. The rest of the frame is about the outermost.
    pub goals: u64,
    /// In the call tree: the node of the family, and that of the rule once there is one.
    pub family_node: u32,
    pub node: u32,
    /// The length of the derivation just after the call.
    pub derived: u64,
    pub has_exited: bool,
    /// Whether two of its candidates may start with the same premise.
    pub has_rivals: bool,
    /// Its entry among the repeated premises, if it is one.
    pub repeat: Option<u32>,
    /// Its hash, until its cost is measured, and how many calls came before it.
    pub hash: Option<NonZeroU64>,
    pub calls_before: u64,
}

#[derive(Debug)]
pub struct Chain {
    /// Of the goal that has the slot.
    pub last: Frame,
    /// Where the goals that had it before are in [`Frames::callers`].
    callers: Range<u32>,
    /// The length of the derivation at its last exit.
    pub derived_at_exit: u64,
}

#[derive(Debug, Default)]
pub struct Frames {
    /// One for each slot.
    chains: Vec<Chain>,
    callers: Vec<Frame>,
}

impl Frames {
    #[inline(always)]
    pub fn bytes(&self) -> usize {
        size_of_val(&*self.chains) + size_of_val(&*self.callers)
    }

    #[inline(always)]
    pub fn chain(&mut self, slot: u32) -> &mut Chain {
        &mut self.chains[slot as usize]
    }

    /// The frame of the goal that has the slot.
    #[inline(always)]
    pub fn last_in(&mut self, slot: u32) -> &mut Frame {
        &mut self.chain(slot).last
    }

    /// Visits the frames of a chain, the innermost first.
    #[inline(always)]
    pub fn each_in(&mut self, slot: u32, mut visit: impl FnMut(&mut Frame)) {
        let Chain { last, callers, .. } = &mut self.chains[slot as usize];
        let (mut frame, mut callers) = (last, callers.clone());
        loop {
            visit(frame);
            let Some(caller) = callers.next_back() else { return };
            frame = &mut self.callers[caller as usize];
        }
    }

    /// Starts a chain.
    #[inline(always)]
    pub fn push(&mut self, slot: u32, frame: Frame) {
        self.chains.truncate(slot as usize);
        let end = self.chains.last().map_or(0, |chain| chain.callers.end);
        self.callers.truncate(end as usize);
        self.chains.push(Chain { last: frame, callers: end..end, derived_at_exit: 0 });
    }

    /// Makes way in a slot for the last call of its goal. Tells whether that goal merges into an
    /// older frame of the chain, and so is no longer on the path in its own right.
    #[inline(always)]
    pub fn retire(&mut self, slot: u32) -> bool {
        self.chains.truncate(slot as usize + 1);
        let Chain { last, callers, .. } = &mut self.chains[slot as usize];
        self.callers.truncate(callers.end as usize);
        for older in self.callers[callers.start as usize..].iter_mut().rev() {
            if older.attempt == last.attempt && older.repeat == last.repeat {
                older.goals += last.goals;
                return true;
            }
        }
        self.callers.push(*last);
        callers.end += 1;
        false
    }
}

/// The calls that backtracking has not undone, in the order that they were made.
#[derive(Debug, Default)]
pub struct Derivation {
    pub length: u64,
    /// How many of them, the first ones, were part of an answer.
    answered: u64,
}

impl Derivation {
    pub fn answer(&mut self) {
        self.answered = self.length;
    }

    /// Undoes all but the first `length` calls, and tells how many of those served no answer.
    #[inline(always)]
    pub fn undo_to(&mut self, length: u64) -> u64 {
        let wasted = self.length.saturating_sub(length.max(self.answered));
        self.length = self.length.min(length);
        self.answered = self.answered.min(length);
        wasted
    }
}
