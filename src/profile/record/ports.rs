//! What each port adds to the counters.
//!
//! This runs several times an inference, inlined into the machine's hooks. The common path hashes no
//! term and searches no table: it goes through a memo, and all that is rare is out of line.

use std::ops::ControlFlow;

use lfvm_compiler::lf::ConstId;
use lfvm_vm::{Candidate, Goal, Machine, Observer, Port, Selection, View};

use super::clock::Clock;
use super::cost::{Cost, Inclusive};
use super::counters::{Counters, Rule};
use super::frames::{Attempt, Derivation, Frame, Frames};
use super::lookups::{Call, Callee, Lookups};
use super::premises::Premises;
use super::repeats::Repeats;
use super::selections::Selections;
use super::tree::{Label, Tree};
use crate::search::Problem;

/// What is kept only while one machine lasts.
#[derive(Default)]
pub struct SearchState {
    /// How many machines began before it.
    machine: u64,
    pub derivation: Derivation,
    pub selections: Selections,
    pub repeats: Repeats,
    /// The calls of goals without a table.
    pub steps: u64,
    goals: Frames,
    premises: Premises,
    /// The rule whose head is being matched.
    matching: Option<u32>,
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
    lookups: Lookups,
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
                self.attempt(goal.slot, clause_of(candidate), has_more);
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

    /// Ends the inclusive costs of the goals that a stopped search was solving.
    pub fn abandon(&mut self, machine: &Machine) {
        for goal in machine.path() {
            self.search.goals.each_in(goal.slot, |it| leave(&mut self.counters, it));
        }
    }

    /// The slot of the `caller` is the goal's own if it has replaced that.
    #[inline(always)]
    fn call(
        &mut self,
        goal: &Goal,
        caller: Option<u32>,
        selection: Selection,
        problem: &Problem,
        view: &mut View,
    ) {
        // A tabled goal is not solved again, however often it is posed.
        let may_repeat = !selection.is_tabled;
        let (mut caller_node, mut repeat) = (Tree::ROOT, None);
        if let Some(owner) = caller {
            let Frame { node, attempt, has_rivals, .. } = *self.search.goals.last_in(owner);
            caller_node = node;
            if let Some(attempt) = attempt.filter(|_| has_rivals && may_repeat && goal.premise == 0)
                && (attempt.has_more || self.search.premises.has_any_of(owner))
            {
                repeat = self.repeat(owner, attempt, view);
            }
        }
        let (counters, search) = (&mut self.counters, &mut self.search);
        let (machine, leaf) = (search.machine, selection.clauses);
        let call = Call { machine, caller_node, family: goal.family, leaf };
        let Callee { family, node, leaf } =
            self.lookups.callee(call, counters, &mut search.selections, view);
        search.premises.forget(goal.slot);
        let has_rivals = search.selections.note(leaf, selection);
        search.steps += u64::from(may_repeat);
        search.derivation.length += 1;
        let frame = Frame {
            family,
            attempt: None,
            goals: 1,
            family_node: node,
            node,
            derived: search.derivation.length,
            has_exited: false,
            has_rivals,
            repeat,
            hash: if may_repeat { search.repeats.note(problem, view) } else { None },
            calls_before: counters.cost.calls,
        };
        enter(counters, &frame);
        counters.cost.calls += 1;
        if caller == Some(goal.slot) {
            let is_merged = search.goals.retire(goal.slot);
            let last = search.goals.last_in(goal.slot);
            if is_merged {
                leave(counters, last);
            }
            *last = frame;
        } else {
            search.goals.push(goal.slot, frame);
        }
    }

    /// Puts a goal back on the path, which counts as a redo.
    fn resume(&mut self, goal: &Goal) {
        let Self { counters, search, .. } = self;
        let constant = ConstId(goal.family.0);
        let family = counters.families.number(constant);
        let rule = goal.candidate.map(|it| Rule { family: constant, clause: clause_of(it) });
        let rule = rule.map(|rule| counters.rules.number(rule));
        search.premises.forget(goal.slot);
        let caller_node = goal.parent.map_or(Tree::ROOT, |it| search.goals.last_in(it).node);
        let family_node = counters.tree.descend(caller_node, Label::Family(family));
        let frame = Frame {
            family,
            attempt: rule.map(|rule| Attempt { rule, has_more: false, is_retry: true }),
            goals: 1,
            family_node,
            node: rule
                .map_or(family_node, |it| counters.tree.descend(family_node, Label::Rule(it))),
            derived: search.derivation.length,
            has_exited: false,
            has_rivals: false,
            repeat: None,
            hash: None,
            calls_before: counters.cost.calls,
        };
        enter(counters, &frame);
        counters.families[family].redos += 1;
        search.goals.push(goal.slot, frame);
    }

