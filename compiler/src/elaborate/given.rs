//! The constants of a signature that a `%where` gives values.

use bumpalo::Bump;

use super::draft::Draft;
use super::generalize::Generalized;
use crate::lf::{ConstId, Effort, Head, Role, Signature, Store, View};
use crate::source::{Diagnostic, Span};
use crate::syntax::ast::{self, Declaration, DeclarationKind, Identifier, TermKind};
use crate::unify::Unifier;

/// The most that comparing two values may take.
const EFFORT: Effort = Effort { steps: 1 << 26, terms: 1 << 22 };

/// A value from a `%where`, with the view from there.
#[derive(Clone, Copy, Debug)]
pub struct Given<'a> {
    pub value: ast::Term<'a>,
    pub view: View,
}

/// The constant that a declaration is about, if it can be given a value.
pub fn assignable<'a>(declaration: &Declaration<'a>) -> Option<Identifier<'a>> {
    use DeclarationKind as Kind;
    match declaration.kind {
        Kind::Constant { name, .. } | Kind::Theorem(ast::Theorem { name, .. }) => Some(name),
        Kind::Definition(it) | Kind::Abbreviation(it) | Kind::Clause(it) => it.name,
        _ => None,
    }
}

/// Declares the [`assignable`] constant `name` as an abbreviation of the value that it is given.
/// Its `other` values, and its own definition, must be equal to that.
pub fn define_given(
    signature: &mut Signature,
    declaration: &Declaration,
    name: &str,
    (given, others): (&Given, &[Given]),
) -> Result<ConstId, Diagnostic> {
    use DeclarationKind as Kind;
    let (bump, span) = (Bump::new(), declaration.span);
    let (classifier, own) = match &declaration.kind {
        Kind::Constant { classifier, .. } => (Some(*classifier), None),
        Kind::Theorem(theorem) => (Some(explicit_kind(&bump, theorem, span)), None),
        Kind::Definition(it) | Kind::Abbreviation(it) | Kind::Clause(it) => {
            (it.classifier, Some(Given { value: it.value, view: signature.view() }))
        }
        _ => (None, None),
    };
    let in_assignment = |error: Diagnostic| {
        error.with_reference(
            format!("a `%where` gives a value to `{name}`, which is declared"),
            span,
        )
    };
    let generalized = reconstruct(signature, classifier, given, span).map_err(in_assignment)?;
    for other in own.iter().chain(others) {
        let rival = reconstruct(signature, classifier, other, span).map_err(in_assignment)?;
        if !are_equal(signature, &generalized, &rival, span) {
            let message = format!("`{name}` has another value, which is not equal to this one");
            let error = Diagnostic::error(given.value.span, message);
            return Err(error.with_reference("the other value is", other.value.span));
        }
    }
    let original = match given.value.kind {
        TermKind::Name(spelling) => signature.lookup_in(given.view, spelling),
        _ => match generalized.value.and_then(|it| Store::new(signature).eta_head(it)) {
            Some(Head::Const(id)) => Some(id),
            _ => None,
        },
    };
    let id = generalized.install(signature, name, Role::Lemma, true, span);
    if let Some(original) = original.map(|it| signature.original(it)) {
        let moment = signature.constant(id).moment;
        signature.modules.originals.record(id, moment, original);
    }
    Ok(id)
}

/// The kind of a theorem, in which the variables of its `forall*` are free.
fn explicit_kind<'a>(bump: &'a Bump, theorem: &ast::Theorem<'a>, span: Span) -> ast::Term<'a> {
    let end = ast::Term { kind: TermKind::Type, span };
    let binders = theorem.universal.iter().chain(theorem.existential);
    binders.rfold(end, |body, it| ast::Term { kind: TermKind::Pi(it, bump.alloc(body)), span })
}

/// The classifier is read in the structure, and the value where it is written.
fn reconstruct(
    signature: &mut Signature,
    classifier: Option<ast::Term>,
    &Given { value, view }: &Given,
    span: Span,
) -> Result<Generalized, Diagnostic> {
    signature.modules.quotation = Some((value.span, view));
    let definition = ast::Definition { name: None, classifier, value, span };
    let draft = Draft::of_definition(signature, &definition, span);
    signature.modules.quotation = None;
    let Draft { scratch, parts } = draft?;
    // A further implicit argument would make the constant another term at each use.
    let declared = classifier.map(|it| Draft::of_classifier(signature, &it, span)).transpose()?;
    if declared.is_some_and(|it| parts.implicit > it.parts.implicit) {
        return Err(Diagnostic::error(
            value.span,
            "this value has a variable that nothing determines",
        )
        .with_note("a value may have only the variables of its constant's type"));
    }
    Generalized::new(signature, &scratch, parts, span)
}

fn are_equal(signature: &Signature, left: &Generalized, right: &Generalized, span: Span) -> bool {
    let mut unifier = Unifier::new(signature, EFFORT);
    let (own, other) = (&left.packing, &right.packing);
    let components = own.values.iter().copied().zip(other.values.iter().copied());
    let mut sides = [(left.classifier, right.classifier)]
        .into_iter()
        .chain(left.value.zip(right.value))
        .chain(components);
    (&own.shape, &own.body) == (&other.shape, &other.body)
        && sides.all(|(left, right)| unifier.equate(left, right, span).is_ok())
        && unifier.constraints().is_empty()
        && !unifier.is_exhausted()
}
