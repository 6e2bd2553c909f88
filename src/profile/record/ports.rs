//! What each port adds to the counters.

use lfvm_compiler::lf::ConstId;
use lfvm_vm::{Candidate, Goal, Machine, Selection, View};

use super::cost::{Cost, Inclusive};
use super::counters::{Counters, Rule};
use super::frames::{Attempt, Frame};
use super::lookups::{Call, Callee};
use super::recorder::Recorder;
use super::repeats::Repeats;
use super::tree::{Label, Tree};
use crate::search::Problem;

impl Recorder {
    /// Ends the inclusive costs of the goals that a stopped search was solving.
    pub fn abandon(&mut self, machine: &Machine) {
        for goal in machine.path() {
            self.search.goals.each_in(goal.slot, |it| leave(&mut self.counters, it));
        }
    }

    /// The slot of the `caller` is the goal's own if it has replaced that.
    #[inline(always)]
    pub(super) fn call(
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
    pub(super) fn resume(&mut self, goal: &Goal) {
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
    pub(super) fn attempt(&mut self, slot: u32, candidate: Candidate, has_more: bool) {
        let Self { counters, search, .. } = self;
        let frame = search.goals.last_in(slot);
        let (rule, node) = self.lookups.rule(frame, clause_of(candidate), counters);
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
    pub(super) fn exit(&mut self, slot: u32, leaves_choice: bool) {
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
    pub(super) fn redo(&mut self, slot: u32) {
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
    pub(super) fn fail(&mut self, goal: &Goal) {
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
