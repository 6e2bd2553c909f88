//! The second pass over the types of a declaration that has pairs: each becomes a [`Sum`].

use super::error::{Checked, Error, too_large};
use super::exact::Reconstructor;
use super::form::{Binding, Form, Outline};
use super::primitives;
use super::refine::Unfit;
use super::simple::{Simple, View};
use crate::lf::{Binder, Forced, Mark, Shape, Sum};
use crate::source::{Diagnostic, Span};
use crate::stack::deeper;

/// A binder of the source, as the binders of its components.
#[derive(Clone)]
pub(super) struct Group {
    /// That of the first in the unifier's context.
    pub level: usize,
    pub shape: Shape,
    pub is_mentioned: bool,
}

impl<'a> Reconstructor<'a, '_> {
    /// Reconstructs a type or a kind.
    pub(super) fn sum(&mut self, outline: &Outline<'a>) -> Checked<Sum> {
        let sum = deeper(|| match outline.form {
            Form::Type => Ok(Sum::plain(self.unifier.store.type_kind())),
            Form::Hole(typing) => {
                self.refine_sum(typing.erasure, true).map_err(|it| it.omitted(outline.span))
            }
            Form::Pi(binding) => {
                let (domain, is_mentioned, range) = self.sums_of(binding, Self::sum)?;
                if binding.name == Some(primitives::WRAPPER) && !domain.shape.is_plain() {
                    return Err(primitives::no_pair(outline.span).into());
                }
                Ok(self.function_type(binding.name, is_mentioned, domain, range))
            }
            Form::Sigma(binding) => {
                let (first, _, second) = self.sums_of(binding, Self::proper_sum)?;
                Ok(product(first, second))
            }
            _ => {
                let family = self.infer_tuple(outline)?;
                let value = family.parts[0].value;
                match family.body.is_plain() {
                    true => Ok(Sum::plain(value)),
                    false => {
                        self.unifier.store.unpack(&family.body, value).ok_or_else(|| self.spent())
                    }
                }
            }
        })?;
        self.check_shape(&sum.shape, outline.span).map(|()| sum)
    }

    /// Reconstructs a type.
    pub(super) fn proper_sum(&mut self, outline: &Outline<'a>) -> Checked<Sum> {
        let sum = self.sum(outline)?;
        match self.unifier.store.is_kind(sum.types[0]) {
            true => Err(Error::misplaced_kind(outline.span)),
            false => Ok(sum),
        }
    }

    /// The domain of a binder, whether the body names it, and the body.
    fn sums_of(
        &mut self,
        binding: &Binding<'a>,
        body: fn(&mut Self, &Outline<'a>) -> Checked<Sum>,
    ) -> Checked<(Sum, bool, Sum)> {
        let domain = self.proper_sum(&binding.domain)?;
        let (body, is_mentioned) = self.under_group(binding.name, &domain, |this| {
            (body(this, &binding.body), this.pairs.bound.last().is_some_and(|it| it.is_mentioned))
        });
        Ok((domain, is_mentioned, body?))
    }

    pub(super) fn check_shape(&self, shape: &Shape, span: Span) -> Checked<()> {
        if shape.is_too_large() {
            let most = Shape::MOST_CONNECTIVES;
            let note =
                format!("a type can have {most} Σs and Πs around them, abbreviations expanded");
            return Err(Diagnostic::error(span, "this Σ-type is too large").with_note(note).into());
        }
        if self.unifier.is_exhausted() { Err(self.spent()) } else { Ok(()) }
    }

    /// The error for a term that lacks the form which its simple type promises. Only exhaustion, or
    /// an error of the first pass, leaves one.
    pub(super) fn spent(&self) -> Error {
        too_large(self.span).into()
    }

    /// The binders of the components of a variable. The first has its name.
    pub(super) fn binders_for(&mut self, name: Option<&str>, domain: &Sum) -> Vec<Binder> {
        let mut name = name.map(|it| self.unifier.store.name(it));
        domain.types.iter().map(|&domain| Binder { name: name.take(), domain }).collect()
    }

    /// Works under a binder of the source. Nothing depends on one without a name.
    pub(super) fn under_group<R>(
        &mut self,
        name: Option<&str>,
        domain: &Sum,
        work: impl FnOnce(&mut Self) -> R,
    ) -> R {
        let (level, shape) = (self.unifier.context().len(), domain.shape.clone());
        self.pairs.bound.push(Group { level, shape, is_mentioned: false });
        let binders = self.binders_for(name, domain);
        let scopes =
            Vec::from_iter(binders.iter().map(|&it| self.unifier.enter(it, name.is_none())));
        let result = deeper(|| work(self));
        scopes.into_iter().rev().for_each(|outer| self.unifier.leave(outer));
        self.pairs.bound.pop();
        result
    }

    /// `{name:domain} range`, with the marks that keep each binder what it is in the source.
    fn function_type(
        &mut self,
        name: Option<&str>,
        is_mentioned: bool,
        domain: Sum,
        range: Sum,
    ) -> Sum {
        let mut binders = self.binders_for(name, &domain);
        let (store, mut types) = (&mut self.unifier.store, Vec::new());
        let (is_pair, is_spread) = (binders.len() > 1, range.types.len() > 1);
        let packed = store.pack(&domain.types);
        let are_needed = store.used_binders(packed);
        for (component, &body) in (0..).zip(&range.types) {
            for (position, binder) in binders.iter_mut().enumerate() {
                // Of a pair that is used, the proofs that nothing mentions are premises.
                let role = if is_mentioned {
                    let is_variable =
                        if is_pair { store.is_sort(binder.domain) } else { is_spread };
                    is_variable.then_some(Forced::Variable)
                } else if are_needed[position] {
                    Some(Forced::Offered)
                } else {
                    (component > 0).then_some(Forced::Premise)
                };
                if is_pair || role.is_some() {
                    binder.name = store.name_for(Mark { is_joined: position > 0, role });
                }
            }
            types.push(if store.is_exhausted() {
                body
            } else {
                store.distribute(&binders, component, body)
            });
        }
        Sum { shape: Shape::arrow(domain.shape, range.shape), types }
    }

    /// The most general type or kind that has this erasure. Unless it `is_dependent`, the type of no
    /// component mentions another, which leaves that to the unknowns.
    pub(super) fn refine_sum(
        &mut self,
        erasure: Simple<'a>,
        is_dependent: bool,
    ) -> Result<Sum, Unfit> {
        let sum = deeper(|| match erasure.view(self.unifier.store.signature) {
            _ if !self.unifier.store.take_step() => Err(Unfit::Ambiguous),
            View::Arrow(domain, range) => {
                let domain = self.refine_proper(domain, true)?;
                let range = self
                    .under_group(Some("_"), &domain, |this| this.refine_sum(range, is_dependent))?;
                Ok(self.function_type(None, false, domain, range))
            }
            View::Product(first, second) => {
                let first = self.refine_proper(first, is_dependent)?;
                let second = self.under_group(is_dependent.then_some("_"), &first, |this| {
                    this.refine_proper(second, is_dependent)
                })?;
                Ok(product(first, second))
            }
            _ => self.refine(erasure).map(Sum::plain),
        })?;
        if sum.shape.is_too_large() { Err(Unfit::TooLarge) } else { Ok(sum) }
    }

    pub(super) fn refine_proper(
        &mut self,
        erasure: Simple<'a>,
        is_dependent: bool,
    ) -> Result<Sum, Unfit> {
        let sum = self.refine_sum(erasure, is_dependent)?;
        if self.unifier.store.is_kind(sum.types[0]) { Err(Unfit::Kind) } else { Ok(sum) }
    }
}

fn product(mut first: Sum, mut second: Sum) -> Sum {
    first.types.append(&mut second.types);
    Sum { shape: Shape::product(first.shape, second.shape), types: first.types }
}
