//! Where two types that do not unify part ways.

use crate::hash::Set;
use crate::lf::{Binder, ConstId, Head, Node, Term};
use crate::unify::Unifier;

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
pub(super) fn find(unifier: &mut Unifier<'_>, types: [Term; 2]) -> Option<Clash> {
    let (mut shown, mut hidden) = (vec![(types, Vec::new(), None)], Vec::new());
    let mut seen = Set::default();
    for _ in 0..MOST_STEPS {
        let (pair @ [left, right], mut context, hidden_in) =
            shown.pop().or_else(|| hidden.pop())?;
        if left == right || !seen.insert(pair) {
            continue;
        }
        match pair.map(|term| unifier.store.node(term)) {
            [Node::Pi(binder, left), Node::Pi(other, right)]
            | [Node::Lam(binder, left), Node::Lam(other, right)] => {
                let domains = ([binder.domain, other.domain], context.clone(), hidden_in);
                context.push(binder);
                shown.extend([([left, right], context, hidden_in), domains]);
            }
            [Node::App(Head::Free(variable), _), _] if unifier.is_flexible(variable) => {}
            [_, Node::App(Head::Free(variable), _)] if unifier.is_flexible(variable) => {}
            [Node::App(head, spine), Node::App(other, other_spine)] if head == other => {
                let pairs = unifier.store.spine(spine).iter().zip(unifier.store.spine(other_spine));
                for (position, (&left, &right)) in pairs.enumerate().rev() {
                    match head {
                        Head::Const(id)
                            if position
                                < unifier.store.signature.constant(id).implicit as usize =>
                        {
                            hidden.push(([left, right], context.clone(), hidden_in.or(Some(id))));
                        }
                        _ => shown.push(([left, right], context.clone(), hidden_in)),
                    }
                }
            }
            nodes => match (unifier.store.unfold_newer(left, right), nodes) {
                (Some(unfolded), _) => shown.push((unfolded.into(), context, hidden_in)),
                (None, [Node::App(head, _), Node::App(other, _)]) => {
                    return Some(Clash { context, heads: [head, other], hidden_in });
                }
                (None, _) => {}
            },
        }
    }
    None
}
