//! What each port adds to the ledger.

use std::ops::ControlFlow;

use lfvm_compiler::lf::ConstId;
use lfvm_vm::{Candidate, Goal, Observer, Port, Selection, View};

use super::clock::Clock;
use super::cost::{Cost, Inclusive};
use super::ledger::{Ledger, Rule};
use super::path::{Attempt, Derivation, Frame, Path};
use super::premises::Premises;
use super::selections::Selections;
use super::sightings::Sightings;
use super::tree::{Label, Tree};
use crate::search::Problem;

/// What is kept only while one machine lasts.
#[derive(Default)]
pub struct SearchState {
    pub derivation: Derivation,
    pub selections: Selections,
    pub sightings: Sightings,
    /// The calls of goals without a table.
    pub steps: u64,
    path: Path,
    premises: Premises,
    /// The rule whose head is being matched.
    matching: Option<u32>,
    /// The cells that have been charged for.
    heap_cells: u64,
}

pub struct Recorder<'r> {
    pub problem: &'r Problem<'r>,
    pub ledger: &'r mut Ledger,
    pub clock: &'r mut Clock,
    pub search: &'r mut SearchState,
}

impl Observer for Recorder<'_> {
    fn folds_last_calls(&self) -> bool {
        true
    }

    /// The rest is bounded by a constant, or by the size of the program.
    fn bytes(&self) -> usize {
        self.search.path.bytes() + self.search.premises.bytes()
    }

    fn port(&mut self, port: Port, goal: Goal, view: &mut View<'_>) -> ControlFlow<()> {
        let nanoseconds = self.clock.sample();
        self.charge(nanoseconds, view.counts().cells_allocated);
        if let Some(rule) = self.search.matching.take() {
            self.ledger.rules[rule].head_failures += u64::from(port != Port::Matched);
        }
        match port {
            Port::Call(selection) => self.call(goal, selection, view),
            Port::Attempt { candidate, has_more } => {
                self.attempt(goal.slot, clause_of(candidate, view), has_more);
            }
            Port::Matched | Port::Answer { is_new: false } => {}
            // Tables keep this work, whatever backtracking does.
            Port::Consume | Port::Answer { is_new: true } => self.search.derivation.answer(),
            Port::Resume { candidate, .. } => self.resume(goal, candidate, view),
            Port::Exit { leaves_choice } => self.exit(goal.slot, leaves_choice),
            Port::Redo => self.redo(goal.slot),
            Port::Fail => self.fail(goal.slot),
        }
        // The time that it takes to keep count is no one's.
        self.clock.sample();
        ControlFlow::Continue(())
    }
}

