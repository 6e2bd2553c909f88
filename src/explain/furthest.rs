//! Choosing the goal to blame for a search's failure.
//!
//! A *dead end* is a goal that no clause matches. How far the search had got at one is the size of
//! the proof that it had built by then. A dead end below a goal that has a solution anyway is to
//! blame for nothing, so only the others count; if the query itself has one, all do. Of a `sigma`
//! goal, only the last conjunct that was reached is blamed.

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
pub(super) struct Blame {
    has_solutions: bool,
    /// One for each conjunct under way.
    conjuncts: Vec<Furthest>,
    /// The last conjunct that was reached, and its dead end.
    furthest: (usize, Option<DeadEnd>),
}

impl Blame {
    pub(super) fn new(has_solutions: bool) -> Self {
        Self { has_solutions, conjuncts: Vec::new(), furthest: (0, None) }
    }

    /// The conjunct of the goal to blame, from 0, and the step that called it.
    pub(super) fn blamed(&self) -> Option<(usize, u64)> {
        let (conjunct, dead_end) = self.furthest;
        Some((conjunct, dead_end?.step.0))
    }
}

impl Watcher for Blame {
    fn begin(&mut self, _: &Problem, _: &Machine) {
        self.conjuncts.push(Furthest::default());
    }

    fn advance(&mut self, _: &mut Problem, machine: &mut Machine) -> Result<bool, Stop> {
        self.conjuncts.last_mut().map_or(Ok(false), |conjunct| machine.next_observed(conjunct))
    }

    fn end(&mut self, _: &Problem, machine: &Machine) {
        let dead_end =
            self.conjuncts.pop().and_then(|conjunct| conjunct.blamed(machine, self.has_solutions));
        self.furthest = self.furthest.max((self.conjuncts.len(), dead_end));
    }
}

/// Follows one machine.
#[derive(Default)]
struct Furthest {
    /// By slot.
    records: Vec<Record>,
    progress: u32,
    /// Of all dead ends.
    furthest: Option<DeadEnd>,
    /// Of the query's goal, once it has failed without a solution.
    outermost: Option<DeadEnd>,
}

impl Furthest {
    fn blamed(&self, machine: &Machine, has_solutions: bool) -> Option<DeadEnd> {
        let so_far = || {
            // From the last goal up: a solved one clears all that is below it.
            let path = machine.path().map(|goal| &self.records[goal.slot as usize]);
            path.fold(None, |below, it| it.furthest.max(below).filter(|_| !it.is_solved))
        };
        if has_solutions { self.furthest } else { self.outermost.or_else(so_far) }
    }

    fn fail(&mut self, goal: &Goal) {
        let Record { progress, is_matched, is_solved, mut furthest } =
            self.records[goal.slot as usize];
        if !is_matched {
            furthest = Some(DeadEnd { progress, step: std::cmp::Reverse(goal.step) });
            self.furthest = self.furthest.max(furthest);
        }
        let above = match goal.parent {
            Some(parent) => &mut self.records[parent as usize].furthest,
            None => &mut self.outermost,
        };
        *above = furthest.filter(|_| !is_solved).max(*above);
    }
}

impl Observer for Furthest {
    /// The run that describes the goal keeps them, and must reach no limit that this one did not.
    fn keeps_arguments(&self) -> bool {
        true
    }

    fn port(&mut self, port: Port, goal: &Goal, _: &mut View<'_>) -> ControlFlow<()> {
        let slot = goal.slot as usize;
        match port {
            Port::Call { .. } => {
                let progress = self.progress.saturating_add(1);
                self.records.truncate(slot);
                self.records.push(Record {
                    progress,
                    is_matched: false,
                    is_solved: false,
                    furthest: None,
                });
            }
            Port::Attempt { .. } => self.progress = self.records[slot].progress,
            Port::Matched => self.records[slot].is_matched = true,
            Port::Exit { .. } => self.records[slot].is_solved = true,
            Port::Fail => self.fail(goal),
            Port::Redo | Port::Answer { .. } => {}
            // A consumer fails for want of answers that are yet to come, or that another goal could
            // not find. Either way the dead ends no longer tell the cause, so none is blamed.
            Port::Consume | Port::Resume => return ControlFlow::Break(()),
        }
        ControlFlow::Continue(())
    }
}
