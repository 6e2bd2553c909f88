//! Output coverage: no premise can fail because its result does not fit the pattern that awaits it.

use super::patterns::{Pattern, Pool};
use super::search::{Goal, Search};
use super::{positions, world};
use crate::lf::{Arguments, Term};
use crate::meta::clause::Formula;
use crate::meta::fault::Checked;
use crate::meta::theory::Snapshot;
use crate::syntax::ast::Mode;
use crate::unify::Unifier;

/// A rule, with one of the unifier's variables for each binder in or around it, by level.
pub(in crate::meta) struct Premises<'u, 't> {
    snapshot: Snapshot<'t>,
    unifier: &'u mut Unifier<'t>,
    variables: Vec<u32>,
    /// What each is in a premise's pattern: itself once it has a value, and until then one of the
    /// pool, which matches anything.
    in_pattern: Vec<Term>,
    pool: Pool,
}

impl<'u, 't> Premises<'u, 't> {
    /// `around` has the variables for the binders of the block that the rule is in, if it is.
    pub(in crate::meta) fn new(
        snapshot: Snapshot<'t>,
        unifier: &'u mut Unifier<'t>,
        rule: Formula<'_>,
        around: std::ops::Range<u32>,
    ) -> Self {
        let mut variables: Vec<_> = around.take(rule.level()).collect();
        let mut in_pattern: Vec<_> = variables.iter().map(|&it| unifier.head(it)).collect();
        let (classifier, first) =
            (unifier.store.instantiate(rule.binder().domain, &in_pattern), unifier.count());
        unifier.open(classifier);
        variables.extend(first..unifier.count());
        let mut pool = Pool::new(unifier);
        in_pattern.extend(pool.take(unifier, variables.len() - in_pattern.len()));
        Self { snapshot, unifier, variables, in_pattern, pool }
    }

    /// Takes in that the variable at `level` has a value from now on.
    pub(in crate::meta) fn give(&mut self, level: usize) {
        self.in_pattern[level] = self.unifier.head(self.variables[level]);
    }

    /// Checks a premise that is total in `modes`.
    pub(in crate::meta) fn check(&mut self, premise: Formula<'_>, modes: &[Mode]) -> Checked {
        let mark = self.unifier.mark();
        let goal = self.goal(premise, modes)?;
        let pattern = self.pattern(premise, &goal.matched);
        let mut missing = Search::new(self.unifier, &goal).run(&[pattern])?;
        if missing.count() > 0
            && let Some(rule) = premise.parent()
        {
            missing.notes.push(self.snapshot.falsify_hint(rule.atom(&self.unifier.store).family));
        }
        self.unifier.undo(mark);
        let name = self.snapshot.name(goal.family);
        missing.report(
            |cases| format!("this premise does not cover the outputs of `{name}`: {cases} missing"),
            |premise| match goal.locals.binders[..] {
                [] => format!("<- {premise}"),
                _ => format!("<- ({premise})"),
            },
        )
    }

    /// The premise with the most general outputs.
    fn goal(&mut self, premise: Formula<'_>, modes: &[Mode]) -> Checked<Goal<'t>> {
        let Self { snapshot, ref mut unifier, .. } = *self;
        let (family, matched) =
            (premise.atom(&unifier.store).family, positions(modes, Mode::Output));
        let classifier = unifier.classifier(self.variables[premise.level()]);
        let (locals, target) = unifier.locals(classifier);
        let mut arguments = Arguments::from_slice(unifier.store.indices(target));
        let (binders, _) = unifier.store.telescope(snapshot.signature.constant(family).classifier);
        for &position in &matched {
            let classifier =
                unifier.store.instantiate(binders[position].domain, &arguments[..position]);
            arguments[position] = unifier.raised(&snapshot, &locals, classifier);
        }
        let (world, ground) = (world(snapshot, family)?, arguments.clone());
        Ok(Goal { snapshot, world, family, locals, arguments, matched, ground })
    }

    fn pattern(&mut self, premise: Formula<'_>, matched: &[usize]) -> Pattern {
        let (store, values) = (&mut self.unifier.store, &self.in_pattern[..premise.level()]);
        let locals = premise.binders().count() as u32;
        let argument =
            |&it: &usize| store.substitute(store.indices(premise.target())[it], locals, values, 0);
        Pattern {
            arguments: matched.iter().map(argument).collect(),
            variables: self.pool.variables(),
        }
    }
}
