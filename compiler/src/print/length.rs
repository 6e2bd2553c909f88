//! Telling that a text would be too long without writing it.

use super::{Options, TooLarge};
use crate::lf::{Head, Memo, Node, Store, Term};
use crate::stack::deeper;

impl Options {
    /// Fails if the term, which may be a small DAG, has more heads to show than the limit allows.
    pub(crate) fn check_size(&self, store: &Store<'_>, term: Term) -> Result<(), TooLarge> {
        let is_abridged = self.depth.is_some() || self.length.is_some();
        let fits = is_abridged || self.heads(store, term, &mut Memo::default()) <= self.limit;
        if fits { Ok(()) } else { Err(TooLarge { limit: self.limit }) }
    }

    /// A lower bound: it leaves out what a defined family or a definition may hide.
    fn heads(&self, store: &Store<'_>, term: Term, memo: &mut Memo<Term, usize>) -> usize {
        let (head, spine) = match store.node(store.body(term)) {
            Node::App(head, spine) => (head, store.spine(spine)),
            _ => return 1,
        };
        let constant = match head {
            Head::Const(id) => Some(store.signature.constant(id)),
            _ => None,
        };
        let unfolded = constant.and_then(|it| it.definition).filter(|_| self.unfold);
        let hidden = constant.map_or(0, |it| it.implicit as usize);
        let shown = match &unfolded {
            Some(definition) => std::slice::from_ref(&definition.value),
            None => spine.get(hidden..).unwrap_or_default(),
        };
        if shown.is_empty() {
            return 1;
        }
        memo.cached(term, 0, |memo| {
            let parts = shown.iter().map(|&part| deeper(|| self.heads(store, part, memo)));
            parts.fold(usize::from(unfolded.is_none()), usize::saturating_add)
        })
    }
}
