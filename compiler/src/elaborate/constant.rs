//! Declarations and definitions of constants.

use super::error::Error;
use super::exact::{Quantifier, Reconstructor, Typed};
use super::export::{Exporter, Inventory};
use super::expr::{Expr, Heap};
use super::outline::Outliner;
use super::strict::{self, Laxity};
use super::workspace::Workspace;
use crate::hash::{Map, Set};
use crate::lf::{Binder, ConstId, Constant, Definition, Name, Node, Role, Signature, Store, Term};
use crate::source::{Diagnostic, Span};
use crate::syntax::ast;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum DefinitionKind {
    Strict,
    Abbreviation,
    Clause,
}

/// Lasting terms with their free variables bound as implicit arguments.
pub(super) struct Generalized {
    pub classifier: Term,
    pub value: Option<Term>,
    pub implicit: u32,
}

/// `c : A.`
pub(super) fn declare(
    signature: &mut Signature,
    name: &str,
    classifier: &ast::Term,
    span: Span,
) -> Result<ConstId, Diagnostic> {
    let heap = Heap(&Workspace::new(span));
    let (classifier, abbreviated) = Outliner::new(heap.0, signature)
        .run(|outliner| {
            let (outline, _) = outliner.classifier(classifier)?;
            unambiguously(heap, signature, outliner, |exact| {
                Ok((exact.classifier(&outline)?, std::mem::take(&mut exact.abbreviated)))
            })
        })
        .map_err(|error| error.report(heap, signature))?;
    let mut inventory = Inventory::of(heap, [classifier]);
    let generalized = generalize_over(&inventory, heap, signature, classifier, None, span)?;
    inventory.extend(abbreviated);
    let has_dropped = inventory.variables.len() > generalized.implicit as usize;
    let written = has_dropped
        .then(|| generalize_over(&inventory, heap, signature, heap.type_kind(), None, span).ok());
    let id = generalized.install(signature, name, Role::Clause, false, span);
    signature.written_variables.extend(written.flatten().map(|it| (id, it.classifier)));
    Ok(id)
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
    let workspace = &Workspace::new(span);
    let whole = context.iter().copied().flatten().rfold(body, |body, binder| ast::Term {
        kind: ast::TermKind::Pi(binder, workspace.alloc(body)),
        span,
    });
    let closed = closed_classifier(signature, workspace, &whole, span)?;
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
    let heap = Heap(&Workspace::new(span));
    let typed = reconstruct_definition(heap, signature, definition)
        .map_err(|error| error.report(heap, signature))?;
    let generalized = generalize(heap, signature, typed.classifier, Some(typed.value), span)?;
    let is_abbreviation = kind == DefinitionKind::Abbreviation;
    if !is_abbreviation && let Err(laxity) = generalized.strictness(signature) {
        return Err(not_strict(signature, laxity, definition.value.span));
    }
    let role = if kind == DefinitionKind::Clause { Role::Clause } else { Role::Lemma };
    let install = |name| generalized.install(signature, name, role, is_abbreviation, span);
    Ok(definition.name.map(|name| name.text).map(install))
}

fn closed_classifier<'a>(
    signature: &mut Signature,
    workspace: &'a Workspace,
    classifier: &'a ast::Term<'a>,
    span: Span,
) -> Result<Generalized, Diagnostic> {
    let heap = Heap(workspace);
    let classifier = reconstruct_classifier(heap, signature, classifier)
        .map_err(|error| error.report(heap, signature))?;
    generalize(heap, signature, classifier, None, span)
}

pub(super) fn reconstruct_classifier<'a>(
    heap: Heap<'a>,
    signature: &Signature,
    classifier: &'a ast::Term<'a>,
) -> Result<Expr<'a>, Error<'a>> {
    Outliner::new(heap.0, signature).run(|outliner| {
        let (outline, _) = outliner.classifier(classifier)?;
        unambiguously(heap, signature, outliner, |exact| exact.classifier(&outline))
    })
}

pub(super) fn reconstruct_definition<'a>(
    heap: Heap<'a>,
    signature: &Signature,
    definition: &'a ast::Definition<'a>,
) -> Result<Typed<'a>, Error<'a>> {
    Outliner::new(heap.0, signature).run(|outliner| {
        let definiens = outliner.definiens(definition)?;
        unambiguously(heap, signature, outliner, |exact| exact.definiens(&definiens))
    })
}

