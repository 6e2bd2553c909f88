//! What the user may have meant by a name that is not declared.

use lfvm_bytecode_format::domain::Sort;

use super::domains;
use crate::lf::{Builtin, ConstId, Domain, NameSort, Signature, View};
use crate::source::{Diagnostic, Span};

/// The error for `name`, which is neither a constant nor one of the `bound` variables.
pub(super) fn undeclared<'a>(
    signature: &'a Signature,
    bound: impl Iterator<Item = &'a str>,
    name: &str,
    span: Span,
) -> Diagnostic {
    if signature.is_block(name) {
        return Diagnostic::error(span, format!("`{name}` is a block, not a constant"));
    }
    let diagnostic = Diagnostic::error(span, format!("undeclared identifier `{name}`"));
    if name.starts_with('%') {
        return diagnostic.with_note(
            "`%c%` is the last constant to lose the name `c`, and `%c%2` the one before it",
        );
    }
    if let Some(hint) = path_hint(signature, signature.view_from(span), name) {
        return diagnostic.with_note(hint);
    }
    let constants = signature.constants().iter().map(|c| signature.names.spelling(c.name));
    // The later components of a pair have names that no source can write.
    let constants = constants.filter(|&it| it != name && !it.contains('%'));
    let suggestion = closest(name, bound.chain(constants.filter(|it| !it.starts_with('('))));
    let notes = match literal_hint(signature, name)
        .or_else(|| arithmetic_hint(signature, name).map(String::from))
        .or_else(|| spacing_hint(name))
    {
        Some(hint) => vec![hint],
        None => {
            let suggestion = suggestion.map(|other| format!("did you mean `{other}`?"));
            suggestion.into_iter().chain(domain_hint(signature, name)).collect()
        }
    };
    Diagnostic { notes, ..diagnostic }
}

/// For a path that starts with no structure, or a name that lacks its path.
fn path_hint(signature: &Signature, view: View, name: &str) -> Option<String> {
    let means = |sort, name: &str| signature.meaning(view, sort, name).is_some();
    match name.split_once('.') {
        Some((first, _)) if means(NameSort::Structure, first) => None,
        Some((first, _)) if means(NameSort::Signature, first) => {
            Some(format!("`{first}` is a signature: only a `%struct` of it has constants"))
        }
        Some((first, _)) => Some(format!(
            "there is no structure `{first}`; to end a declaration, put a space after the `.`"
        )),
        None if signature.modules.is_unused() => None,
        None => {
            let ids = (0..signature.constants().len() as u32).rev().map(ConstId);
            let paths = ids.filter(|&id| signature.base_name(id) == name);
            let mut paths = paths.map(|id| signature.spelling_at(id, signature.now));
            let path = paths.find(|it| means(NameSort::Constant, it))?;
            Some(format!("did you mean `{path}`?"))
        }
    }
}

fn is_in_use(signature: &Signature, sort: Sort) -> bool {
    signature.constant_for(Builtin::Type(sort)).is_some()
}

/// For a name that is nearly a literal, or would be one with some domain in use.
fn literal_hint(signature: &Signature, name: &str) -> Option<String> {
    if let Some(negated) = name.strip_prefix('-').map(|magnitude| format!("~{magnitude}"))
        && Sort::Rational.parse(&negated).is_some()
    {
        return Some(format!("a negative number is written `{negated}`"));
    }
    let domain = [Domain::Integers, Domain::Rationals, Domain::Strings]
        .into_iter()
        .find(|domain| domain.sort().parse(name).is_some())?;
    Some(match domain {
        Domain::Rationals if is_in_use(signature, Sort::Integer) => {
            "a fraction is no integer".into()
        }
        _ => format!("it is a literal after `%use {}.`", domain.name()),
    })
}

/// For an operator of ordinary arithmetic that the numbers in use do not have.
fn arithmetic_hint(signature: &Signature, name: &str) -> Option<&'static str> {
    let sort = [Sort::Integer, Sort::Rational].into_iter().find(|&it| is_in_use(signature, it))?;
    Some(match (name, sort) {
        (">", Sort::Integer) => {
            "only `inequality/rationals` has it; for integers, write `X >= Y + 1`"
        }
        ("<", Sort::Integer) => "no domain has it; write `X < Y` as `Y >= X + 1`",
        ("<", _) => "no domain has it; write `X < Y` as `Y > X`",
        ("<=" | "=<", _) => "no domain has it; write `X <= Y` as `Y >= X`",
        ("/", Sort::Integer) => "integers have no division; only `word32` has, as `/ X Y Z`",
        ("/", _) => "rationals have no division; a fraction is written without spaces, as `1/2`",
        _ => return None,
    })
}

/// For a name that some domain would declare.
fn domain_hint(signature: &Signature, name: &str) -> Option<String> {
    let directives: Vec<_> = (Domain::ALL.into_iter())
        .filter(|&domain| domains::rival(signature, domain).is_none())
        .filter(|domain| domain.builtins().into_iter().any(|it| domains::name(it) == name))
        .map(|domain| format!("`%use {}.`", domain.name()))
        .collect();
    (!directives.is_empty()).then(|| format!("it is declared by {}", directives.join(" or ")))
}

/// A hint for a name such as `A->B`, which the user may have taken for three tokens.
pub(super) fn spacing_hint(name: &str) -> Option<String> {
    let arrow = ["->", "<-"].into_iter().find(|arrow| name.contains(arrow))?;
    let spaced = name.replace(arrow, &format!(" {arrow} "));
    Some(format!("`{name}` is one identifier; an arrow needs spaces: `{}`", spaced.trim()))
}

fn closest<'a>(name: &str, candidates: impl Iterator<Item = &'a str>) -> Option<&'a str> {
    /// Comparing names takes quadratic time.
    const LONGEST: usize = 100;
    let length = name.chars().count();
    let tolerance = (length / 3).clamp(1, 3);
    candidates
        .filter(|_| (2..=LONGEST).contains(&length))
        .filter(|candidate| candidate.chars().count().abs_diff(length) <= tolerance)
        .map(|candidate| (strsim::osa_distance(name, candidate), candidate))
        .filter(|&(distance, _)| distance <= tolerance)
        .min()
        .map(|(_, candidate)| candidate)
}
