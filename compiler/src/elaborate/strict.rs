//! The strictness of definitions, which lets unification compare them without unfolding.

use crate::hash::Set;
use crate::lf::{Head, Name, Node, Store, Term};

/// Why a definition is not strict.
pub(super) enum Laxity {
    /// The body is a variable, applied or not.
    VariableHead,
    /// This parameter has no strict occurrence.
    Parameter(Option<Name>),
}

/// Checks that `value` is a constant under its λs, and that each of those has an occurrence that
/// is applied to distinct local variables and is not in an argument of another parameter or of
/// an operator.
pub(super) fn check(store: &Store, value: Term) -> Result<(), Laxity> {
    let (mut body, mut parameters) = (value, Vec::new());
    while let Node::Lam(binder, inner) = store.node(body) {
        parameters.push(binder.name);
        body = inner;
    }
    if let Node::App(Head::Bound(_), _) = store.node(body) {
        return Err(Laxity::VariableHead);
    }
    let mut is_strict = vec![false; parameters.len()];
    let (mut pending, mut seen) = (vec![(body, 0)], Set::default());
    while let Some((term, depth)) = pending.pop() {
        if store.loose(term) <= depth || !seen.insert((term, depth)) {
            continue;
        }
        match store.node(term) {
            Node::Type => {}
            Node::Pi(binder, body) | Node::Lam(binder, body) => {
                pending.extend([(binder.domain, depth), (body, depth + 1)]);
            }
            Node::App(Head::Bound(index), spine) if index >= depth => {
                let position = parameters.len() - 1 - (index - depth) as usize;
                is_strict[position] |= are_distinct_locals(store, store.spine(spine), depth);
            }
            Node::App(..) if store.operator(term).is_some() => {}
            Node::App(_, spine) => {
                pending.extend(store.spine(spine).iter().map(|&argument| (argument, depth)));
            }
        }
    }
    match is_strict.iter().position(|is_strict| !is_strict) {
        Some(position) => Err(Laxity::Parameter(parameters[position])),
        None => Ok(()),
    }
}

fn are_distinct_locals(store: &Store, arguments: &[Term], depth: u32) -> bool {
    let mut seen = Set::default();
    arguments.iter().all(|&argument| {
        matches!(store.eta_head(argument), Some(Head::Bound(index)) if index < depth && seen.insert(index))
    })
}
