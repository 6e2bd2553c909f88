//! The observer of a profile: it charges time and heap to the running goal, and hands each port on.
//!
//! This runs several times an inference, inlined into the dispatch loop. The common path hashes no
//! term and searches no table: it goes through a memo, and all that is rare is out of line.

use std::ops::ControlFlow;

use lfvm_vm::{Goal, Observer, Port, View};

use super::clock::Clock;
use super::cost::Cost;
use super::counters::Counters;
use super::frames::{Derivation, Frames};
use super::lookups::Lookups;
use super::premises::Premises;
use super::repeats::Repeats;
use super::selections::Selections;
use super::tree::Tree;
use crate::search::Problem;

/// What is kept only while one machine lasts.
#[derive(Default)]
pub struct SearchState {
    /// How many machines began before it.
    pub machine: u64,
    pub derivation: Derivation,
    pub selections: Selections,
    pub repeats: Repeats,
    /// The calls of goals without a table.
    pub steps: u64,
    pub goals: Frames,
    pub premises: Premises,
    /// The rule whose head is being matched.
    pub matching: Option<u32>,
    /// The cells that have been charged for.
    heap_cells: u64,
}

impl SearchState {
    pub fn new(machine: u64) -> Self {
        Self { machine, ..Self::default() }
    }
}

#[derive(Default)]
pub struct Recorder {
    pub counters: Counters,
    pub clock: Clock,
    pub search: SearchState,
    pub lookups: Lookups,
}

/// A recorder at work on a problem.
pub struct Recording<'r> {
    pub recorder: &'r mut Recorder,
    pub problem: &'r Problem<'r>,
}

impl Observer for Recording<'_> {
    #[inline(always)]
    fn folds_last_calls(&self) -> bool {
        true
    }

    /// The rest is bounded by a constant, or by the size of the program.
    #[inline(always)]
    fn bytes(&self) -> usize {
        self.recorder.search.goals.bytes() + self.recorder.search.premises.bytes()
    }

    #[inline(always)]
    fn port(&mut self, port: Port, goal: &Goal, view: &mut View<'_>) -> ControlFlow<()> {
        self.recorder.port(port, goal, self.problem, view);
        ControlFlow::Continue(())
    }
}

impl Recorder {
    #[inline(always)]
    fn port(&mut self, port: Port, goal: &Goal, problem: &Problem, view: &mut View) {
        // The next port charges the same goal, so this one need not.
        if matches!(port, Port::Matched) {
            self.search.matching = None;
            return;
        }
        let running = solved_until(port, goal);
        if self.clock.is_due() {
            let nanoseconds = self.clock.lap();
            self.charge_time(running, nanoseconds);
        }
        self.charge_heap(running, view.counts().cells_allocated);
        if let Some(rule) = self.search.matching.take() {
            self.counters.rules[rule].head_failures += 1;
        }
        match port {
            Port::Call { selection, .. } => self.call(goal, running, selection, problem, view),
            Port::Attempt { candidate, has_more } => {
                self.attempt(goal.slot, candidate, has_more);
            }
            Port::Matched | Port::Answer { is_new: false } => {}
            // Tables keep this work, whatever backtracking does.
            Port::Consume | Port::Answer { is_new: true } => self.search.derivation.answer(),
            Port::Resume => self.resume(goal),
            Port::Exit { leaves_choice } => self.exit(goal.slot, leaves_choice),
            Port::Redo => self.redo(goal.slot),
            Port::Fail => self.fail(goal),
        }
        // The time that it takes to keep count is no one's.
        if self.clock.is_due() {
            self.clock.lap();
        }
    }

    #[cold]
    pub fn charge_time(&mut self, slot: Option<u32>, nanoseconds: u64) {
        self.charge(slot, Cost { nanoseconds, ..Cost::default() });
    }

    /// Charges for the cells allocated since the last port.
    #[inline(always)]
    pub fn charge_heap(&mut self, slot: Option<u32>, cells_allocated: u64) {
        if cells_allocated > self.search.heap_cells {
            let heap_cells = cells_allocated - self.search.heap_cells;
            self.search.heap_cells = cells_allocated;
            self.charge(slot, Cost { heap_cells, ..Cost::default() });
        }
    }

    /// Adds to the own cost of the goal in a slot.
    #[inline(always)]
    fn charge(&mut self, slot: Option<u32>, cost: Cost) {
        let Self { counters, search, .. } = self;
        counters.cost += cost;
        let node = slot.map_or(Tree::ROOT, |it| search.goals.last_in(it).node);
        counters.tree.nodes[node as usize].own += cost;
    }
}

/// The slot of the goal that was being solved up to a port.
#[inline(always)]
fn solved_until(port: Port, goal: &Goal) -> Option<u32> {
    match port {
        Port::Call { replaces_caller: false, .. } | Port::Redo | Port::Resume => goal.parent,
        _ => Some(goal.slot),
    }
}
