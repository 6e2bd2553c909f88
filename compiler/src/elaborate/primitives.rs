//! `write` and `read`, which take a term of any type and so are [short](crate::lf::Primitive) for LF.

use bumpalo::Bump;

use crate::lf::{Builtin, Signature};
use crate::source::{Diagnostic, Span};
use crate::syntax::ast::{Binder, Term, TermKind};

/// Binds the function that makes a datum. No identifier has parentheses.
pub(super) const WRAPPER: &str = "(wrap)";

/// What a use of `write`, of `read` or of their proofs stands for; `None` for any other term.
pub(super) fn expand<'a>(
    bump: &'a Bump,
    signature: &Signature,
    term: &'a Term<'a>,
    is_bound: impl Fn(&str) -> bool,
) -> Result<Option<&'a Term<'a>>, Diagnostic> {
    let (head, arguments) = match term.kind {
        TermKind::App(head, arguments) => (head, arguments),
        _ => (term, &[][..]),
    };
    let TermKind::Name(name) = head.kind else { return Ok(None) };
    let builtin = signature.lookup_at(name, head.span).and_then(|id| signature.builtin(id));
    let Some(builtin @ (Builtin::Primitive(primitive) | Builtin::Performer(primitive))) = builtin
    else {
        return Ok(None);
    };
    if !primitive.takes_datum() || is_bound(name) {
        return Ok(None);
    }
    let node = |kind| &*bump.alloc(Term { kind, span: term.span });
    let constant = node(TermKind::Name(bump.alloc_str(&format!("({name})"))));
    let (domain, range) = (node(TermKind::Hole), node(TermKind::Name(DATUM)));
    let classifier = Some(*node(TermKind::Arrow { domain, range }));
    let binder = bump.alloc(Binder { name: Some(WRAPPER), classifier, span: term.span });
    Ok(Some(node(match (builtin, arguments) {
        (Builtin::Performer(_), []) => TermKind::Lam(binder, constant),
        (Builtin::Primitive(_), [_]) => {
            let datum = node(TermKind::App(node(TermKind::Name(WRAPPER)), arguments));
            TermKind::Pi(binder, node(TermKind::App(constant, std::slice::from_ref(datum))))
        }
        _ => return Err(misapplied(name, builtin, term.span)),
    })))
}

const DATUM: &str = "(datum)";

/// The name of the constant itself, for one that [`expand`] has put in parentheses.
pub(super) fn unexpanded(name: &str) -> Option<&str> {
    name.strip_prefix('(')?.strip_suffix(')').filter(|_| name != DATUM)
}

fn misapplied(name: &str, builtin: Builtin, span: Span) -> Diagnostic {
    let count = if builtin.is_family() { "one argument" } else { "no argument" };
    Diagnostic::error(span, format!("`{name}` takes {count}"))
}

pub(super) fn no_pair(span: Span) -> Diagnostic {
    Diagnostic::error(span, "`write` and `read` take no term with a Σ in its type")
        .with_note("take its components one at a time, or pass it to a constructor")
}
