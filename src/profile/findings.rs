//! Conclusions in plain words. They rest on counts alone, so they are the same in every run.

use std::cmp::Reverse;

use lfvm_bytecode_format::{Map, Set};
use lfvm_compiler::lf::ConstId;
use serde::Serialize;

use super::message::Message;
use super::record::{Counters, FamilyCounts, RepeatedGoal, RepeatedPremises};
use super::render::units::{count, percent, quantity};
use super::report::Site;
use crate::Program;

/// A finding must weigh at least one part in this many of all inferences.
const LEAST_SHARE: u64 = 20;
/// Fewer choice points or failed heads than this are no pattern.
const SEVERAL: u64 = 8;
/// How many clauses a message names.
const MOST_NAMED: usize = 6;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum Kind {
    RepeatedPremise,
    RepeatedGoal,
    UnindexedCalls,
    FruitlessChoices,
}

#[derive(Debug, Serialize)]
pub struct Finding<'p> {
    pub kind: Kind,
    pub family: Site<'p>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub clauses: Vec<Site<'p>>,
    /// How many times it happened.
    pub count: u64,
    pub message: Message<'p>,
    pub advice: &'static str,
    /// Roughly the inferences that it cost.
    #[serde(skip)]
    weight: u64,
}

impl<'p> Finding<'p> {
    /// The declarations that would have to change.
    pub fn blamed(&self) -> &[Site<'p>] {
        if self.clauses.is_empty() { std::slice::from_ref(&self.family) } else { &self.clauses }
    }
}

/// Causes come before their symptoms, and then the heaviest first.
pub fn find<'p>(counters: &Counters, program: &'p Program) -> Vec<Finding<'p>> {
    let mut head_failures = Map::<ConstId, u64>::default();
    for (rule, counts) in counters.rules.entries() {
        *head_failures.entry(rule.family).or_default() += counts.head_failures;
    }
    let analysis = Analysis { counters, program };
    let premises = counters.repeated_premises.entries().iter();
    let mut findings: Vec<_> =
        premises.map(|(ids, it)| analysis.repeated_premise(*ids, it)).collect();
    findings.extend(counters.repeated_goals.iter().map(|goal| analysis.repeated_goal(goal)));
    for (family, counts) in counters.families.entries() {
        let head_failures = head_failures.get(family).copied().unwrap_or(0);
        findings.extend(analysis.unindexed_calls(*family, counts, head_failures));
        findings.extend(analysis.fruitless_choices(*family, counts));
    }
    findings.retain(|it| it.weight.saturating_mul(LEAST_SHARE) >= counters.cost.calls);
    findings.sort_by_key(|it| (it.kind, Reverse(it.weight), it.family.order()));
    let mut said = Set::default();
    findings.retain(|it| it.kind != Kind::RepeatedGoal || said.insert(it.family.span));
    findings
}

struct Analysis<'l, 'p> {
    counters: &'l Counters,
    program: &'p Program,
}

impl<'p> Analysis<'_, 'p> {
    fn repeated_premise(
        &self,
        (family, premise): (ConstId, ConstId),
        repeated: &RepeatedPremises,
    ) -> Finding<'p> {
        let site = |&rule| Site::of_rule(self.program, self.counters.rules.key(rule));
        let mut clauses: Vec<_> = repeated.rules.iter().map(site).collect();
        clauses.sort_by_key(Site::order);
        let (family, weight) = (Site::of(self.program, family), repeated.inclusive.total.calls);
        let start = Message::default().words("Clauses of ").name(family);
        let message = listed(start.words(" solve the same first premise again: "), &clauses)
            .words(". They posed a goal of ")
            .name(Site::of(self.program, premise))
            .words(format!(
                " that an earlier clause had just tried {}, which took {} of all inferences.",
                quantity(repeated.count, "time", "times"),
                percent(weight as f64, self.counters.cost.calls as f64),
            ));
        let advice = "Solve the premise once, in one clause, and pass its result to a new family \
                      that has a clause for each case.";
        let (kind, count) = (Kind::RepeatedPremise, repeated.count);
        Finding { kind, family, clauses, count, message, advice, weight }
    }

    fn repeated_goal(&self, goal: &RepeatedGoal) -> Finding<'p> {
        let family = Site::of(self.program, goal.family);
        let subject = match &goal.text {
            Some(text) => Message::default().words("The goal ").code(text, family),
            None => Message::default().words("One goal of ").name(family),
        };
        let message = subject.words(format!(
            " is solved over and over: {}{} times, at {} inferences each.",
            if goal.is_exact { "" } else { "at least " },
            count(goal.count),
            count(goal.calls_each),
        ));
        let advice = "Solve it once and pass the result along.";
        let (kind, count, weight) = (Kind::RepeatedGoal, goal.count, goal.calls);
        Finding { kind, family, clauses: Vec::new(), count, message, advice, weight }
    }

    fn unindexed_calls(
        &self,
        family: ConstId,
        counts: &FamilyCounts,
        head_failures: u64,
    ) -> Option<Finding<'p>> {
        let is_unindexed = 2 * counts.unindexed_calls >= counts.calls;
        let least = if is_unindexed { counts.calls / 2 } else { 2 * counts.calls };
        if head_failures < least.max(SEVERAL) {
            return None;
        }
        let family = Site::of(self.program, family);
        let calls = quantity(counts.calls, "call", "calls");
        let (before, after) = if is_unindexed {
            let unindexed = count(counts.unindexed_calls);
            ("No index helps ", format!(": nothing was ruled out in {unindexed} of {calls}"))
        } else {
            ("The index helps ", format!(" too little: it left many candidates in {calls}"))
        };
        let after = format!("{after}, and {} heads failed to match.", count(head_failures));
        let message = Message::default().words(before).name(family).words(after);
        let advice = "An index needs a constant in the clause's head where the goal has one too. \
                      It cannot use a repeated variable, or look under a λ.";
        let (kind, count) = (Kind::UnindexedCalls, head_failures);
        Some(Finding { kind, family, clauses: Vec::new(), count, message, advice, weight: count })
    }

    fn fruitless_choices(&self, family: ConstId, counts: &FamilyCounts) -> Option<Finding<'p>> {
        if counts.open_exits < SEVERAL || counts.retry_exits > 0 {
            return None;
        }
        let family = Site::of(self.program, family);
        let outcome = match counts.retries {
            0 => "The search never came back to them".into(),
            retries => format!(
                "The search came back and tried {}, in vain",
                quantity(retries, "more candidate", "more candidates")
            ),
        };
        let message = Message::default().name(family).words(format!(
            " leaves choice points that never yield an answer: it succeeded {} times with \
             candidates left. {outcome}.",
            count(counts.open_exits),
        ));
        let advice = "They hold on to memory. Make the clauses' heads differ in an input, or \
                      declare the family %deterministic if one answer is all that it should give.";
        let (kind, count) = (Kind::FruitlessChoices, counts.open_exits);
        Some(Finding { kind, family, clauses: Vec::new(), count, message, advice, weight: count })
    }
}

fn listed<'p>(mut message: Message<'p>, clauses: &[Site<'p>]) -> Message<'p> {
    for (index, &clause) in clauses.iter().enumerate().take(MOST_NAMED) {
        let separator = match index {
            0 => "",
            _ if index + 1 == clauses.len() => " and ",
            _ => ", ",
        };
        message = message.words(separator).name_and_place(clause);
    }
    match clauses.len().saturating_sub(MOST_NAMED) {
        0 => message,
        more => message.words(format!(" and {more} more")),
    }
}
