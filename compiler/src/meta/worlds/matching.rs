//! Finding an instance of a block among assumptions.
//!
//! The values of its `some` variables may mention only what is bound before the instance starts.
//! So those binders are rigid variables, and the later ones stay loose indices.

use std::ops::Range;

use crate::lf::{Arguments, Binder, Head, Term};
use crate::meta::families::Families;
use crate::meta::theory::{Block, Snapshot};
use crate::source::Span;
use crate::unify::{Sort, Unifier};

pub(in crate::meta) struct Matcher<'t> {
    pub(super) unifier: Unifier<'t>,
    /// The rigid variable for each level.
    rigid: Vec<Term>,
    /// What each level is to the instance being sought. Between searches this is `rigid`.
    levels: Vec<Term>,
}

/// Assumptions, the first of which is under `base` binders.
#[derive(Clone, Copy)]
pub(super) struct Extension<'e> {
    pub(super) base: usize,
    pub(super) assumptions: &'e [Binder],
    /// An assumption of any other family cannot matter, and may be passed over.
    pub(super) relevant: &'e Families,
}

pub(super) struct Instance {
    /// The position after its last assumption.
    pub(super) end: usize,
    /// For each `some` variable.
    pub(super) has_value: Vec<bool>,
}

impl<'t> Matcher<'t> {
    pub(in crate::meta) fn new(snapshot: Snapshot<'t>) -> Self {
        Self { unifier: snapshot.unifier(), rigid: Vec::new(), levels: Vec::new() }
    }

    pub(super) fn is_relevant(&self, extension: Extension<'_>, position: usize) -> bool {
        let family = self.unifier.store.target_family(extension.assumptions[position].domain);
        family.is_none_or(|family| extension.relevant.contains(family))
    }

    /// The instance of `block` that begins at `start`, if there is one.
    pub(super) fn instance(
        &mut self,
        block: &Block,
        extension: Extension<'_>,
        start: usize,
    ) -> Option<Instance> {
        while self.rigid.len() < extension.base + extension.assumptions.len() {
            self.rigid.push(self.unifier.untyped(Sort::Rigid));
        }
        self.levels.extend(&self.rigid[self.levels.len()..]);
        let (mark, mut next) = (self.unifier.mark(), start);
        let some = self.unifier.count()..self.unifier.count() + block.some;
        let fits = self.match_parameters(block, extension, &mut next).is_some()
            && self.unifier.constraints().is_empty()
            && self.values_are_known(some.clone())
            && !self.unifier.is_exhausted();
        let instance = fits.then(|| Instance {
            end: next,
            has_value: some.map(|it| self.unifier.is_solved(it)).collect(),
        });
        self.unifier.undo(mark);
        self.unifier.drop_constraints();
        let passed = extension.base + start..extension.base + next;
        self.levels[passed.clone()].copy_from_slice(&self.rigid[passed]);
        instance
    }

    /// To solve `X + Y = 5` gives one variable a value in terms of the other, which is no value.
    fn values_are_known(&mut self, mut some: Range<u32>) -> bool {
        let unifier = &mut self.unifier;
        if unifier.store.signature.domains().is_empty() {
            return true;
        }
        some.all(|variable| {
            let term = unifier.head(variable);
            let mentioned = unifier.list(&[term], false).variables;
            mentioned.into_iter().all(|it| it == variable || !unifier.is_flexible(it))
        })
    }

    /// Matches each parameter against the next assumption that fits, and moves `next` past those.
    fn match_parameters(
        &mut self,
        block: &Block,
        extension: Extension<'_>,
        next: &mut usize,
    ) -> Option<()> {
        let Self { unifier, levels, .. } = self;
        let mut values: Arguments =
            (0..block.some).map(|_| unifier.untyped(Sort::Unknown)).collect();
        for parameter in block.assumptions() {
            let parameter = parameter.binder().domain;
            let family = unifier.store.target_family(parameter);
            loop {
                let (assumption, level) =
                    (extension.assumptions.get(*next)?.domain, extension.base + *next);
                let own_family = unifier.store.target_family(assumption);
                let fits = own_family == family
                    && unifier.attempt(|unifier| {
                        let subject = unifier.store.instantiate(assumption, &levels[..level]);
                        let pattern = unifier.store.instantiate(parameter, &values);
                        unifier.equate(subject, pattern, Span::default()).is_ok()
                    });
                // Any numbering will do for loose indices that are only compared.
                levels[level] = unifier.store.app(Head::Bound(*next as u32), &[]);
                *next += 1;
                if fits {
                    values.push(levels[level]);
                    break;
                }
                if own_family.is_none_or(|it| extension.relevant.contains(it)) {
                    return None;
                }
            }
        }
        Some(())
    }
}
