//! The cases of a variable: one for each head that an object of its type can have.

use crate::lf::{ConstId, Head, Node, Term};
use crate::meta::theory::World;
use crate::meta::unifier::{Assignments, Scope, Unification, Unifier};

/// How deep the test for an evident clash looks. Unification finds the rest.
const GLANCE: u32 = 4;

/// Why a variable is not split.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::meta) enum Refusal {
    /// Unification cannot tell whether this head is possible.
    Undecided(Head),
    Unwanted,
}

/// What a split is for.
#[derive(Clone, Copy)]
pub(in crate::meta) enum Purpose {
    /// A pattern asks for it.
    Match,
    /// It may show that there is no such object. It is wanted only if it has fewer cases than this
    /// and none of them could be split in the same way again.
    Refute { fewer_than: usize },
    /// Any one object will do, so a head that unification cannot decide is passed over.
    Inhabit,
}

/// What an object may have at its head, besides a constructor or a parameter of its own.
#[derive(Clone, Copy)]
pub(in crate::meta) enum Heads<'h, 't> {
    /// A parameter of any of these blocks.
    World(&'t World),
    /// One of these rigid variables.
    Given(&'h [u32]),
}

struct Split<'u, 't> {
    unifier: &'u mut Unifier<'t>,
    purpose: Purpose,
    family: ConstId,
    scope: Scope,
    /// The variable applied to the parameters of the scope, and the type of that.
    subject: Term,
    target: Term,
    cases: Vec<Assignments>,
}

/// Each ground instance of the variable is an instance of one of the cases. Their
/// variables stay in the unifier until the caller undoes them.
pub(in crate::meta) fn split<'t>(
    unifier: &mut Unifier<'t>,
    heads: Heads<'_, 't>,
    variable: u32,
    purpose: Purpose,
) -> Result<Vec<Assignments>, Refusal> {
    let classifier = unifier.resolve(unifier.classifier(variable));
    let family = unifier.store.target_family(classifier).ok_or(Refusal::Unwanted)?;
    let (scope, target) = unifier.enter(classifier);
    let subject = unifier.store.app(Head::Free(variable), &scope.locals);
    let target = unifier.store.unfold_head(target);
    let mut split = Split { unifier, purpose, family, scope, subject, target, cases: Vec::new() };
    split.by_constructors()?;
    split.by_locals()?;
    match heads {
        Heads::World(world) => split.by_blocks(world)?,
        Heads::Given(givens) => split.by_givens(givens)?,
    }
    Ok(split.cases)
}

impl<'t> Split<'_, 't> {
    fn by_constructors(&mut self) -> Result<(), Refusal> {
        let snapshot = self.unifier.snapshot;
        for &id in snapshot.aliases(self.family).flat_map(|it| snapshot.clauses(it)) {
            let constant = snapshot.signature.constant(id);
            if constant.definition.is_none() && self.may_yield(constant.classifier) {
                self.by_head(Head::Const(id), constant.classifier)?;
            }
        }
        Ok(())
    }

    fn by_locals(&mut self) -> Result<(), Refusal> {
        for (level, index) in (0..self.scope.binders.len() as u32).rev().enumerate() {
            let domain = self.scope.binders[level].domain;
            if self.unifier.store.target_family(domain) == Some(self.family) {
                let classifier = self.unifier.store.shift(domain, index + 1);
                self.by_head(Head::Bound(index), classifier)?;
            }
        }
        Ok(())
    }

    /// The instance is new, and so stands for any, those that the goal has already included.
    fn by_blocks(&mut self, world: &'t World) -> Result<(), Refusal> {
        for block in world.iter() {
            let (mut rest, mut position) = (block.context, 0);
            while let Node::Pi(binder, body) = self.unifier.store.node(rest) {
                if position >= block.some
                    && self.unifier.store.target_family(binder.domain) == Some(self.family)
                    && self.may_yield(binder.domain)
                {
                    let parameter = self.unifier.assume(block).first + position;
                    self.by_head(Head::Free(parameter), self.unifier.classifier(parameter))?;
                }
                (rest, position) = (body, position + 1);
            }
        }
        Ok(())
    }

    fn by_givens(&mut self, givens: &[u32]) -> Result<(), Refusal> {
        for &given in givens {
            let classifier = self.unifier.classifier(given);
            if self.unifier.store.target_family(classifier) == Some(self.family) {
                self.by_head(Head::Free(given), classifier)?;
            }
        }
        Ok(())
    }

    fn by_head(&mut self, head: Head, classifier: Term) -> Result<(), Refusal> {
        let mark = self.unifier.mark();
        let (arguments, target) = self.unifier.instantiate(&self.scope, classifier);
        let object = self.unifier.store.app(head, &arguments);
        match self.unifier.unify(&[(target, self.target), (self.subject, object)]) {
            Unification::Impossible => self.unifier.undo(mark),
            Unification::Undecided if matches!(self.purpose, Purpose::Inhabit) => {
                self.unifier.undo(mark);
            }
            Unification::Undecided => return Err(Refusal::Undecided(head)),
            Unification::Solved if !self.is_wanted(object) => return Err(Refusal::Unwanted),
            Unification::Solved => self.cases.push(self.unifier.suspend(mark)),
        }
        Ok(())
    }

    fn is_wanted(&mut self, object: Term) -> bool {
        let Purpose::Refute { fewer_than } = self.purpose else { return true };
        self.cases.len() + 1 < fewer_than
            && self.unifier.dependencies(&[object]).into_iter().all(|variable| {
                let family = self.unifier.store.target_family(self.unifier.classifier(variable));
                self.unifier.instance(variable).is_some()
                    || family.is_some_and(|it| !self.unifier.snapshot.is_below(self.family, it))
            })
    }

    /// False if a head of this lasting type evidently gives an object of another type.
    fn may_yield(&self, classifier: Term) -> bool {
        self.may_unify(self.target, self.unifier.store.target(classifier), GLANCE)
    }

    /// `ours` is resolved. Any index in `theirs` may be a variable.
    fn may_unify(&self, ours: Term, theirs: Term, depth: u32) -> bool {
        let store = &self.unifier.store;
        let is_declared = |id| store.signature.constant(id).definition.is_none();
        match (store.node(ours), store.node(theirs)) {
            _ if depth == 0 => true,
            (Node::Lam(_, ours), Node::Lam(_, theirs)) => self.may_unify(ours, theirs, depth - 1),
            (Node::App(head, ours), Node::App(Head::Const(id), theirs)) => match head {
                Head::Const(own) if own == id => {
                    let mut pairs = store.spine(ours).iter().zip(store.spine(theirs));
                    pairs.all(|(&ours, &theirs)| self.may_unify(ours, theirs, depth - 1))
                }
                Head::Const(own) => !is_declared(own) || !is_declared(id),
                Head::Free(variable) => !self.unifier.is_rigid(variable),
                Head::Bound(_) => false,
            },
            _ => true,
        }
    }
}
