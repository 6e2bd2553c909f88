//! What the user may have meant by a name that is not declared.

use super::literals::missing_domain;
use crate::lf::Signature;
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
    let constants = signature.constants().iter().map(|c| signature.names.spelling(c.name));
    let suggestion = closest(name, bound.chain(constants.filter(|it| !it.starts_with('('))));
    let hint = missing_domain(signature, name)
        .or(spacing_hint(name))
        .or(suggestion.map(|other| format!("did you mean `{other}`?")));
    Diagnostic { notes: hint.into_iter().collect(), ..diagnostic }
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
