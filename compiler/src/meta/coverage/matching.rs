//! Whether a goal is an instance of a pattern, and if not, which splits could make it one.

use smallvec::SmallVec;

use super::search::Goal;
use crate::hash::Map;
use crate::lf::{Binder, Head, Node, Spine, Store, Term};
use crate::meta::unifier::Unifier;
use crate::stack::deeper;

/// The arguments of an atom, under the goal's local parameters. The indices beyond those are the
/// pattern's own variables. Any [`Head::Free`] is the goal's, and matches only itself.
#[derive(Clone, Copy)]
pub(super) struct Pattern {
    pub(super) variables: u32,
    pub(super) arguments: Spine,
}

impl Pattern {
    pub(super) fn head_of(store: &Store<'_>, mut clause: Term) -> Option<Self> {
        let mut variables = 0;
        loop {
            match store.node(clause) {
                Node::Pi(_, body) => (variables, clause) = (variables + 1, body),
                Node::App(_, arguments) => return Some(Self { variables, arguments }),
                _ => return None,
            }
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Match {
    Covers,
    /// It may cover an instance of the goal.
    Open,
    /// It covers no instance of the goal.
    Clash,
}

/// A part of the goal against a variable of the pattern, under `depth` local parameters.
#[derive(Clone, Copy)]
struct Equation {
    subject: Term,
    variable: u32,
    arguments: Spine,
    depth: u32,
}

#[derive(Default)]
pub(super) struct Matcher {
    /// The goal's variables that stand where an open pattern is rigid.
    pub(super) candidates: Vec<u32>,
    equations: Vec<Equation>,
    /// Closed values for the pattern's variables. The domains of their λs mean nothing.
    values: Vec<Option<Term>>,
    /// The outcome of each comparison that unfolding has led to. Bodies repeat them.
    unfolded: Map<(Term, Term, u32), bool>,
    is_open: bool,
}

impl Matcher {
    pub(super) fn run(
        &mut self,
        unifier: &mut Unifier<'_>,
        goal: &Goal,
        pattern: Pattern,
    ) -> Match {
        self.equations.clear();
        self.unfolded.clear();
        self.is_open = false;
        let (depth, earlier) = (goal.scope.binders.len() as u32, self.candidates.len());
        // The last arguments are the explicit ones, which are the most likely to clash.
        let agree = goal.matched.iter().rev().all(|&position| {
            let argument = unifier.store.spine(pattern.arguments)[position];
            self.compare(unifier, goal.arguments[position], argument, depth)
        });
        if !agree {
            self.candidates.truncate(earlier);
            return Match::Clash;
        }
        if self.is_open {
            return Match::Open;
        }
        self.values.clear();
        self.values.resize(pattern.variables as usize, None);
        let is_solved = self.solve(unifier);
        self.candidates.truncate(earlier);
        if is_solved { Match::Covers } else { Match::Open }
    }

    /// Compares the rigid parts and leaves equations for the rest. False if they clash.
    fn compare(
        &mut self,
        unifier: &mut Unifier<'_>,
        subject: Term,
        pattern: Term,
        depth: u32,
    ) -> bool {
        if subject == pattern {
            return true;
        }
        if let Node::App(Head::Bound(index), arguments) = unifier.store.node(pattern)
            && let Some(variable) = index.checked_sub(depth)
        {
            self.equations.push(Equation { subject, variable, arguments, depth });
            return true;
        }
        if !unifier.spend() {
            self.is_open = true;
            return true;
        }
        let (subject, normal) = (unifier.head_normal(subject), unifier.head_normal(pattern));
        match (unifier.store.node(subject), unifier.store.node(normal)) {
            _ if normal != pattern => self.compare(unifier, subject, normal, depth),
            _ if subject == pattern => true,
            (Node::Lam(_, body), Node::Lam(_, other)) => {
                deeper(|| self.compare(unifier, body, other, depth + 1))
            }
            (Node::App(head, spine), Node::App(other, other_spine)) if head == other => {
                let agree = deeper(|| {
                    (0..unifier.store.spine(spine).len()).rev().all(|position| {
                        let [subject, pattern] =
                            [spine, other_spine].map(|it| unifier.store.spine(it)[position]);
                        self.compare(unifier, subject, pattern, depth)
                    })
                });
                // An instance of a variable may ignore the arguments that clash.
                let may_agree =
                    !agree && matches!(head, Head::Free(it) if unifier.instance(it).is_none());
                self.is_open |= may_agree;
                agree || may_agree
            }
            (Node::App(head, _), Node::App(other, _)) => {
                if let Some((subject, pattern)) = unifier.unfold_either(subject, pattern) {
                    let key = (subject, pattern, depth);
                    return self.unfolded.get(&key).copied().unwrap_or_else(|| {
                        let agree = deeper(|| self.compare(unifier, subject, pattern, depth));
                        self.unfolded.insert(key, agree);
                        agree
                    });
                }
                self.is_open = true;
                match (head, other) {
                    (Head::Free(variable), _) if unifier.instance(variable).is_none() => {
                        self.candidates.push(variable);
                        true
                    }
                    (Head::Free(_), Head::Free(_)) => true,
                    (_, Head::Free(variable)) => unifier.instance(variable).is_none(),
                    _ => false,
                }
            }
            _ => false,
        }
    }

    /// Gives each variable its value at a strict occurrence, and checks the other occurrences.
    fn solve(&mut self, unifier: &mut Unifier<'_>) -> bool {
        let mut waiting: SmallVec<[Equation; 4]> = SmallVec::new();
        loop {
            let mut has_assigned = false;
            while let Some(equation) = self.equations.pop() {
                let Equation { subject, variable, arguments, depth } = equation;
                if let Some(value) = self.values[variable as usize] {
                    let instance = unifier.store.apply(value, &unifier.store.arguments(arguments));
                    if !self.compare(unifier, subject, instance, depth) || self.is_open {
                        return false;
                    }
                } else if let Some(locals) = unifier.pattern(arguments)
                    && locals.iter().all(|&index| index < depth)
                {
                    let Some(body) = unifier.abstract_over(subject, &locals) else { return false };
                    let close = |body, _| {
                        let domain = unifier.store.type_kind();
                        unifier.store.lam(Binder { name: None, domain }, body)
                    };
                    self.values[variable as usize] = Some(locals.iter().fold(body, close));
                    has_assigned = true;
                } else {
                    waiting.push(equation);
                }
            }
            if waiting.is_empty() || !has_assigned {
                return waiting.is_empty();
            }
            self.equations.extend(waiting.drain(..));
        }
    }
}
