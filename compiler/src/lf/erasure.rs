//! Which arguments of a constructor its type already determines.
//!
//! Unification only ever compares terms whose types have been unified. An implicit argument that
//! can be read off the constructor's result type therefore need not be compared, nor stored: it
//! comes back from the type when an answer is read.

use super::{ConstId, Head, Node, Store};
use crate::hash::Set;

impl Store<'_> {
    /// For each argument of an object constant, whether the machine can leave it out: it is
    /// implicit, and stands whole (up to η) in the result type, under declared constants only,
    /// and none of a domain's type, which an operation may be equal to.
    /// A definition keeps all its arguments, which its value may need.
    pub(crate) fn erasable_arguments(&self, constant: ConstId) -> Vec<bool> {
        let constant = self.signature.constant(constant);
        let (binders, target) = self.telescope(constant.classifier);
        let mut erasable = vec![false; binders.len()];
        let mut pending = Vec::from_iter(constant.definition.is_none().then_some(target));
        let mut seen = Set::default();
        while let Some(term) = pending.pop() {
            match (self.eta_head(term), self.node(term)) {
                (Some(Head::Bound(index)), _) => {
                    let position = binders.len() - 1 - index as usize;
                    erasable[position] = position < constant.implicit as usize;
                }
                (_, Node::App(Head::Const(head), spine))
                    if self.signature.constant(head).definition.is_none()
                        && self.sort_of_uses(head).is_none()
                        && seen.insert(term) =>
                {
                    pending.extend(self.spine(spine).iter().filter(|&&term| self.loose(term) > 0));
                }
                _ => {}
            }
        }
        erasable
    }
}
