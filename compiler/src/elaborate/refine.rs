//! The most general term that has a simple type, for what the source says no more of.

use super::error::{Error, too_large};
use super::exact::{Reconstructor, Typed};
use super::form::Typing;
use super::simple::{Simple, View};
use super::spelling::spacing_hint;
use crate::lf::{Arguments, Binder, Head, Node, Term};
use crate::source::{Diagnostic, Span};
use crate::stack::deeper;
use crate::unify::Scope;

/// Why a simple type has no dependent counterpart.
pub(super) enum Unfit {
    Ambiguous,
    Kind,
    TooLarge,
}

impl<'a> Reconstructor<'a, '_> {
    /// The most general object or family.
    pub(super) fn most_general(&mut self, typing: &Typing<'a>) -> Result<Typed, Unfit> {
        let classifier = self.refine(typing.classifier)?;
        let value = match self.unifier.store.is_kind(classifier) {
            true => self.family(classifier, typing.erasure)?,
            false => self.unifier.unknown(classifier),
        };
        Ok(Typed { value, classifier })
    }

    /// The most general type or kind that has this erasure: each index is an unknown.
    pub(super) fn refine(&mut self, erasure: Simple<'a>) -> Result<Term, Unfit> {
        let signature = self.unifier.store.signature;
        match erasure.view(signature) {
            _ if !self.unifier.store.take_step() => Err(Unfit::Ambiguous),
            View::Type => Ok(self.unifier.store.type_kind()),
            View::Unknown(_) | View::Nothing | View::Product(..) => Err(Unfit::Ambiguous),
            View::Arrow(domain, range) => {
                let binder = Binder { name: None, domain: deeper(|| self.refine_type(domain))? };
                let range = self.with_parameter(binder, |this| this.refine(range))?;
                Ok(self.unifier.store.pi(binder, range))
            }
            View::Family(family) => {
                let mut indices = Arguments::new();
                self.unifier.unknowns_for(
                    signature.constant(family).classifier,
                    u32::MAX,
                    &mut indices,
                );
                Ok(self.unifier.store.app(Head::Const(family), &indices))
            }
        }
    }

    /// The most general type that depends on none of the binders around it.
    pub(super) fn refine_closed(&mut self, erasure: Simple<'a>) -> Result<Term, Unfit> {
        let scope = self.unifier.replace_scope(Scope::default());
        let classifier = self.refine_type(erasure);
        self.unifier.replace_scope(scope);
        classifier
    }

    fn refine_type(&mut self, erasure: Simple<'a>) -> Result<Term, Unfit> {
        let classifier = self.refine(erasure)?;
        if self.unifier.store.is_kind(classifier) { Err(Unfit::Kind) } else { Ok(classifier) }
    }

    /// The most general family of a kind that has this erasure.
    fn family(&mut self, kind: Term, erasure: Simple<'a>) -> Result<Term, Unfit> {
        let Node::Pi(binder, rest) = self.unifier.store.node(kind) else {
            return self.refine_type(erasure);
        };
        let body = self.with_parameter(binder, |this| this.family(rest, erasure))?;
        Ok(self.unifier.store.lam(binder, body))
    }

    fn with_parameter<R>(&mut self, binder: Binder, work: impl FnOnce(&mut Self) -> R) -> R {
        let outer = self.unifier.enter(binder, false);
        let result = deeper(|| work(self));
        self.unifier.leave(outer);
        result
    }
}

impl Unfit {
    pub(super) fn omitted(self, span: Span) -> Error {
        match self {
            Self::Kind => Error::misplaced_kind(span),
            Self::TooLarge => too_large(span).into(),
            Self::Ambiguous => Diagnostic::error(span, "ambiguous type: nothing determines it")
                .with_note("write the type out, as in `{x:A}` or `(_ : A)`")
                .into(),
        }
    }

    pub(super) fn free(self, name: &str, span: Span) -> Error {
        let (message, advice) = match self {
            Self::TooLarge => return too_large(span).into(),
            Self::Kind => (
                format!("undeclared identifier `{name}` is used as a type"),
                "a free variable can only stand for an object".to_owned(),
            ),
            Self::Ambiguous => (
                format!("the type of the free variable `{name}` is ambiguous"),
                format!("write the type out, as in `({name} : A)`"),
            ),
        };
        Diagnostic::error(span, message).with_note(spacing_hint(name).unwrap_or(advice)).into()
    }
}
