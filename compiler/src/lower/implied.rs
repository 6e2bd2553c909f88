//! The order in which a head's arguments are matched, and which of them the types make redundant.
//!
//! In `eval : exp T -> exp T -> type`, a goal whose expression is `succ E` has `int` for `T`. Once
//! the index has seen `succ`, the clause for it need not look at `T`.

use lfvm_bytecode_format::{Family, Optimization};

use super::builder::UnitBuilder;
use super::expression::{Clause, Local};
use super::translate::Translated;
use crate::hash::Set;
use crate::lf::{Arguments, ConstId, Head, Node, Store, Term};

/// Positions of a head's arguments.
#[derive(Debug)]
pub(super) struct Order {
    /// Those that the first constant among the `others` implies.
    pub(super) implied: Vec<usize>,
    pub(super) others: Vec<usize>,
}

impl Order {
    pub(super) fn plain(family: Family) -> Self {
        Self { implied: Vec::new(), others: family.explicit_first().map(usize::from).collect() }
    }

    pub(super) fn of(
        unit: &mut UnitBuilder<'_, '_>,
        family: Family,
        constant: ConstId,
        clause: &Translated<Clause>,
    ) -> Self {
        let mut order = Self::plain(family);
        if unit.has(Optimization::Erasure) && unit.has(Optimization::FirstOccurrence) {
            order.implied = determined(unit.store, constant).unwrap_or_default();
            order.implied.retain(|&position| is_unread(clause, position, unit.options.with_proofs));
            order.others.retain(|position| !order.implied.contains(position));
        }
        order
    }
}

/// The head and the arguments of the atom that a closed type or kind ends in.
fn target(store: &Store<'_>, constant: ConstId) -> Option<(ConstId, Arguments)> {
    application(store, store.target(store.signature.constant(constant).classifier))
}

fn application(store: &Store<'_>, term: Term) -> Option<(ConstId, Arguments)> {
    match store.node(term) {
        Node::App(Head::Const(head), spine) => Some((head, store.arguments(spine))),
        _ => None,
    }
}

/// The implicit positions of the clause's head that match whenever its first explicit argument has
/// the right constant.
fn determined(store: &mut Store<'_>, clause: ConstId) -> Option<Vec<usize>> {
    let (family, arguments) =
        store.atom(store.formula(store.signature.constant(clause).classifier).1);
    let family = store.signature.constant(family);
    let subject = family.implicit as usize;
    let term = *arguments.get(subject).filter(|_| subject > 0)?;
    let constructor =
        Some(application(store, term)?.0).filter(|&id| store.sort_of_uses(id).is_none());
    let (result_family, indices) = target(store, constructor?)?;
    let (domain_family, variables) =
        application(store, store.telescope(family.classifier).0.get(subject)?.domain)?;
    let mut positions = Vec::new();
    for (&variable, &index) in
        variables.iter().zip(&indices).filter(|_| domain_family == result_family)
    {
        if let Some(Head::Bound(distance)) = store.eta_head(variable)
            && let Some(position) = (subject - 1).checked_sub(distance as usize)
            && !positions.contains(&position)
            && always_matches(store, arguments[position], index)
        {
            positions.push(position);
        }
    }
    Some(positions)
}

/// Whether `pattern` is linear, and has a constant only where `index` has the same one.
fn always_matches(store: &Store<'_>, pattern: Term, index: Term) -> bool {
    let (mut pending, mut variables) = (vec![(pattern, index)], Set::default());
    while let Some((pattern, index)) = pending.pop() {
        if pattern == index && store.loose(pattern) == 0 {
            continue;
        }
        let fits =
            match (store.eta_head(pattern), application(store, pattern), application(store, index))
            {
                (Some(Head::Bound(variable)), ..) => variables.insert(variable),
                (_, Some((head, patterns)), Some((other, indices))) => {
                    pending.extend(patterns.into_iter().zip(indices));
                    head == other && store.sort_of_uses(head).is_none()
                }
                _ => false,
            };
        if !fits {
            return false;
        }
    }
    true
}

/// Whether nothing else in the clause needs a variable of the argument at `position`.
fn is_unread(
    Translated { expressions, item: clause }: &Translated<Clause>,
    position: usize,
    with_proofs: bool,
) -> bool {
    let every = Local(u32::MAX);
    let own = expressions.locals(vec![clause.head.arguments[position]], every);
    let mut rest = clause.head.arguments.clone();
    rest.remove(position);
    rest.extend(clause.premises.iter().flat_map(|premise| &premise.atom.arguments));
    let mut needed = Set::from_iter(expressions.locals(rest, every));
    needed.extend(clause.premises.iter().flat_map(|premise| &premise.free));
    needed.extend(clause.recorded.iter().filter(|_| with_proofs));
    !own.iter().any(|local| needed.contains(local))
}
