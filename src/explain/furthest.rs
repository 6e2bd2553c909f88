//! Choosing the goal to blame for a search's failure.
//!
//! A *dead end* is a goal that no clause matches. How far the search had got at one is the size of
//! the proof that it had built by then. A dead end below a goal that has a solution anyway is to
//! blame for nothing, so only the others count; if the query itself has one, all do. Of a staged
//! query, only the last stage that was reached is blamed.

use std::ops::ControlFlow;

use lfvm_vm::{Goal, Machine, Observer, Port, Stop, View};

use crate::search::{Problem, Watcher};

/// The further of two is the greater, and of two as far the earlier.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct DeadEnd {
    progress: u32,
    step: std::cmp::Reverse<u64>,
}

struct Record {
    /// The size of the proof when the goal was called, with the goal.
    progress: u32,
    is_matched: bool,
    is_solved: bool,
    /// Among the goal's premises that have failed without a solution.
    furthest: Option<DeadEnd>,
}

/// Finds the goal to blame, over all the machines of a search.
pub(super) struct Judge {
    has_solutions: bool,
    /// One for each stage under way.
    stages: Vec<Furthest>,
    /// The last stage that was reached, and its dead end.
    furthest: (usize, Option<DeadEnd>),
}

impl Judge {
    pub(super) fn new(has_solutions: bool) -> Self {
        Self { has_solutions, stages: Vec::new(), furthest: (0, None) }
    }

    /// The stage of the goal to blame, from 0, and the step that called it.
    pub(super) fn blamed(&self) -> Option<(usize, u64)> {
        let (stage, dead_end) = self.furthest;
        Some((stage, dead_end?.step.0))
    }
}

impl Watcher for Judge {
    fn begin(&mut self, _: &Problem, _: &Machine) {
        self.stages.push(Furthest::default());
    }

    fn advance(&mut self, _: &mut Problem, machine: &mut Machine) -> Result<bool, Stop> {
        self.stages.last_mut().map_or(Ok(false), |stage| machine.next_observed(stage))
    }

    fn end(&mut self, _: &Problem, _: &Machine) {
        let dead_end = self.stages.pop().and_then(|stage| stage.blamed(self.has_solutions));
        self.furthest = self.furthest.max((self.stages.len(), dead_end));
    }
}

/// Follows one machine.
#[derive(Default)]
struct Furthest {
    /// By slot.
    records: Vec<Record>,
    path: Vec<u32>,
    progress: u32,
    /// Of all dead ends.
    furthest: Option<DeadEnd>,
    /// Of the query's goal, once it has failed without a solution.
    verdict: Option<DeadEnd>,
}

impl Furthest {
    fn blamed(&self, has_solutions: bool) -> Option<DeadEnd> {
        let so_far = || {
            let path = self.path.iter().map(|&slot| &self.records[slot as usize]);
            path.take_while(|it| !it.is_solved).filter_map(|it| it.furthest).max()
        };
        if has_solutions { self.furthest } else { self.verdict.or_else(so_far) }
    }

    fn fail(&mut self, slot: usize, step: u64) {
        let Record { progress, is_matched, is_solved, mut furthest } = self.records[slot];
        if !is_matched {
            // It has called nothing, so the last step is its own.
            furthest = Some(DeadEnd { progress, step: std::cmp::Reverse(step) });
            self.furthest = self.furthest.max(furthest);
        }
        self.path.pop();
        let above = match self.path.last() {
            Some(&parent) => &mut self.records[parent as usize].furthest,
            None => &mut self.verdict,
        };
        *above = furthest.filter(|_| !is_solved).max(*above);
    }
}

impl Observer for Furthest {
    /// The run that describes the goal keeps them, and must reach no limit that this one did not.
    fn keeps_arguments(&self) -> bool {
        true
    }

    fn port(&mut self, port: Port, goal: Goal, view: &mut View<'_>) -> ControlFlow<()> {
        let slot = goal.slot as usize;
        match port {
            Port::Call(_) => {
                let progress = self.progress.saturating_add(1);
                self.records.truncate(slot);
                self.records.push(Record {
                    progress,
                    is_matched: false,
                    is_solved: false,
                    furthest: None,
                });
                self.path.push(goal.slot);
            }
            Port::Attempt { .. } => self.progress = self.records[slot].progress,
            Port::Matched => self.records[slot].is_matched = true,
            Port::Exit { .. } => {
                self.records[slot].is_solved = true;
                self.path.pop();
            }
            Port::Redo => self.path.push(goal.slot),
            Port::Fail => self.fail(slot, view.steps()),
            Port::Answer { .. } => {}
            // A consumer fails for want of answers that are yet to come, or that another goal could
            // not find. Either way the dead ends no longer tell the cause, so none is blamed.
            Port::Consume | Port::Resume { .. } => return ControlFlow::Break(()),
        }
        ControlFlow::Continue(())
    }
}
