//! Describing one goal of a search, and how the search came to it.

use std::ops::ControlFlow;

use lfvm_bytecode_format::Set;
use lfvm_bytecode_format::answer::{Answer, Head, TermId};
use lfvm_vm::{Candidate, Goal, Machine, Observer, Port, Stop, View};

use crate::search::{Problem, Watcher};
use crate::trace::{Declaration, Narrator};

/// About how many symbols to show of each argument.
const SIZE: usize = 24;
/// How many links of a long chain to show at its inner and its outer end.
const INNERMOST: usize = 5;
const OUTERMOST: usize = 2;
const MOST_ASSUMPTIONS: usize = 4;
/// How many of the newest assumptions to choose those from.
const RECENT: u32 = 256;

/// Runs a search up to the call of a goal, and stops there with notes on it.
pub(super) struct Reporter {
    unfold: bool,
    step: u64,
    /// One for each stage under way.
    stages: Vec<Tree>,
    pub(super) notes: Vec<String>,
}

impl Reporter {
    pub(super) fn new(unfold: bool, step: u64) -> Self {
        Self { unfold, step, stages: Vec::new(), notes: Vec::new() }
    }
}

impl Watcher for Reporter {
    fn begin(&mut self, _: &Problem, _: &Machine) {
        self.stages.push(Tree::default());
    }

    fn advance(&mut self, problem: &mut Problem, machine: &mut Machine) -> Result<bool, Stop> {
        let Self { unfold, step, ref mut stages, ref mut notes } = *self;
        let Some(Tree { goals, path }) = stages.last_mut() else { return Ok(false) };
        machine.next_observed(&mut Account { problem, unfold, step, goals, path, notes })
    }

    fn end(&mut self, _: &Problem, _: &Machine) {
        self.stages.pop();
    }
}

#[derive(Default)]
struct Tree {
    /// By slot, each with the last candidate that was tried for it.
    goals: Vec<(Goal, Option<Candidate>)>,
    path: Vec<u32>,
}

/// A reporter at work on one stage.
struct Account<'a, 'p> {
    problem: &'a Problem<'p>,
    unfold: bool,
    step: u64,
    goals: &'a mut Vec<(Goal, Option<Candidate>)>,
    path: &'a mut Vec<u32>,
    notes: &'a mut Vec<String>,
}

impl Account<'_, '_> {
    fn describe(&self, blamed: Goal, view: &mut View) -> Result<Vec<String>, Stop> {
        let problem = self.problem;
        let mut narrator = Narrator::new(problem, view, self.unfold, SIZE);
        let path: Vec<_> = self.path.iter().map(|&slot| self.goals[slot as usize]).collect();
        let mut parent = None;
        for &(goal, candidate) in &path {
            narrator.enter(problem, view.code(), std::mem::replace(&mut parent, candidate), goal);
        }
        let goal = narrator.goal(problem, view, blamed)?;
        let mut notes = vec![match path.len() {
            1 => format!("no clause matches `{goal}`"),
            _ => format!("the search got furthest with `{goal}`, which no clause matches"),
        }];
        for position in relevant_assumptions(blamed, view)? {
            let assumption = narrator.assumption(problem, view, position)?;
            notes.extend(assumption.map(|it| format!("nor does the assumption `{it}`")));
        }

        let mut chain = String::new();
        let links = path.len() - 1;
        let omitted = links.saturating_sub(INNERMOST + OUTERMOST);
        let skipped = INNERMOST..if omitted > 1 { INNERMOST + omitted } else { INNERMOST };
        for (index, link) in path.windows(2).rev().enumerate() {
            let [(goal, candidate), (premise, _)] = [link[0], link[1]];
            if !skipped.contains(&index) {
                let source = Declaration::of(problem, view.code(), candidate);
                let is_assumed = matches!(candidate, Some(Candidate::Assumption { .. }));
                let assumed = if is_assumed { "an assumption of " } else { "" };
                let goal = narrator.goal(problem, &mut view.of(goal), goal)?;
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

/// The positions of a few assumptions of the goal's family: those that share a parameter with it,
/// then those that mention none, each newest first.
fn relevant_assumptions(goal: Goal, view: &mut View) -> Result<Vec<u32>, Stop> {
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
            && view.code().assumptions[id.0 as usize].family == goal.family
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

impl Observer for Account<'_, '_> {
    fn keeps_arguments(&self) -> bool {
        true
    }

    fn port(&mut self, port: Port, goal: Goal, view: &mut View<'_>) -> ControlFlow<()> {
        match port {
            Port::Call(_) => {
                self.goals.truncate(goal.slot as usize);
                self.goals.push((goal, None));
                self.path.push(goal.slot);
                if view.steps() == self.step {
                    *self.notes = self.describe(goal, view).unwrap_or_default();
                    return ControlFlow::Break(());
                }
            }
            Port::Attempt { candidate, .. } => self.goals[goal.slot as usize].1 = Some(candidate),
            Port::Matched | Port::Answer { .. } => {}
            Port::Consume | Port::Resume { .. } => return ControlFlow::Break(()),
            Port::Redo => self.path.push(goal.slot),
            Port::Exit { .. } | Port::Fail => _ = self.path.pop(),
        }
        ControlFlow::Continue(())
    }
}
