//! What each port adds to the counters.

use std::ops::ControlFlow;

use lfvm_compiler::lf::ConstId;
use lfvm_vm::{Candidate, Goal, Machine, Observer, Port, Selection, View};

use super::clock::Clock;
use super::cost::{Cost, Inclusive};
use super::counters::{Counters, Rule};
use super::frames::{Attempt, Derivation, Frame, Frames};
use super::premises::Premises;
use super::repeats::Repeats;
use super::selections::Selections;
use super::tree::{Label, Tree};
use crate::search::Problem;

/// What is kept only while one machine lasts.
#[derive(Default)]
pub struct SearchState {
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

pub struct Recorder<'r> {
    pub problem: &'r Problem<'r>,
    pub counters: &'r mut Counters,
    pub clock: &'r mut Clock,
    pub search: &'r mut SearchState,
}

impl Observer for Recorder<'_> {
    fn folds_last_calls(&self) -> bool {
        true
    }

    /// The rest is bounded by a constant, or by the size of the program.
    fn bytes(&self) -> usize {
        self.search.goals.bytes() + self.search.premises.bytes()
    }

    fn port(&mut self, port: Port, goal: &Goal, view: &mut View<'_>) -> ControlFlow<()> {
        let nanoseconds = self.clock.sample();
        let running = solved_until(port, goal);
        self.charge(running, nanoseconds, view.counts().cells_allocated);
        if let Some(rule) = self.search.matching.take() {
            self.counters.rules[rule].head_failures += u64::from(port != Port::Matched);
        }
        match port {
            Port::Call { selection, .. } => self.call(goal, running, selection, view),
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
        self.clock.sample();
        ControlFlow::Continue(())
    }
}

