//! The theorem prover, after Schürmann and Pfenning: it fills the outputs of a case by search,
//! appeals to lemmas and to the induction hypothesis, and splits a variable where that is not enough.
//!
//! Nothing here is trusted. What it finds is ordinary clauses, which the kernel and the checks of
//! `%total` then judge.

mod appeals;
mod auxiliary;
mod case;
mod completion;
mod directive;
mod fill;
mod induction;
mod installation;
mod leaves;
mod lemmas;
mod strategy;
#[cfg(test)]
mod tests;
mod text;

use std::cell::RefCell;

use self::appeals::Appeal;
pub(super) use self::completion::Completer;
pub use self::directive::{Attempt, Conjecture};
use self::leaves::{Clause, Declaration};
use super::families::Families;
use super::theory::{Modes, Order, Snapshot, World};
use crate::hash::Map;
use crate::lf::{ConstId, Term};
use crate::syntax::ast::Mode;
use crate::unify::{Grammar, Unifier};

/// This many steps of unification count as much as trying one rule.
const STEPS_PER_TRY: u64 = 32;

/// A family that has outputs for all inputs, or is to have.
#[derive(Clone)]
struct Theorem {
    family: ConstId,
    modes: Modes,
    /// The contexts that it may be called in.
    world: World,
}

impl Theorem {
    /// Those of some arguments that have the mode.
    fn those<T: Copy>(&self, mode: Mode, arguments: &[T]) -> Vec<T> {
        arguments.iter().zip(&*self.modes).filter(|it| *it.1 == mode).map(|it| *it.0).collect()
    }

    /// The arguments in the family's order.
    fn arguments(&self, inputs: &[Term], outputs: &[Term]) -> Vec<Term> {
        let (mut inputs, mut outputs) = (inputs.iter(), outputs.iter());
        let next = |&mode| if mode == Mode::Input { inputs.next() } else { outputs.next() };
        self.modes.iter().filter_map(next).copied().collect()
    }
}

struct Prover<'t> {
    snapshot: Snapshot<'t>,
    grammar: CachedGrammar<'t>,
    unifier: Unifier<'t>,
    /// The theorems of one induction, each with its order. All have one world.
    group: Vec<(Theorem, Order)>,
    lemmas: Vec<Appeal>,
    /// The greatest height of a term that fills an output.
    height: u32,
    /// Whether the proof may have families of its own.
    may_declare: bool,
    /// What the finished auxiliary families need. The constants are numbered as they will be in
    /// the signature, which does not have them yet: nothing may look them up.
    declarations: Vec<Declaration>,
    clauses: Vec<Clause>,
    /// How many rules have been tried.
    tries: u64,
    most_tries: u64,
    /// The effort at which the innermost job gives up.
    deadline: u64,
}

impl<'t> Prover<'t> {
    fn new(
        snapshot: Snapshot<'t>,
        unifier: Unifier<'t>,
        group: Vec<(Theorem, Order)>,
        height: u32,
        may_declare: bool,
    ) -> Self {
        let mut this = Self {
            snapshot,
            grammar: CachedGrammar { snapshot, below: RefCell::default() },
            unifier,
            group,
            lemmas: Vec::new(),
            height,
            may_declare,
            declarations: Vec::new(),
            clauses: Vec::new(),
            tries: 0,
            most_tries: u64::MAX,
            deadline: u64::MAX,
        };
        this.lemmas = this.usable_lemmas().iter().flat_map(|it| this.appeals_to(it)).collect();
        this
    }

    fn world(&self) -> &World {
        &self.group[0].0.world
    }

    /// The work so far. It does not depend on the machine, so neither does any proof.
    fn effort(&self) -> u64 {
        self.tries + self.unifier.store.steps() / STEPS_PER_TRY
    }

    fn is_spent(&self) -> bool {
        self.effort() >= self.deadline
            || self.tries > self.most_tries
            || self.unifier.is_exhausted()
    }

    /// Runs a job that may take so much effort.
    fn within<R>(&mut self, effort: u64, job: impl FnOnce(&mut Self) -> R) -> R {
        let outer = self.deadline;
        self.deadline = outer.min(self.effort().saturating_add(effort));
        let result = job(self);
        self.deadline = outer;
        result
    }

    fn terms(&mut self, variables: &[u32]) -> Vec<Term> {
        variables.iter().map(|&it| self.unifier.term(it)).collect()
    }

    /// Whether a variable stands for a derivation, rather than for mere data.
    fn is_derivation(&mut self, variable: u32) -> bool {
        let classifier = self.unifier.classifier(variable);
        !self.unifier.store.indices(classifier).is_empty()
    }

    /// Closes `body` with a Π for each variable, named after its family.
    fn close(&mut self, variables: &[u32], body: Term) -> Term {
        let closed = self.unifier.generalize(variables, body);
        let store = &mut self.unifier.store;
        let (mut binders, end) = store.telescope(closed);
        for binder in &mut binders[..variables.len()] {
            binder.name = Some(store.name(&text::stem(store, binder.domain)));
        }
        binders.into_iter().rfold(end, |body, binder| store.pi(binder, body))
    }
}

/// What is below a family that is not frozen takes a walk to find, and search asks at each step.
struct CachedGrammar<'t> {
    snapshot: Snapshot<'t>,
    below: RefCell<Map<ConstId, Families>>,
}

impl Grammar for CachedGrammar<'_> {
    fn is_below(&self, lower: ConstId, upper: ConstId) -> bool {
        let mut below = self.below.borrow_mut();
        below
            .entry(upper)
            .or_insert_with(|| self.snapshot.below(upper).into_owned())
            .contains(lower)
    }

    fn constructors(
        &self,
        unifier: &mut Unifier<'_>,
        family: ConstId,
        indices: &[Term],
    ) -> Vec<ConstId> {
        self.snapshot.constructors(unifier, family, indices)
    }
}