    /// Counts a first premise that an earlier clause posed too, and returns its entry.
    #[inline(never)]
    fn repeat(&mut self, owner: u32, attempt: Attempt, view: &mut View) -> Option<u32> {
        let Self { counters, search, .. } = self;
        let Attempt { rule, has_more, .. } = attempt;
        let earlier = search.premises.compare((owner, rule), has_more, view)?;
        let family = ConstId(view.goal().family.0);
        let entry = counters.repeated_premises.number((counters.rules.key(rule).family, family));
        let repeated = &mut counters.repeated_premises[entry];
        repeated.count += 1;
        for rule in [earlier, rule] {
            if let Err(place) = repeated.rules.binary_search(&rule) {
                repeated.rules.insert(place, rule);
            }
        }
        Some(entry)
    }

    #[inline(always)]
    fn attempt(&mut self, slot: u32, clause: Option<ConstId>, has_more: bool) {
        let Self { counters, search, .. } = self;
        let frame = search.goals.last_in(slot);
        let (rule, node) = self.lookups.rule(frame, clause, counters);
        match frame.attempt.replace(Attempt { rule, has_more, is_retry: frame.has_exited }) {
            None if has_more => counters.families[frame.family].choice_points += 1,
            None => {}
            Some(given_up) => {
                counters.families[frame.family].retries += u64::from(frame.has_exited);
                counters.cost.wasted_calls += search.derivation.undo_to(frame.derived);
                counters.rules[given_up.rule].inclusive.leave(&counters.cost);
                search.premises.forget(slot + 1);
            }
        }
        counters.rules[rule].inclusive.enter(&counters.cost);
        frame.node = node;
        counters.tree.nodes[node as usize].tries += 1;
        search.matching = Some(rule);
    }

    #[inline(always)]
    fn exit(&mut self, slot: u32, leaves_choice: bool) {
        let Self { counters, search, .. } = self;
        search.goals.chain(slot).derived_at_exit = search.derivation.length;
        search.goals.each_in(
            slot,
            #[inline(always)]
            |frame| {
                frame.has_exited = true;
                counters.tree.nodes[frame.node as usize].exits += frame.goals;
                if let Some(Attempt { has_more, is_retry, .. }) = frame.attempt
                    && (has_more || is_retry)
                {
                    let family = &mut counters.families[frame.family];
                    family.open_exits += u64::from(has_more && leaves_choice);
                    family.retry_exits += if is_retry { frame.goals } else { 0 };
                }
                conclude(counters, &mut search.repeats, frame);
            },
        );
    }

    #[inline(always)]
    fn redo(&mut self, slot: u32) {
        let Self { counters, search, .. } = self;
        let chain = search.goals.chain(slot);
        // What came after the exit was not done under these goals.
        counters.cost.wasted_calls += search.derivation.undo_to(chain.derived_at_exit);
        search.goals.each_in(
            slot,
            #[inline(always)]
            |frame| {
                counters.families[frame.family].redos += frame.goals;
                enter(counters, frame);
            },
        );
    }

    #[inline(always)]
    fn fail(&mut self, goal: &Goal) {
        let Self { counters, search, .. } = self;
        search.goals.each_in(
            goal.slot,
            #[inline(always)]
            |frame| {
                counters.families[frame.family].failures += frame.goals;
                counters.cost.wasted_calls += search.derivation.undo_to(frame.derived);
                conclude(counters, &mut search.repeats, frame);
            },
        );
        if goal.parent.is_none() {
            counters.cost.wasted_calls += search.derivation.undo_to(0);
        }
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

/// `None` for an assumption.
#[inline(always)]
fn clause_of(candidate: Candidate) -> Option<ConstId> {
    match candidate {
        Candidate::Clause(constant) => Some(ConstId(constant)),
        Candidate::Assumption { .. } => None,
    }
}

/// A goal leaves the path, by exit or by failure.
#[inline(always)]
fn conclude(counters: &mut Counters, repeats: &mut Repeats, frame: &mut Frame) {
    if let Some(hash) = frame.hash.take() {
        repeats.measure(hash, counters.cost.calls - frame.calls_before);
    }
    leave(counters, frame);
}

#[inline(always)]
fn enter(counters: &mut Counters, frame: &Frame) {
    each_inclusive(counters, frame, Inclusive::enter);
}

#[inline(always)]
fn leave(counters: &mut Counters, frame: &Frame) {
    each_inclusive(counters, frame, Inclusive::leave);
}

/// Enters or leaves all that is charged for the work under a goal.
#[inline(always)]
fn each_inclusive(counters: &mut Counters, frame: &Frame, visit: fn(&mut Inclusive, &Cost)) {
    visit(&mut counters.families[frame.family].inclusive, &counters.cost);
    if let Some(attempt) = frame.attempt {
        visit(&mut counters.rules[attempt.rule].inclusive, &counters.cost);
    }
    if let Some(entry) = frame.repeat {
        visit(&mut counters.repeated_premises[entry].inclusive, &counters.cost);
    }
}
