//! The first two passes over the terms of one declaration.

use bumpalo::Bump;

use super::components::{Packing, Statement};
use super::error::Checked;
use super::exact::Reconstructor;
use super::export::Unsolved;
use super::form::Outline;
use super::landmarks;
use super::outline::Outliner;
use crate::lf::{Arena, Landmark, Names, Signature, Term};
use crate::source::{Diagnostic, Span};
use crate::syntax::ast;
use crate::unify::Sort;

/// With room for the outline of most declarations of this length.
fn outline_arena(span: Span) -> Bump {
    Bump::with_capacity((24 * span.length()).min(8 << 10))
}

/// A declaration with nothing left to solve. Its terms are resolved, and not yet lasting.
pub(super) struct Draft {
    pub scratch: (Arena, Names),
    pub parts: Parts,
}

pub(super) struct Parts {
    pub classifier: Term,
    pub value: Option<Term>,
    pub packing: Packing,
    /// The implicit arguments, and then the variables that abbreviations have dropped.
    pub variables: Vec<Unsolved>,
    pub implicit: usize,
    pub landmarks: Vec<Landmark>,
}

impl Draft {
    pub(super) fn of_classifier(
        signature: &Signature,
        classifier: &ast::Term<'_>,
        span: Span,
    ) -> Result<Self, Diagnostic> {
        let bump = outline_arena(span);
        Outliner::new(&bump, signature).run(|outliner| {
            let (outline, _) = outliner.classifier(classifier)?;
            let has_pairs = outliner.has_pairs;
            Self::new(signature, outliner, Some(&outline), span, |exact| {
                if has_pairs {
                    let sum = exact.sum(&outline)?;
                    return Ok(Statement::declaring(&mut exact.unifier.store, sum));
                }
                Ok(Statement::plain(exact.classifier(&outline)?, None))
            })
        })
    }

    pub(super) fn of_definition(
        signature: &Signature,
        definition: &ast::Definition<'_>,
        span: Span,
    ) -> Result<Self, Diagnostic> {
        let bump = outline_arena(span);
        Outliner::new(&bump, signature).run(|outliner| {
            let definiens = outliner.definiens(definition)?;
            let has_pairs = outliner.has_pairs;
            Self::new(signature, outliner, definiens.classifier.as_ref(), span, |exact| {
                if has_pairs {
                    let tuple = exact.tuple_definiens(&definiens)?;
                    return Ok(Statement::defining(&mut exact.unifier.store, &tuple));
                }
                exact
                    .definiens(&definiens)
                    .map(|it| Statement::plain(it.classifier, Some(it.value)))
            })
        })
    }

    /// `pass` must leave no equation waiting.
    fn new<'a, 's>(
        signature: &'s Signature,
        outliner: &mut Outliner<'a, '_>,
        written: Option<&Outline<'a>>,
        span: Span,
        pass: impl FnOnce(&mut Reconstructor<'a, 's>) -> Checked<Statement>,
    ) -> Checked<Self> {
        // A type whose Σs are translated away has other parts than its source.
        let written = written.filter(|_| !outliner.has_pairs);
        let free = std::mem::take(&mut outliner.free);
        let (parts, exact) = Reconstructor::run(signature, free, Sort::Rigid, span, |exact| {
            let Statement { classifier, value, mut packing } = pass(exact)?;
            exact.unresolved().map_or(Ok(()), Err)?;
            exact.check_size(classifier)?;
            let classifier = exact.unifier.resolve(classifier);
            let value = value.map(|value| exact.unifier.resolve(value));
            packing.values.iter_mut().for_each(|it| *it = exact.unifier.resolve(*it));
            let mut terms: Vec<_> = std::iter::once(classifier).chain(value).collect();
            terms.extend(&packing.values);
            let mut variables = exact.unsolved(&terms, span)?;
            let implicit = variables.len();
            let written = written.filter(|_| !exact.unifier.store.is_kind(classifier));
            let landmarks = written.map_or(Vec::new(), |it| landmarks::of(exact, it, &variables));
            if value.is_none() && packing.is_plain() && !exact.abbreviated.is_empty() {
                terms.append(&mut exact.abbreviated);
                variables = exact.unsolved(&terms, span)?;
            }
            Ok(Parts { classifier, value, packing, variables, implicit, landmarks })
        })?;
        Ok(Self { scratch: exact.unifier.store.into_parts(), parts })
    }
}
