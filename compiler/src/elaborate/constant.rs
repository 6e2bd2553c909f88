//! Declarations and definitions of constants.

use bumpalo::Bump;

use super::draft::Draft;
use super::generalize::Generalized;
use super::strict::Laxity;
use crate::lf::{Binder, ConstId, Node, Role, Signature, Term};
use crate::source::{Diagnostic, Span};
use crate::syntax::ast;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum DefinitionKind {
    Strict,
    Abbreviation,
    Clause,
}

/// `c : A.`
pub(super) fn declare(
    signature: &mut Signature,
    name: &str,
    classifier: &ast::Term,
    span: Span,
) -> Result<ConstId, Diagnostic> {
    Ok(closed_classifier(signature, classifier, span)?.install(
        signature,
        name,
        Role::Clause,
        false,
        span,
    ))
}

/// A `%theorem` declares the family that relates its quantified variables.
pub(super) fn theorem(
    signature: &mut Signature,
    theorem: &ast::Theorem,
    span: Span,
) -> Result<ConstId, Diagnostic> {
    theorem.contexts.iter().try_for_each(|context| block(signature, context).map(drop))?;
    let quantified = [theorem.implicit, theorem.universal, theorem.existential];
    let mut kind = kind_over(signature, &quantified, span)?;
    kind.implicit = theorem.implicit.len() as u32;
    Ok(kind.install(signature, theorem.name.text, Role::Family, false, span))
}

/// The context `some ... block ...`, as the kind of the families that are indexed by it.
pub(crate) fn block(signature: &mut Signature, block: &ast::Block) -> Result<Term, Diagnostic> {
    Ok(kind_over(signature, &[block.some, block.parameters], block.span)?.classifier)
}

/// The closed type `{x:A}.. body`.
pub(crate) fn quantified(
    signature: &mut Signature,
    context: &[ast::Binder],
    body: &ast::Term,
    span: Span,
) -> Result<Term, Diagnostic> {
    Ok(classifier_over(signature, &[context], *body, span)?.classifier)
}

fn kind_over(
    signature: &mut Signature,
    context: &[&[ast::Binder]],
    span: Span,
) -> Result<Generalized, Diagnostic> {
    classifier_over(signature, context, ast::Term { kind: ast::TermKind::Type, span }, span)
}

/// Reconstructs `body` under a context that must bind every variable.
fn classifier_over(
    signature: &mut Signature,
    context: &[&[ast::Binder]],
    body: ast::Term,
    span: Span,
) -> Result<Generalized, Diagnostic> {
    let bump = Bump::new();
    let whole = context.iter().copied().flatten().rfold(body, |body, binder| ast::Term {
        kind: ast::TermKind::Pi(binder, bump.alloc(body)),
        span,
    });
    let closed = closed_classifier(signature, &whole, span)?;
    if !closed.packing.is_plain() {
        return Err(Diagnostic::error(
            span,
            "a claim cannot bind a variable that has a Σ in its type",
        )
        .with_note("bind each of its components instead"));
    }
    match signature.terms.node(closed.classifier) {
        Node::Pi(Binder { name: Some(name), .. }, _) if closed.implicit > 0 => {
            let message = format!("`{}` is free in this context", signature.names.spelling(name));
            Err(Diagnostic::error(span, message)
                .with_note("every variable, written or inferred, needs a binder here"))
        }
        _ => Ok(closed),
    }
}

/// `d : A = M.` An anonymous definition is only checked.
pub(super) fn define(
    signature: &mut Signature,
    definition: &ast::Definition,
    kind: DefinitionKind,
    span: Span,
) -> Result<Option<ConstId>, Diagnostic> {
    let Draft { scratch, parts } = Draft::of_definition(signature, definition, span)?;
    let generalized = Generalized::new(signature, &scratch, parts, span)?;
    // A function of a pair may use only a part of it, and so may a component of a function.
    let is_abbreviation = kind == DefinitionKind::Abbreviation
        || kind == DefinitionKind::Strict
            && !generalized.packing.is_plain()
            && generalized.strictness(signature).is_err();
    // Strictness is for uses, and an anonymous definition has none.
    let can_stay_folded = !is_abbreviation && definition.name.is_some();
    if can_stay_folded && let Err(laxity) = generalized.strictness(signature) {
        return Err(not_strict(signature, laxity, definition.value.span));
    }
    let role = if kind == DefinitionKind::Clause { Role::Clause } else { Role::Lemma };
    let install = |name| generalized.install(signature, name, role, is_abbreviation, span);
    Ok(definition.name.map(|name| name.text).map(install))
}

fn closed_classifier(
    signature: &mut Signature,
    classifier: &ast::Term,
    span: Span,
) -> Result<Generalized, Diagnostic> {
    let Draft { scratch, parts } = Draft::of_classifier(signature, classifier, span)?;
    Generalized::new(signature, &scratch, parts, span)
}

fn not_strict(signature: &Signature, laxity: Laxity, span: Span) -> Diagnostic {
    let reason = match laxity {
        Laxity::VariableHead => "its head is a variable".to_owned(),
        Laxity::Parameter(None) => "an argument has no strict occurrence".to_owned(),
        Laxity::Parameter(Some(name)) => {
            format!("`{}` has no strict occurrence", signature.names.spelling(name))
        }
    };
    Diagnostic::error(span, format!("the definition is not strict: {reason}"))
        .with_note("use `%abbrev`, which is expanded wherever it is used")
}
