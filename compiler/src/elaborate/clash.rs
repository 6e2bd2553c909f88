//! Where two types that do not unify part ways.

use crate::hash::Set;
use crate::lf::{Binder, ConstId, Head, Node, Store, Term};

/// The most pairs of terms to look at, since definitions can unfold to enormous ones.
const MOST_STEPS: usize = 10_000;

/// Two heads that no instantiation makes equal.
pub(super) struct Clash {
    /// The binders inside the two types that the heads are under.
    pub context: Vec<Binder>,
    pub heads: [Head; 2],
    /// The outermost constant that has the heads in an implicit argument.
    pub hidden_in: Option<ConstId>,
}

/// The leftmost clash among those that are printed, or else among the others.
pub(super) fn find(
    store: &mut Store,
    types: [Term; 2],
    is_flexible: impl Fn(u32) -> bool,
) -> Option<Clash> {
    let (mut shown, mut hidden) = (vec![(types, Vec::new(), None)], Vec::new());
    let mut seen = Set::default();
    for _ in 0..MOST_STEPS {
        let (pair @ [left, right], mut context, hidden_in) =
            shown.pop().or_else(|| hidden.pop())?;
        if left == right || !seen.insert(pair) {
            continue;
        }
        match pair.map(|term| store.node(term)) {
            [Node::Pi(binder, left), Node::Pi(other, right)]
            | [Node::Lam(binder, left), Node::Lam(other, right)] => {
                let domains = ([binder.domain, other.domain], context.clone(), hidden_in);
                context.push(binder);
                shown.extend([([left, right], context, hidden_in), domains]);
            }
            [Node::App(Head::Free(variable), _), _] if is_flexible(variable) => {}
            [_, Node::App(Head::Free(variable), _)] if is_flexible(variable) => {}
            [Node::App(head, spine), Node::App(other, other_spine)] if head == other => {
                let pairs = store.spine(spine).iter().zip(store.spine(other_spine));
                for (position, (&left, &right)) in pairs.enumerate().rev() {
                    match head {
                        Head::Const(id)
                            if position < store.signature.constant(id).implicit as usize =>
                        {
                            hidden.push(([left, right], context.clone(), hidden_in.or(Some(id))));
                        }
                        _ => shown.push(([left, right], context.clone(), hidden_in)),
                    }
                }
            }
            nodes => match (store.unfold(left), store.unfold(right), nodes) {
                (None, None, [Node::App(head, _), Node::App(other, _)]) => {
                    return Some(Clash { context, heads: [head, other], hidden_in });
                }
                (None, None, _) => {}
                (one, other, _) => {
                    shown.push(([one.unwrap_or(left), other.unwrap_or(right)], context, hidden_in));
                }
            },
        }
    }
    None
}