/// Runs the second pass, which must leave no equation postponed.
fn unambiguously<'a, T>(
    heap: Heap<'a>,
    signature: &Signature,
    outliner: &mut Outliner<'a, '_>,
    pass: impl FnOnce(&mut Reconstructor<'a, '_>) -> Result<T, Error<'a>>,
) -> Result<T, Error<'a>> {
    let store = Store::new(signature);
    let mut exact =
        Reconstructor::new(heap, &store, std::mem::take(&mut outliner.free), Quantifier::Universal);
    let result = pass(&mut exact)?;
    let constraints = exact.into_constraints();
    if constraints.is_empty() { Ok(result) } else { Err(Error::Unresolved(constraints)) }
}

fn generalize<'a>(
    heap: Heap<'a>,
    signature: &mut Signature,
    classifier: Expr<'a>,
    value: Option<Expr<'a>>,
    span: Span,
) -> Result<Generalized, Diagnostic> {
    let inventory = Inventory::of(heap, std::iter::once(classifier).chain(value));
    generalize_over(&inventory, heap, signature, classifier, value, span)
}

fn generalize_over<'a>(
    inventory: &Inventory<'a>,
    heap: Heap<'a>,
    signature: &mut Signature,
    classifier: Expr<'a>,
    value: Option<Expr<'a>>,
    span: Span,
) -> Result<Generalized, Diagnostic> {
    inventory.check_order(span)?;
    let mut exporter = Exporter::with_bound_variables(heap, signature);
    let variables: Vec<_> = (inventory.variables.iter().zip(0..))
        .map(|(variable, depth)| (variable.name, exporter.term(variable.classifier(heap), depth)))
        .collect();
    let depth = variables.len() as u32;
    let classifier = exporter.term(classifier, depth);
    let value = value.map(|value| exporter.term(value, depth));
    heap.0.vouch(Ok(Generalized::new(signature, &variables, classifier, value)))
}

impl Generalized {
    /// Closes terms that are under a binder for each of the `variables`, given by name and type.
    pub(super) fn new(
        signature: &mut Signature,
        variables: &[(Option<&str>, Term)],
        classifier: Term,
        value: Option<Term>,
    ) -> Self {
        let binders = implicit_binders(signature, variables);
        let terms = &mut signature.terms;
        let classifier = binders.iter().rfold(classifier, |body, &binder| terms.pi(binder, body));
        let value =
            value.map(|value| binders.iter().rfold(value, |body, &binder| terms.lam(binder, body)));
        Self { classifier, value, implicit: binders.len() as u32 }
    }

    pub(super) fn strictness(&self, signature: &Signature) -> Result<(), Laxity> {
        self.value.map_or(Ok(()), |value| strict::check(&Store::new(signature), value))
    }

    /// Adds the constant to the signature, as a family if its classifier is a kind.
    pub(super) fn install(
        self,
        signature: &mut Signature,
        name: &str,
        mut role: Role,
        is_abbreviation: bool,
        span: Span,
    ) -> ConstId {
        let Self { classifier, value, implicit } = self;
        if Store::new(signature).target_family(classifier).is_none() {
            role = Role::Family;
        }
        let (name, moment) = (signature.names.intern(name), signature.advance());
        let definition = value.map(|value| Definition { value, is_abbreviation });
        signature.introduce(Constant { name, role, classifier, implicit, definition, moment, span })
    }
}

/// Names each variable that has no name after the `%name` of its family, with a number.
fn implicit_binders(signature: &mut Signature, variables: &[(Option<&str>, Term)]) -> Vec<Binder> {
    let mut binders: Vec<Binder> = (variables.iter())
        .map(|&(name, domain)| Binder { name: name.map(|n| signature.names.intern(n)), domain })
        .collect();
    if binders.iter().all(|binder| binder.name.is_some()) {
        return binders;
    }
    let mut taken: Set<Name> = binders.iter().filter_map(|binder| binder.name).collect();
    let mut counters = Map::<Option<Name>, u32>::default();
    for binder in binders.iter_mut().filter(|binder| binder.name.is_none()) {
        let family = Store::new(signature).target_family(binder.domain);
        let preference = family.and_then(|family| signature.name_preferences.current(family));
        let stem = preference.and_then(|names| names.existential.first().copied());
        let counter = counters.entry(stem).or_default();
        while binder.name.is_none() {
            *counter += 1;
            let stem = stem.map_or("X", |stem| signature.names.spelling(stem));
            let spelling = format!("{stem}{counter}");
            let name = signature.names.intern(&spelling);
            if signature.lookup(&spelling).is_none() && taken.insert(name) {
                binder.name = Some(name);
            }
        }
    }
    binders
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
