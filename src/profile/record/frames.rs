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
    /// Its entry among the repeated premises, if it is one.
    pub repeat: Option<u32>,
    /// Its hash, until its cost is measured, and how many calls came before it.
    pub hash: Option<NonZeroU64>,
    pub calls_before: u64,
}

#[derive(Debug)]
pub struct Chain {
    pub frames: Range<usize>,
    /// The length of the derivation at its last exit.
    pub derived_at_exit: u64,
}

#[derive(Debug, Default)]
pub struct Frames {
    pub frames: Vec<Frame>,
    /// One for each slot.
    pub chains: Vec<Chain>,
}

impl Frames {
    pub fn bytes(&self) -> usize {
        size_of_val(&*self.frames) + size_of_val(&*self.chains)
    }

    pub fn chain(&self, slot: u32) -> &[Frame] {
        &self.frames[self.chains[slot as usize].frames.clone()]
    }

    /// The frame of the goal that has the slot.
    pub fn last_in(&self, slot: u32) -> &Frame {
        &self.frames[self.chains[slot as usize].frames.end - 1]
    }

    pub fn last_in_mut(&mut self, slot: u32) -> &mut Frame {
        &mut self.frames[self.chains[slot as usize].frames.end - 1]
    }

    /// Adds a goal. If it takes over its caller's slot and the caller merges into an older frame,
    /// returns the frame that the caller had.
    pub fn push(&mut self, slot: u32, replaces_caller: bool, frame: Frame) -> Option<Frame> {
        self.chains.truncate(slot as usize + usize::from(replaces_caller));
        let end = self.chains.last().map_or(0, |chain| chain.frames.end);
        self.frames.truncate(end);
        if !replaces_caller {
            self.chains.push(Chain { frames: end..end, derived_at_exit: 0 });
        }
        let chain = &mut self.chains[slot as usize].frames;
        let merged = merge_last(&mut self.frames[chain.clone()]).then(|| self.frames.pop());
        self.frames.push(frame);
        chain.end = self.frames.len();
        merged.flatten()
    }
}

fn merge_last(chain: &mut [Frame]) -> bool {
    let Some((last, older)) = chain.split_last_mut() else { return false };
    let twin = older.iter_mut().rfind(|it| it.attempt == last.attempt && it.repeat == last.repeat);
    twin.map(|twin| twin.goals += last.goals).is_some()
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
    pub fn undo_to(&mut self, length: u64) -> u64 {
        let wasted = self.length.saturating_sub(length.max(self.answered));
        self.length = self.length.min(length);
        self.answered = self.answered.min(length);
        wasted
    }
}
