//! Describing one goal of a search, and how the search came to it.

use std::ops::ControlFlow;

use lfvm_bytecode_format::Set;
use lfvm_bytecode_format::answer::{Answer, Head, TermId};
use lfvm_compiler::lf::ConstId;
use lfvm_vm::{Candidate, Goal, Machine, Observer, Port, Stop, View};

use crate::goal_printer::{Declaration, GoalPrinter};
use crate::search::{Problem, Watcher};

/// About how many symbols to show of each argument.
const SIZE: usize = 24;
/// How many links of a long chain to show at its inner and its outer end.
const INNERMOST: usize = 5;
const OUTERMOST: usize = 2;
const MOST_ASSUMPTIONS: usize = 4;
/// How many of the newest assumptions to choose those from.
const RECENT: u32 = 256;

/// Runs a search up to the call of a goal, and stops there with notes on it.
pub(super) struct Describer {
    unfold: bool,
    step: u64,
    pub(super) notes: Vec<String>,
}

impl Describer {
    pub(super) fn new(unfold: bool, step: u64) -> Self {
        Self { unfold, step, notes: Vec::new() }
    }

    fn describe(&self, problem: &Problem, view: &mut View) -> Result<Vec<String>, Stop> {
        let mut printer = GoalPrinter::new(problem, view, self.unfold, SIZE);
        // The blamed goal comes first.
        let path: Vec<Goal> = view.path().copied().collect();
        path.iter().rev().for_each(|goal| printer.enter(problem, &view.of(goal)));
        let goal = printer.goal(problem, view)?;
        let family = ConstId(view.goal().family.0);
        let verdict = match problem.program.signature.builtin(family) {
            Some(_) => Some(verdict(problem, &view.arguments()?)),
            None => None,
        };
        let mut notes = vec![match (path.len(), verdict) {
            (1, None) => format!("no clause matches `{goal}`"),
            (1, Some(verdict)) => format!("`{goal}` {verdict}"),
            _ => {
                let verdict = verdict.unwrap_or("no clause matches");
                format!("the search got furthest with `{goal}`, which {verdict}")
            }
        }];
        for position in relevant_assumptions(view)? {
            let assumption = printer.assumption(problem, view, position)?;
            notes.extend(assumption.map(|it| match verdict {
                None => format!("nor does the assumption `{it}`"),
                Some(_) => format!("a domain's solver does not use the assumption `{it}`"),
            }));
        }

        let mut chain = String::new();
        let links = path.len() - 1;
        let omitted = links.saturating_sub(INNERMOST + OUTERMOST);
        let skipped = INNERMOST..if omitted > 1 { INNERMOST + omitted } else { INNERMOST };
        for (index, link) in path.windows(2).enumerate() {
            let (premise, goal) = (&link[0], &link[1]);
            if !skipped.contains(&index) {
                let source = Declaration::of(problem, view.code(), goal.candidate);
                let is_assumed = matches!(goal.candidate, Some(Candidate::Assumption { .. }));
                let assumed = if is_assumed { "an assumption of " } else { "" };
                let goal = printer.goal(problem, &mut view.of(goal))?;
                let premise = premise.premise + 1;
                chain += &format!("\n  premise {premise} of {assumed}{source}, for `{goal}`");
            } else if index == skipped.start {
                chain += &format!("\n  ... {omitted} more ...");
            }
        }
        notes.extend(
            (links > 0).then(|| format!("it was reached through, innermost first:{chain}")),
        );
        Ok(notes)
    }
}

/// What to say of a domain's relation that fails on these arguments.
fn verdict(problem: &Problem, arguments: &Answer) -> &'static str {
    let is_declared = |id| problem.program.signature.builtin(ConstId(id)).is_none();
    let (mut pending, mut seen) = (arguments.bindings.clone(), Set::default());
    let mut verdict = "is false";
    while let Some(id) = pending.pop() {
        match arguments.term(id) {
            (Head::Variable { .. }, _) => verdict = "cannot hold under the constraints so far",
            (Head::Name(_), _) => return "does not follow, as a parameter has no known value",
            (Head::Constant(id), _) if is_declared(id) => {
                return "does not follow, as a declared constant has no known value";
            }
            (_, parts) => pending.extend(parts.iter().filter(|&&it| seen.insert(it))),
        }
    }
    verdict
}

/// The positions of a few assumptions of the goal's family: those that share a parameter with it,
/// then those that mention none, each newest first.
fn relevant_assumptions(view: &mut View) -> Result<Vec<u32>, Stop> {
    let goal = *view.goal();
    let parameters = |answer: &Answer| -> Set<u32> {
        let mut pending: Vec<(TermId, u32)> =
            answer.bindings.iter().map(|&root| (root, goal.names)).collect();
        let (mut seen, mut names) = (Set::default(), Set::default());
        while let Some((id, mut ceiling)) = pending.pop() {
            let (head, arguments) = answer.term(id);
            match head {
                _ if !seen.insert((id, ceiling)) => continue,
                Head::Name(name) if name < ceiling => _ = names.insert(name),
                Head::Lambda(name) => ceiling = ceiling.min(name),
                _ => {}
            }
            pending.extend(arguments.iter().map(|&argument| (argument, ceiling)));
        }
        names
    };
    let mentioned = parameters(&view.arguments()?);
    let (mut sharing, mut general) = (Vec::new(), Vec::new());
    for position in (goal.assumptions.saturating_sub(RECENT)..goal.assumptions).rev() {
        if let Some((id, values)) = view.assumption(position)?
            && view.code().assumption(id).family.id == goal.family
        {
            let own = parameters(&values);
            if own.is_empty() {
                general.push(position);
            } else if !own.is_disjoint(&mentioned) {
                sharing.push(position);
            }
        }
    }
    Ok(sharing.into_iter().chain(general).take(MOST_ASSUMPTIONS).collect())
}

impl Watcher for Describer {
    fn advance(&mut self, problem: &mut Problem, machine: &mut Machine) -> Result<bool, Stop> {
        machine.next_observed(&mut Describing { describer: self, problem })
    }
}

/// A describer at work on one conjunct.
struct Describing<'d, 'p> {
    describer: &'d mut Describer,
    problem: &'d Problem<'p>,
}

impl Observer for Describing<'_, '_> {
    fn keeps_arguments(&self) -> bool {
        true
    }

    fn port(&mut self, port: Port, goal: &Goal, view: &mut View<'_>) -> ControlFlow<()> {
        let Self { describer, problem } = self;
        match port {
            Port::Call { .. } if goal.step == describer.step => {
                describer.notes = describer.describe(problem, view).unwrap_or_default();
                ControlFlow::Break(())
            }
            Port::Consume | Port::Resume => ControlFlow::Break(()),
            _ => ControlFlow::Continue(()),
        }
    }
}
