//! The checks that a decoded signature is well scoped.

use std::sync::Arc;

use lfvm_bytecode_format::bytes::{Malformed, ensure};

use super::terms::Needs;
use crate::lf::{Constant, Head, Moment, Name, Node, Query, Role, Signature, Term};
use crate::source::{SourceFile, Sources, Span};

/// Leaves room for the declarations that may follow a loaded signature.
const LAST_MOMENT: Moment = Moment(u32::MAX / 2);

type Checked = Result<(), Malformed>;

/// How many constants and free variables a term may mention.
#[derive(Clone, Copy)]
struct Scope {
    constants: u32,
    variables: u32,
}

pub(super) struct Validator<'v> {
    pub(super) needs: &'v Needs,
    pub(super) sources: &'v Sources,
}

impl Validator<'_> {
    /// Checks a constant against those declared so far.
    pub(super) fn check_constant(&self, signature: &Signature, constant: &Constant) -> Checked {
        check_name(signature, constant.name)?;
        check_span(self.sources.files(), constant.span)?;
        let previous = signature.constants().last().map(|previous| previous.moment);
        let is_in_order = previous <= Some(constant.moment) && constant.moment < signature.now;
        ensure(is_in_order, "a constant is out of order")?;

        let scope = Scope { constants: signature.constants().len() as u32, variables: 0 };
        self.check_term(signature, constant.classifier, scope)?;
        match constant.definition {
            Some(definition) => self.check_term(signature, definition.value, scope)?,
            None => ensure(constant.role != Role::Lemma, "a definition has no value")?,
        }
        let (binder_count, target) = target(signature, constant.classifier);
        ensure(constant.implicit <= binder_count, "a constant has too many implicit arguments")?;
        match constant.role {
            Role::Family => ensure(target == Node::Type, "a family has no kind"),
            Role::Clause | Role::Lemma => check_target(signature, target),
        }
    }

    /// Checks everything else, once all constants are declared.
    pub(super) fn check_rest(&self, signature: &Signature) -> Checked {
        ensure(signature.now <= LAST_MOMENT, "there are too many declarations")?;
        let count = signature.constants().len() as u32;
        let mut subjects = (signature.fixities.iter().map(|it| it.0))
            .chain(signature.name_preferences.iter().map(|it| it.0))
            .chain(signature.deterministic.iter().chain(signature.tabled.iter()).map(|it| it.0))
            .chain(signature.elf.statics.iter().chain(signature.elf.closed.iter()).map(|it| it.0))
            .chain(signature.verdicts.iter().filter_map(|it| it.0))
            .chain(signature.written_variables.keys().copied());
        let is_in_range = self.needs.constants_in_all() <= count && subjects.all(|id| id.0 < count);
        ensure(is_in_range, "a constant is out of range")?;
        for (_, moment, verdict) in signature.verdicts.iter() {
            ensure(moment < signature.now, "a directive is out of order")?;
            check_span(self.sources.files(), verdict.span)?;
        }
        for (_, _, preference) in signature.name_preferences.iter() {
            let mut names = preference.existential.iter().chain(&preference.universal);
            names.try_for_each(|&name| check_name(signature, name))?;
        }
        for (&id, &kind) in &signature.written_variables {
            check_kind(signature, signature.terms.count(), kind, signature.constant(id).implicit)?;
        }
        signature.queries.iter().try_for_each(|query| self.check_query(signature, query))
    }

    fn check_query(&self, signature: &Signature, Query { goal, span, .. }: &Query) -> Checked {
        check_span(self.sources.files(), *span)?;
        check_span(self.sources.files(), goal.span)?;
        ensure(goal.moment < signature.now, "a query is out of order")?;
        let constants = signature.count_before(goal.moment);
        let types = goal.variables.iter().map(|variable| variable.classifier).chain([goal.formula]);
        for (variables, classifier) in (0..).zip(types) {
            self.check_term(signature, classifier, Scope { constants, variables })?;
            check_target(signature, target(signature, classifier).1)?;
        }
        let scope = Scope { constants, variables: goal.variables.len() as u32 };
        let is_variable = |&index: &u32| index < scope.variables;
        ensure(goal.witnesses.iter().all(is_variable), "a conjunct has no variable")?;
        let mut sides = goal.constraints.iter().flat_map(|&(left, right)| [left, right]);
        sides.try_for_each(|side| self.check_term(signature, side, scope))
    }

    fn check_term(&self, signature: &Signature, term: Term, scope: Scope) -> Checked {
        let is_in_scope = (term.0 as usize) < signature.terms.count()
            && self.needs.constants(term) <= scope.constants
            && self.needs.variables(term) <= scope.variables
            && signature.terms.is_closed(term);
        ensure(is_in_scope, "a term mentions something that is not in scope")
    }
}

pub(super) fn check_span(files: &[Arc<SourceFile>], span: Span) -> Checked {
    let file = files.get(span.file.0 as usize);
    let text = file.and_then(|file| file.text.get(span.start as usize..span.end as usize));
    ensure(text.is_some(), "a position is outside its source file")
}

/// Checks that a context is one of the first `term_count` terms, and a closed kind with at least so
/// many `binders`.
pub(super) fn check_kind(
    signature: &Signature,
    term_count: usize,
    kind: Term,
    binders: u32,
) -> Checked {
    let is_kind = (kind.0 as usize) < term_count
        && signature.terms.is_closed(kind)
        && !signature.terms.has_free(kind)
        && matches!(target(signature, kind), (count, Node::Type) if count >= binders);
    ensure(is_kind, "a context is malformed")
}

pub(super) fn check_name(signature: &Signature, name: Name) -> Checked {
    ensure((name.0 as usize) < signature.names.count(), "a name is out of range")
}

/// How many binders a classifier has, and what is under them.
fn target(signature: &Signature, mut classifier: Term) -> (u32, Node) {
    let mut count = 0;
    while let Node::Pi(_, body) = signature.terms.node(classifier) {
        (count, classifier) = (count + 1, body);
    }
    (count, signature.terms.node(classifier))
}

fn check_target(signature: &Signature, target: Node) -> Checked {
    let is_family = |id| signature.constant(id).role == Role::Family;
    let is_type = matches!(target, Node::App(Head::Const(id), _) if is_family(id));
    ensure(is_type, "a type does not end in a family")
}
