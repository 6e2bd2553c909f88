//! Output coverage: no premise can fail because its result does not fit the pattern that awaits it.

use super::matching::Pattern;
use super::search::{Goal, Search};
use super::{positions, world};
use crate::lf::{Arguments, Head, Node, Term};
use crate::meta::clause::Formula;
use crate::meta::fault::Checked;
use crate::meta::unifier::{Scope, Unifier};
use crate::syntax::ast::Mode;

/// A rule, with one of the unifier's variables for each binder in or around it, by level.
pub(in crate::meta) struct Premises<'u, 't> {
    unifier: &'u mut Unifier<'t>,
    variables: Vec<u32>,
    terms: Vec<Term>,
}

impl<'u, 't> Premises<'u, 't> {
    /// `around` has the variables for the binders of the block that the rule is in, if it is.
    pub(in crate::meta) fn new(
        unifier: &'u mut Unifier<'t>,
        rule: Formula<'_>,
        around: std::ops::Range<u32>,
    ) -> Self {
        let mut variables: Vec<_> = around.take(rule.level()).collect();
        let mut terms: Vec<_> = variables.iter().map(|&variable| unifier.term(variable)).collect();
        let (classifier, first) =
            (unifier.store.instantiate(rule.binder().domain, &terms), unifier.count());
        terms.extend(unifier.instantiate(&Scope::default(), classifier).0);
        variables.extend(first..unifier.count());
        Self { unifier, variables, terms }
    }

    /// Checks a premise that is total in `modes`. `has_value` is by level.
    pub(in crate::meta) fn check(
        &mut self,
        premise: Formula<'_>,
        modes: &[Mode],
        has_value: &[bool],
    ) -> Checked {
        let (snapshot, mark) = (self.unifier.snapshot, self.unifier.mark());
        let goal = self.goal(premise, modes);
        let pattern = self.pattern(premise, has_value);
        let search = Search::new(self.unifier, world(snapshot, goal.family)?, &goal);
        let missing = search.run(pattern.as_slice())?;
        self.unifier.undo(mark);
        let name = snapshot.name(goal.family);
        missing.report(
            |cases| format!("this premise does not cover the outputs of `{name}`: {cases} missing"),
            |premise| match goal.scope.binders[..] {
                [] => format!("<- {premise}"),
                _ => format!("<- ({premise})"),
            },
        )
    }

    /// The premise with the most general outputs.
    fn goal(&mut self, premise: Formula<'_>, modes: &[Mode]) -> Goal {
        let family = premise.atom(&self.unifier.store).family;
        let (scope, target) =
            self.unifier.enter(self.unifier.classifier(self.variables[premise.level()]));
        let Node::App(_, spine) = self.unifier.store.node(target) else {
            unreachable!("a type ends in a family")
        };
        let (mut arguments, matched) =
            (self.unifier.store.arguments(spine), positions(modes, Mode::Output));
        let kind = self.unifier.snapshot.signature.constant(family).classifier;
        let (binders, _) = self.unifier.store.telescope(kind);
        for &position in &matched {
            let classifier =
                self.unifier.store.instantiate(binders[position].domain, &arguments[..position]);
            arguments[position] = self.unifier.fresh(&scope, classifier);
        }
        Goal { family, scope, ground: arguments.clone(), arguments, matched }
    }

    /// A premise in which only the variables that have no value yet can match anything.
    fn pattern(&mut self, premise: Formula<'_>, has_value: &[bool]) -> Option<Pattern> {
        let depth = premise.level();
        let mut values = Arguments::from_slice(&self.terms[..depth]);
        for level in (0..depth).filter(|&level| !has_value[level]) {
            let (head, variable) = (Head::Bound((depth - 1 - level) as u32), self.variables[level]);
            values[level] =
                self.unifier.store.eta_expand(head, &[], self.unifier.classifier(variable));
        }
        let premise = self.unifier.store.instantiate(premise.binder().domain, &values);
        Some(Pattern { variables: depth as u32, ..Pattern::head_of(&self.unifier.store, premise)? })
    }
}
