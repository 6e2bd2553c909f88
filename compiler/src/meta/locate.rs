//! From a part of an elaborated clause back to its source, by parsing the clause again. Faults are
//! rare, so nothing is kept for this.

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
    /// Whether just the atom that the formula ends in is meant.
    pub(super) is_target: bool,
    /// A variable to mark there, rather than all of it.
    pub(super) variable: Option<Name>,
}

/// The span of the site, or of the least part around it that the source shows.
pub(super) fn locate(signature: &Signature, sources: &Sources, site: &Site) -> Span {
    let constant = signature.constant(site.clause);
    let file = sources.file(constant.span.file);
    let fixity = |name: &str| {
        signature.fixity(signature.lookup_before(name, constant.moment)?, constant.moment)
    };
    let mut parser = Parser::at(constant.span, &file.text);
    let Some(Ok(declaration)) = parser.declaration(&fixity) else { return constant.span };
    let Some(mut formula) = classifier(&declaration.kind) else { return constant.span };
    for (depth, &position) in site.path.iter().enumerate() {
        let written = position.checked_sub(if depth == 0 { constant.implicit } else { 0 });
        match written.and_then(|position| binders(formula).nth(position as usize)?.0) {
            Some(domain) => formula = domain,
            None => return formula.span,
        }
    }
    if site.is_target {
        formula = binders(formula).last().map_or(formula, |(_, body)| body);
    }
    let variable = site.variable.map(|name| signature.names.spelling(name));
    variable.and_then(|name| occurrence(formula, name)).unwrap_or(formula.span)
}

fn classifier<'a>(mut kind: &'a DeclarationKind<'a>) -> Option<&'a Term<'a>> {
    loop {
        match kind {
            DeclarationKind::TrustMe(inner) => kind = &inner.kind,
            DeclarationKind::Constant { classifier, .. } => return Some(classifier),
            DeclarationKind::Definition(it)
            | DeclarationKind::Abbreviation(it)
            | DeclarationKind::Clause(it) => {
                return it.classifier.as_ref();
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

/// The leftmost occurrence of a name.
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
                pending.extend(binder.classifier.iter().chain([body]))
            }
        }
    }
    found.into_iter().min_by_key(|span| span.start)
}
