//! From a part of an elaborated clause back to its source, by reading the clause again. Faults are
//! rare, so nothing is kept for this.

use super::clause::Formula;
use crate::elaborate::{self, Omission};
use crate::lf::{ConstId, Name, Signature};
use crate::source::{Sources, Span};
use crate::syntax::Parser;
use crate::syntax::ast::{DeclarationKind, Term, TermKind};

/// A part of a clause's type.
#[derive(Clone, Debug)]
pub(super) struct Site {
    pub(super) clause: ConstId,
    /// The way to a formula: at each step, the domain of the binder at that position, counting from
    /// the outermost and with the clause's implicit binders.
    pub(super) path: Vec<u32>,
    pub(super) extent: Extent,
}

/// How much of a formula is meant.
#[derive(Clone, Copy, Debug)]
pub(super) enum Extent {
    Whole,
    /// Just the atom that it ends in.
    Atom,
    Variable(Culprit),
}

/// A variable in a formula.
#[derive(Clone, Copy, Debug)]
pub(super) struct Culprit {
    /// Its place among the binders around it, counting from the outermost.
    level: usize,
    name: Option<Name>,
    /// If it is in the atom: the family, and the position of the argument with the implicit ones.
    argument: Option<(ConstId, usize)>,
}

impl Extent {
    pub(super) fn variable(variable: Formula<'_>, argument: Option<(ConstId, usize)>) -> Self {
        Self::Variable(Culprit { level: variable.level(), name: variable.binder().name, argument })
    }
}

/// What to mark in the source.
pub(super) struct Mark {
    pub(super) span: Span,
    /// How that bears on the variable, if it is not its name.
    pub(super) note: Option<String>,
}

/// The site, or the least part around it that the source shows.
pub(super) fn locate(signature: &Signature, sources: &Sources, site: &Site) -> Mark {
    let plain = |span| Mark { span, note: None };
    let constant = signature.constant(site.clause);
    let file = sources.file(constant.span.file);
    let fixity = |name: &str| {
        signature.fixity(signature.lookup_before(name, constant.moment)?, constant.moment)
    };
    let mut parser = Parser::at(constant.span, &file.text);
    let Some(Ok(declaration)) = parser.declaration(&fixity) else { return plain(constant.span) };
    let Some((classifier, value)) = parts(&declaration.kind) else { return plain(constant.span) };
    let formula = descend(classifier, site, constant.implicit);
    let Extent::Variable(culprit) = site.extent else { return plain(formula.span) };

    let name = culprit.name.map_or("_", |name| signature.names.spelling(name));
    let omissions = elaborate::omissions(signature, site.clause, classifier, value, culprit.level);
    let omitted_in = |term: &Term<'_>| {
        let inside = omissions.iter().filter(|it| it.span.to(term.span) == term.span);
        let Omission { span, is_variable } = *inside.min_by_key(|it| it.span.start)?;
        let what = if is_variable { "" } else { "a term with " };
        Some(Mark { span, note: Some(format!("what is left out here is {what}`{name}`")) })
    };
    let within = |term: &Term<'_>| occurrence(term, name).map(plain).or_else(|| omitted_in(term));
    let argument = culprit.argument.and_then(|(family, position)| {
        let position = position.checked_sub(signature.constant(family).implicit as usize)?;
        arguments(formula, &signature.spelling_at(family, constant.moment))?.get(position).copied()
    });
    // A variable in an implicit argument may stem from a `_` anywhere in the clause.
    let is_unnamed =
        culprit.level < constant.implicit as usize && occurrence(classifier, name).is_none();
    (argument.and_then(within).or_else(|| within(formula)))
        .or_else(|| omitted_in(classifier).filter(|_| is_unnamed))
        .unwrap_or_else(|| plain(argument.unwrap_or(formula).span))
}

/// Follows the site's path for as long as the source spells it out.
fn descend<'a>(mut formula: &'a Term<'a>, site: &Site, implicit: u32) -> &'a Term<'a> {
    for (depth, &position) in site.path.iter().enumerate() {
        let written = position.checked_sub(if depth == 0 { implicit } else { 0 });
        match written.and_then(|position| binders(formula).nth(position as usize)?.0) {
            Some(domain) => formula = domain,
            None => return formula,
        }
    }
    let is_atom = match site.extent {
        Extent::Whole => false,
        Extent::Atom => true,
        Extent::Variable(culprit) => culprit.argument.is_some(),
    };
    binders(formula).last().filter(|_| is_atom).map_or(formula, |(_, body)| body)
}

/// The arguments of an atom, unless an abbreviation stands for its family.
fn arguments<'a>(mut atom: &'a Term<'a>, family: &str) -> Option<Vec<&'a Term<'a>>> {
    let mut reversed = Vec::new();
    while let TermKind::App(function, arguments) = atom.kind {
        reversed.extend(arguments.iter().rev());
        atom = function;
    }
    reversed.reverse();
    matches!(atom.kind, TermKind::Name(name) if name == family).then_some(reversed)
}

/// The classifier of a constant, if it is written, and its value.
fn parts<'a>(mut kind: &'a DeclarationKind<'a>) -> Option<(&'a Term<'a>, Option<&'a Term<'a>>)> {
    loop {
        match kind {
            DeclarationKind::TrustMe(inner) => kind = &inner.kind,
            DeclarationKind::Constant { classifier, .. } => return Some((classifier, None)),
            DeclarationKind::Definition(it)
            | DeclarationKind::Abbreviation(it)
            | DeclarationKind::Clause(it) => {
                return Some((it.classifier.as_ref()?, Some(&it.value)));
            }
            _ => return None,
        }
    }
}

/// The domain, if it is written, and the body of each binder, outermost first.
fn binders<'a>(
    formula: &'a Term<'a>,
) -> impl Iterator<Item = (Option<&'a Term<'a>>, &'a Term<'a>)> {
    let split = |formula: &'a Term<'a>| match formula.kind {
        TermKind::Arrow { domain, range } => Some((Some(domain), range)),
        TermKind::Pi(binder, body) => Some((binder.classifier.as_ref(), body)),
        _ => None,
    };
    std::iter::successors(split(formula), move |&(_, body)| split(body))
}

/// The leftmost occurrence of a name that is not bound within `term`.
fn occurrence(term: &Term<'_>, name: &str) -> Option<Span> {
    let (mut pending, mut found) = (vec![term], Vec::new());
    while let Some(term) = pending.pop() {
        match term.kind {
            TermKind::Type | TermKind::Hole => {}
            TermKind::Name(other) => found.extend((other == name).then_some(term.span)),
            TermKind::App(function, arguments) => {
                pending.extend(arguments.iter().chain([function]))
            }
            TermKind::Arrow { domain: a, range: b }
            | TermKind::Ascription { term: a, classifier: b } => pending.extend([a, b]),
            TermKind::Pi(binder, body) | TermKind::Lam(binder, body) => {
                pending.extend(&binder.classifier);
                pending.extend((binder.name != Some(name)).then_some(body));
            }
        }
    }
    found.into_iter().min_by_key(|span| span.start)
}