impl Recorder<'_> {
    /// Charges the goal in a slot for the time, and for the cells allocated since the last port.
    pub fn charge(&mut self, slot: Option<u32>, nanoseconds: u64, cells_allocated: u64) {
        let heap_cells = cells_allocated.saturating_sub(self.search.heap_cells);
        if nanoseconds == 0 && heap_cells == 0 {
            return;
        }
        self.search.heap_cells += heap_cells;
        let cost = Cost { nanoseconds, heap_cells, ..Cost::default() };
        self.counters.cost += cost;
        let frame = slot.map(|it| self.search.goals.last_in(it));
        let node = &mut self.counters.tree.nodes[frame.map_or(Tree::ROOT, |it| it.node) as usize];
        node.nanoseconds += nanoseconds;
        node.heap_cells += heap_cells;
        if let Some(frame) = frame {
            self.counters.families[frame.family].own += cost;
            if let Some(attempt) = frame.attempt {
                self.counters.rules[attempt.rule].own += cost;
            }
        }
    }

    /// Ends the inclusive costs of the goals that a stopped search was solving.
    pub fn abandon(&mut self, machine: &Machine) {
        for frame in machine.path().flat_map(|goal| self.search.goals.chain(goal.slot)) {
            each_inclusive(self.counters, frame, Inclusive::leave);
        }
    }

    /// The slot of the `caller` is the goal's own if it has replaced that.
    fn call(&mut self, goal: &Goal, caller: Option<u32>, selection: Selection, view: &mut View) {
        let constant = ConstId(goal.family.0);
        let family = self.counters.families.number(constant);
        // A tabled goal is not solved again, however often it is posed.
        let may_repeat = !selection.is_tabled;
        let owner = caller.filter(|_| may_repeat && goal.premise == 0);
        let repeat = owner.and_then(|owner| self.repeat(owner, goal, constant, view));
        let Self { problem, counters, search, .. } = self;
        search.premises.forget(goal.slot);
        search.selections.note(counters, view.code(), family, selection);
        search.steps += u64::from(may_repeat);
        search.derivation.length += 1;
        let caller_node = caller.map_or(Tree::ROOT, |it| search.goals.last_in(it).node);
        let node = counters.tree.descend(caller_node, Label::Family(family));
        let frame = Frame {
            family,
            attempt: None,
            goals: 1,
            family_node: node,
            node,
            derived: search.derivation.length,
            has_exited: false,
            repeat,
            hash: may_repeat.then(|| search.repeats.note(problem, goal, view)).flatten(),
            calls_before: counters.cost.calls,
        };
        each_inclusive(counters, &frame, Inclusive::enter);
        counters.cost.calls += 1;
        counters.families[family].calls += 1;
        if let Some(merged) = search.goals.push(goal.slot, caller == Some(goal.slot), frame) {
            each_inclusive(counters, &merged, Inclusive::leave);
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
            repeat: None,
            hash: None,
            calls_before: counters.cost.calls,
        };
        each_inclusive(counters, &frame, Inclusive::enter);
        counters.families[family].redos += 1;
        search.goals.push(goal.slot, false, frame);
    }

    /// Counts a first premise that an earlier clause posed too, and returns its entry.
    fn repeat(&mut self, owner: u32, goal: &Goal, family: ConstId, view: &mut View) -> Option<u32> {
        let Self { counters, search, .. } = self;
        let Attempt { rule, has_more, .. } = search.goals.last_in(owner).attempt?;
        let earlier = search.premises.compare((owner, rule), has_more, goal, view)?;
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

    fn attempt(&mut self, slot: u32, clause: Option<ConstId>, has_more: bool) {
        let Self { counters, search, .. } = self;
        let frame = search.goals.last_in_mut(slot);
        let rule =
            counters.rules.number(Rule { family: counters.families.key(frame.family), clause });
        let family = &mut counters.families[frame.family];
        family.retries += u64::from(frame.has_exited);
        match frame.attempt.replace(Attempt { rule, has_more, is_retry: frame.has_exited }) {
            None => family.choice_points += u64::from(has_more),
            Some(given_up) => {
                counters.cost.wasted_calls += search.derivation.undo_to(frame.derived);
                counters.rules[given_up.rule].inclusive.leave(&counters.cost);
                search.premises.forget(slot + 1);
            }
        }
        counters.rules[rule].tried += 1;
        counters.rules[rule].inclusive.enter(&counters.cost);
        frame.node = counters.tree.descend(frame.family_node, Label::Rule(rule));
        counters.tree.nodes[frame.node as usize].tries += 1;
        search.matching = Some(rule);
    }

    fn exit(&mut self, slot: u32, leaves_choice: bool) {
        let Self { counters, search, .. } = self;
        let chain = &mut search.goals.chains[slot as usize];
        chain.derived_at_exit = search.derivation.length;
        for frame in &mut search.goals.frames[chain.frames.clone()] {
            frame.has_exited = true;
            let family = &mut counters.families[frame.family];
            family.exits += frame.goals;
            if let Some(attempt) = frame.attempt {
                family.open_exits += u64::from(attempt.has_more && leaves_choice);
                family.retry_exits += if attempt.is_retry { frame.goals } else { 0 };
                counters.rules[attempt.rule].successes += frame.goals;
            }
            conclude(counters, &mut search.repeats, frame);
        }
    }

    fn redo(&mut self, slot: u32) {
        let Self { counters, search, .. } = self;
        let chain = &search.goals.chains[slot as usize];
        // What came after the exit was not done under these goals.
        counters.cost.wasted_calls += search.derivation.undo_to(chain.derived_at_exit);
        for frame in &search.goals.frames[chain.frames.clone()] {
            counters.families[frame.family].redos += frame.goals;
            each_inclusive(counters, frame, Inclusive::enter);
        }
    }

    fn fail(&mut self, goal: &Goal) {
        let Self { counters, search, .. } = self;
        let chain = search.goals.chains[goal.slot as usize].frames.clone();
        for frame in search.goals.frames[chain].iter_mut().rev() {
            counters.families[frame.family].failures += frame.goals;
            counters.cost.wasted_calls += search.derivation.undo_to(frame.derived);
            conclude(counters, &mut search.repeats, frame);
        }
        if goal.parent.is_none() {
            counters.cost.wasted_calls += search.derivation.undo_to(0);
        }
    }
}

/// The slot of the goal that was being solved up to a port.
fn solved_until(port: Port, goal: &Goal) -> Option<u32> {
    match port {
        Port::Call { replaces_caller: false, .. } | Port::Redo | Port::Resume => goal.parent,
        _ => Some(goal.slot),
    }
}

/// `None` for an assumption.
fn clause_of(candidate: Candidate) -> Option<ConstId> {
    match candidate {
        Candidate::Clause(constant) => Some(ConstId(constant)),
        Candidate::Assumption { .. } => None,
    }
}

/// A goal leaves the path, by exit or by failure.
fn conclude(counters: &mut Counters, repeats: &mut Repeats, frame: &mut Frame) {
    if let Some(hash) = frame.hash.take() {
        repeats.measure(hash, counters.cost.calls - frame.calls_before);
    }
    each_inclusive(counters, frame, Inclusive::leave);
}

/// Enters or leaves all that is charged for the work under a goal.
fn each_inclusive(counters: &mut Counters, frame: &Frame, visit: impl Fn(&mut Inclusive, &Cost)) {
    visit(&mut counters.families[frame.family].inclusive, &counters.cost);
    if let Some(attempt) = frame.attempt {
        visit(&mut counters.rules[attempt.rule].inclusive, &counters.cost);
    }
    if let Some(entry) = frame.repeat {
        visit(&mut counters.repeated_premises[entry].inclusive, &counters.cost);
    }
}
