//! The cases of a variable: one for each head that an object of its type can have.

use smallvec::SmallVec;

use super::pattern::{Position, select};
use super::{Assignments, Block, Sort, Unification, Unifier};
use crate::lf::{Arguments, Binder, Builtin, ConstId, Head, Node, Term};

/// Which terms each family has.
pub(crate) trait Grammar {
    /// Whether a term of the family `lower` can occur in one of `upper`.
    fn is_below(&self, lower: ConstId, upper: ConstId) -> bool;

    /// The constants of a declared family, in order. It may leave out those whose indices do not
    /// unify with `indices`.
    fn constructors(
        &self,
        unifier: &mut Unifier<'_>,
        family: ConstId,
        indices: &[Term],
    ) -> Vec<ConstId>;
}

/// The bound variables that a new variable may depend on.
#[derive(Default)]
pub(crate) struct Locals {
    pub(crate) binders: Vec<Binder>,
    /// Each as a canonical term.
    pub(crate) terms: Arguments,
}

/// Why a variable is not split.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Refusal {
    /// Unification cannot tell whether this head is possible.
    Undecided(Head),
    /// Its family is a domain's, whose objects no list of heads exhausts.
    Builtin,
    Unwanted,
}

/// What a split is for.
#[derive(Clone, Copy)]
pub(crate) enum Purpose {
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
pub(crate) enum Heads<'h> {
    /// A parameter of any of these blocks.
    World(&'h [Block]),
    /// One of these rigid variables.
    Given(&'h [u32]),
}

impl Unifier<'_> {
    /// The binders of a closed type, and the atomic type under them.
    pub(crate) fn locals(&mut self, classifier: Term) -> (Locals, Term) {
        let (binders, target) = self.store.telescope(classifier);
        (self.locals_of(binders), target)
    }

    pub(crate) fn locals_of(&mut self, binders: Vec<Binder>) -> Locals {
        Locals { terms: self.store.variables_of(&binders), binders }
    }

    /// False if a head of this lasting type evidently gives no object of the resolved `target`.
    pub(crate) fn may_yield(&self, classifier: Term, target: Term) -> bool {
        let store = &self.store;
        store.head_family(classifier) != store.head_family(target)
            || self.may_unify(store.indices(target), store.indices(classifier))
    }

    /// The most general object of a type under `locals`: a new variable, applied to those that
    /// subordination lets occur in it.
    pub(crate) fn raised(
        &mut self,
        grammar: &impl Grammar,
        locals: &Locals,
        classifier: Term,
    ) -> Term {
        let upper = self.store.target_family(classifier);
        let may_occur = |binder: &Binder| {
            let lower = self.store.target_family(binder.domain);
            lower.zip(upper).is_none_or(|(lower, upper)| grammar.is_below(lower, upper))
        };
        let kept: SmallVec<[bool; 8]> = locals.binders.iter().map(may_occur).collect();
        let (closed, arguments) =
            match self.restrict(&locals.binders, &kept, classifier, Position::Flexible) {
                Some(closed) => (closed, select(&locals.terms, &kept)),
                None => {
                    let close = |body, &binder| self.store.pi(binder, body);
                    (locals.binders.iter().rfold(classifier, close), locals.terms.clone())
                }
            };
        let variable = self.declare(Sort::Unknown, closed);
        self.store.eta_expand(Head::Free(variable), &arguments, classifier)
    }

    /// Each ground instance of the variable is an instance of one of the cases. Their variables
    /// stay until the caller undoes them.
    pub(crate) fn split(
        &mut self,
        grammar: &impl Grammar,
        heads: Heads<'_>,
        variable: u32,
        purpose: Purpose,
    ) -> Result<Vec<Assignments>, Refusal> {
        let (family, classifier) = (self.family(variable), self.classifier(variable));
        let (family, classifier) = (family.ok_or(Refusal::Unwanted)?, self.resolve(classifier));
        let builtin = self.store.signature.builtin(family);
        if builtin.is_some() && !matches!(purpose, Purpose::Inhabit) {
            return Err(Refusal::Builtin);
        }
        let (locals, target) = self.locals(classifier);
        let subject = self.store.app(Head::Free(variable), &locals.terms);
        let target = self.store.unfold_head(target);
        let cases = Vec::new();
        let mut split =
            Split { unifier: self, grammar, purpose, family, locals, subject, target, cases };
        match builtin {
            None | Some(Builtin::Certificate(_)) => split.by_constructors()?,
            Some(builtin) => split.by_evidence(builtin),
        }
        split.by_locals()?;
        match heads {
            Heads::World(world) => split.by_blocks(world)?,
            Heads::Given(givens) => split.by_givens(givens)?,
        }
        if split.unifier.is_exhausted() { Err(Refusal::Unwanted) } else { Ok(split.cases) }
    }
}

struct Split<'u, 's, G> {
    unifier: &'u mut Unifier<'s>,
    grammar: &'u G,
    purpose: Purpose,
    family: ConstId,
    locals: Locals,
    /// The variable applied to the locals, and the type of that, which is resolved.
    subject: Term,
    target: Term,
    cases: Vec<Assignments>,
}

impl<G: Grammar> Split<'_, '_, G> {
    fn by_constructors(&mut self) -> Result<(), Refusal> {
        let indices = Arguments::from_slice(self.unifier.store.indices(self.target));
        for id in self.grammar.constructors(self.unifier, self.family, &indices) {
            let constant = self.unifier.store.signature.constant(id);
            if constant.definition.is_none()
                && self.unifier.may_yield(constant.classifier, self.target)
            {
                self.by_head(Head::Const(id), constant.classifier)?;
            }
        }
        Ok(())
    }

