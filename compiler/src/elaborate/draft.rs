//! The first two passes over the terms of one declaration.

use bumpalo::Bump;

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
            Self::new(signature, outliner, Some(&outline), span, |exact| {
                Ok((exact.classifier(&outline)?, None))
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
            Self::new(signature, outliner, definiens.classifier.as_ref(), span, |exact| {
                exact.definiens(&definiens).map(|typed| (typed.classifier, Some(typed.value)))
            })
        })
    }

    /// `pass` gives the classifier and the value, and must leave no equation waiting.
    fn new<'a, 's>(
        signature: &'s Signature,
        outliner: &mut Outliner<'a, '_>,
        written: Option<&Outline<'a>>,
        span: Span,
        pass: impl FnOnce(&mut Reconstructor<'a, 's>) -> Checked<(Term, Option<Term>)>,
    ) -> Checked<Self> {
        let free = std::mem::take(&mut outliner.free);
        let (parts, exact) = Reconstructor::run(signature, free, Sort::Rigid, span, |exact| {
            let (classifier, value) = pass(exact)?;
            exact.unresolved().map_or(Ok(()), Err)?;
            exact.check_size(classifier)?;
            let classifier = exact.unifier.resolve(classifier);
            let value = value.map(|value| exact.unifier.resolve(value));
            let mut terms: Vec<_> = std::iter::once(classifier).chain(value).collect();
            let mut variables = exact.unsolved(&terms, span)?;
            let implicit = variables.len();
            let written = written.filter(|_| !exact.unifier.store.is_kind(classifier));
            let landmarks = written.map_or(Vec::new(), |it| landmarks::of(exact, it, &variables));
            if value.is_none() && !exact.abbreviated.is_empty() {
                terms.append(&mut exact.abbreviated);
                variables = exact.unsolved(&terms, span)?;
            }
            Ok(Parts { classifier, value, variables, implicit, landmarks })
        })?;
        Ok(Self { scratch: exact.unifier.store.into_parts(), parts })
    }
}