impl Recorder<'_> {
    /// Charges the goal being solved for the time, and for the cells allocated since the last port.
    pub fn charge(&mut self, nanoseconds: u64, cells_allocated: u64) {
        let heap_cells = cells_allocated.saturating_sub(self.search.heap_cells);
        if nanoseconds == 0 && heap_cells == 0 {
            return;
        }
        self.search.heap_cells += heap_cells;
        let cost = Cost { nanoseconds, heap_cells, ..Cost::default() };
        self.ledger.cost += cost;
        let frame = self.search.path.last();
        let node = &mut self.ledger.tree.nodes[frame.map_or(Tree::ROOT, |it| it.node) as usize];
        node.nanoseconds += nanoseconds;
        node.heap_cells += heap_cells;
        if let Some(frame) = frame {
            self.ledger.families[frame.family].own += cost;
            if let Some(attempt) = frame.attempt {
                self.ledger.rules[attempt.rule].own += cost;
            }
        }
    }

    /// Closes the accounts of the goals that a stopped search was solving.
    pub fn abandon(&mut self) {
        let path = &mut self.search.path;
        for slot in path.slots.drain(..) {
            for frame in &path.frames[path.chains[slot as usize].frames.clone()] {
                each_account(self.ledger, frame, Inclusive::leave);
            }
        }
    }

    fn call(&mut self, goal: Goal, selection: Selection, view: &mut View) {
        let constant = ConstId(view.code().family(goal.family).constant);
        let family = self.ledger.families.number(constant);
        // A tabled goal is not solved again, however often it is posed.
        let may_repeat = !selection.is_tabled;
        let repeat =
            if may_repeat && goal.premise == 0 { self.repeat(goal, constant, view) } else { None };
        let Self { problem, ledger, search, .. } = self;
        search.premises.forget(goal.slot);
        search.selections.note(ledger, view.code(), family, selection);
        search.steps += u64::from(may_repeat);
        search.derivation.length += 1;
        let caller_node = search.path.last().map_or(Tree::ROOT, |caller| caller.node);
        let node = ledger.tree.descend(caller_node, Label::Family(family));
        let frame = Frame {
            family,
            attempt: None,
            goals: 1,
            family_node: node,
            node,
            derived: search.derivation.length,
            has_exited: false,
            repeat,
            sighting: may_repeat.then(|| search.sightings.note(problem, goal, view)).flatten(),
            calls_before: ledger.cost.calls,
        };
        each_account(ledger, &frame, Inclusive::enter);
        ledger.cost.calls += 1;
        ledger.families[family].calls += 1;
        if let Some(merged) = search.path.push(goal.slot, frame) {
            each_account(ledger, &merged, Inclusive::leave);
        }
    }

    /// Puts a goal back on the path, which counts as a redo.
    fn resume(&mut self, goal: Goal, candidate: Option<Candidate>, view: &View) {
        let Self { ledger, search, .. } = self;
        let constant = ConstId(view.code().family(goal.family).constant);
        let family = ledger.families.number(constant);
        let rule = candidate.map(|it| Rule { family: constant, clause: clause_of(it, view) });
        let rule = rule.map(|rule| ledger.rules.number(rule));
        search.premises.forget(goal.slot);
        let caller_node = search.path.last().map_or(Tree::ROOT, |caller| caller.node);
        let family_node = ledger.tree.descend(caller_node, Label::Family(family));
        let frame = Frame {
            family,
            attempt: rule.map(|rule| Attempt { rule, has_more: false, is_retry: true }),
            goals: 1,
            family_node,
            node: rule.map_or(family_node, |it| ledger.tree.descend(family_node, Label::Rule(it))),
            derived: search.derivation.length,
            has_exited: false,
            repeat: None,
            sighting: None,
            calls_before: ledger.cost.calls,
        };
        each_account(ledger, &frame, Inclusive::enter);
        ledger.families[family].redos += 1;
        search.path.push(goal.slot, frame);
    }

    /// Counts a first premise that an earlier clause posed too, and returns its entry.
    fn repeat(&mut self, goal: Goal, family: ConstId, view: &mut View) -> Option<u32> {
        let Self { ledger, search, .. } = self;
        let owner = *search.path.slots.last()?;
        let Attempt { rule, has_more, .. } = search.path.last()?.attempt?;
        let earlier = search.premises.compare((owner, rule), has_more, goal, view)?;
        let entry = ledger.repeated_premises.number((ledger.rules.key(rule).family, family));
        let repeated = &mut ledger.repeated_premises[entry];
        repeated.count += 1;
        for rule in [earlier, rule] {
            if let Err(place) = repeated.rules.binary_search(&rule) {
                repeated.rules.insert(place, rule);
            }
        }
        Some(entry)
    }

    fn attempt(&mut self, slot: u32, clause: Option<ConstId>, has_more: bool) {
        let Self { ledger, search, .. } = self;
        let frame = search.path.last_in(slot);
        let rule = ledger.rules.number(Rule { family: ledger.families.key(frame.family), clause });
        let family = &mut ledger.families[frame.family];
        family.retries += u64::from(frame.has_exited);
        match frame.attempt.replace(Attempt { rule, has_more, is_retry: frame.has_exited }) {
            None => family.choice_points += u64::from(has_more),
            Some(given_up) => {
                ledger.cost.wasted_calls += search.derivation.undo_to(frame.derived);
                ledger.rules[given_up.rule].inclusive.leave(&ledger.cost);
                search.premises.forget(slot + 1);
            }
        }
        ledger.rules[rule].tried += 1;
        ledger.rules[rule].inclusive.enter(&ledger.cost);
        frame.node = ledger.tree.descend(frame.family_node, Label::Rule(rule));
        ledger.tree.nodes[frame.node as usize].tries += 1;
        search.matching = Some(rule);
    }

    fn exit(&mut self, slot: u32, leaves_choice: bool) {
        let Self { ledger, search, .. } = self;
        search.path.slots.pop();
        let chain = &mut search.path.chains[slot as usize];
        chain.derived_at_exit = search.derivation.length;
        for frame in &mut search.path.frames[chain.frames.clone()] {
            frame.has_exited = true;
            let family = &mut ledger.families[frame.family];
            family.exits += frame.goals;
            if let Some(attempt) = frame.attempt {
                family.open_exits += u64::from(attempt.has_more && leaves_choice);
                family.retry_exits += if attempt.is_retry { frame.goals } else { 0 };
                ledger.rules[attempt.rule].successes += frame.goals;
            }
            conclude(ledger, &mut search.sightings, frame);
        }
    }

    fn redo(&mut self, slot: u32) {
        let Self { ledger, search, .. } = self;
        search.path.slots.push(slot);
        let chain = &search.path.chains[slot as usize];
        // What came after the exit was not done under these goals.
        ledger.cost.wasted_calls += search.derivation.undo_to(chain.derived_at_exit);
        for frame in &search.path.frames[chain.frames.clone()] {
            ledger.families[frame.family].redos += frame.goals;
            each_account(ledger, frame, Inclusive::enter);
        }
    }

    fn fail(&mut self, slot: u32) {
        let Self { ledger, search, .. } = self;
        search.path.slots.pop();
        let chain = search.path.chains[slot as usize].frames.clone();
        for frame in search.path.frames[chain].iter_mut().rev() {
            ledger.families[frame.family].failures += frame.goals;
            ledger.cost.wasted_calls += search.derivation.undo_to(frame.derived);
            conclude(ledger, &mut search.sightings, frame);
        }
        if search.path.slots.is_empty() {
            ledger.cost.wasted_calls += search.derivation.undo_to(0);
        }
    }
}

/// `None` for an assumption.
fn clause_of(candidate: Candidate, view: &View) -> Option<ConstId> {
    match candidate {
        Candidate::Clause(index) => Some(ConstId(view.code().clauses[index as usize].constant)),
        Candidate::Assumption { .. } => None,
    }
}

/// A goal leaves the path, by exit or by failure.
fn conclude(ledger: &mut Ledger, sightings: &mut Sightings, frame: &mut Frame) {
    if let Some(hash) = frame.sighting.take() {
        sightings.measure(hash, ledger.cost.calls - frame.calls_before);
    }
    each_account(ledger, frame, Inclusive::leave);
}

/// Enters or leaves all that is charged for the work under a goal.
fn each_account(ledger: &mut Ledger, frame: &Frame, visit: impl Fn(&mut Inclusive, &Cost)) {
    visit(&mut ledger.families[frame.family].inclusive, &ledger.cost);
    if let Some(attempt) = frame.attempt {
        visit(&mut ledger.rules[attempt.rule].inclusive, &ledger.cost);
    }
    if let Some(entry) = frame.repeat {
        visit(&mut ledger.repeated_premises[entry].inclusive, &ledger.cost);
    }
}