    /// The one clause of a domain's type or relation is its solver, which is no constructor.
    fn by_evidence(&mut self, family: Builtin) {
        let mark = self.unifier.mark();
        let indices = Arguments::from_slice(self.unifier.store.indices(self.target));
        let Some(object) = self.unifier.evident_object(family, &indices) else { return };
        match self.unifier.unify(&[(self.subject, object)]) {
            Unification::Solved => self.cases.push(self.unifier.suspend(mark)),
            _ => self.unifier.undo(mark),
        }
    }

    fn by_locals(&mut self) -> Result<(), Refusal> {
        for (level, index) in (0..self.locals.binders.len() as u32).rev().enumerate() {
            let domain = self.locals.binders[level].domain;
            if self.unifier.store.target_family(domain) == Some(self.family) {
                let classifier = self.unifier.store.shift(domain, index + 1);
                self.by_head(Head::Bound(index), classifier)?;
            }
        }
        Ok(())
    }

    /// The instance is new, and so stands for any, those that the goal has already included.
    fn by_blocks(&mut self, world: &[Block]) -> Result<(), Refusal> {
        for &block in world {
            // The cases exclude each other, so they can share it.
            let (mut rest, mut position, mut instance) = (block.context, 0, None);
            while let Node::Pi(binder, body) = self.unifier.store.node(rest) {
                if position >= block.some
                    && self.unifier.store.target_family(binder.domain) == Some(self.family)
                    && self.unifier.may_yield(binder.domain, self.target)
                {
                    let instance = instance.get_or_insert_with(|| self.unifier.assume(block));
                    self.by_variable(instance.first + position)?;
                }
                (rest, position) = (body, position + 1);
            }
        }
        Ok(())
    }

    fn by_givens(&mut self, givens: &[u32]) -> Result<(), Refusal> {
        for &given in givens {
            if self.unifier.family(given) == Some(self.family) {
                self.by_variable(given)?;
            }
        }
        Ok(())
    }

    fn by_variable(&mut self, variable: u32) -> Result<(), Refusal> {
        let classifier = self.unifier.classifier(variable);
        self.by_head(Head::Free(variable), classifier)
    }

    fn by_head(&mut self, head: Head, classifier: Term) -> Result<(), Refusal> {
        let mark = self.unifier.mark();
        let (arguments, target) = (self.unifier).instantiate_with(classifier, |unifier, it| {
            unifier.raised(self.grammar, &self.locals, it)
        });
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
                let family = self.unifier.family(variable);
                self.unifier.instance(variable).is_some()
                    || family.is_some_and(|it| !self.grammar.is_below(self.family, it))
            })
    }
}
