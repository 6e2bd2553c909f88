//! Which variables a term mentions.

use std::hash::Hash;

use super::{ConstId, Forced, Head, Node, Store, Term};
use crate::hash::Set;

/// Where a walk has been, which makes it linear in a DAG. Most walks are short, so the first steps
/// are not recorded, and may be taken again.
pub(crate) struct Visited<K> {
    unrecorded: u32,
    keys: Set<K>,
}

impl<K> Default for Visited<K> {
    fn default() -> Self {
        Self { unrecorded: 4096, keys: Set::default() }
    }
}

impl<K: Hash + Eq> Visited<K> {
    /// Whether the step is still to be taken.
    #[inline]
    pub(crate) fn insert(&mut self, key: K) -> bool {
        self.unrecorded = self.unrecorded.saturating_sub(1);
        self.unrecorded > 0 || self.keys.insert(key)
    }
}

impl Store<'_> {
    /// For each binder of a telescope, outermost first, whether the rest mentions it. This is
    /// [`Store::mentions`] for all of them in one walk, but that a mark can make a binder used.
    pub(crate) fn used_binders(&self, mut classifier: Term) -> Vec<bool> {
        let mut used = Vec::new();
        // A term, the binders of the telescope around it, and the other binders inside those.
        let mut pending = Vec::new();
        while let Node::Pi(binder, body) = self.node(classifier) {
            pending.push((binder.domain, used.len() as u32, 0));
            used.push(self.mark(binder).role == Some(Forced::Variable));
            classifier = body;
        }
        pending.push((classifier, used.len() as u32, 0));
        let mut seen = Visited::default();
        while let Some(entry @ (term, outer, inner)) = pending.pop() {
            if outer == 0 || self.loose(term) <= inner || !seen.insert(entry) {
                continue;
            }
            match self.node(term) {
                Node::Type => {}
                Node::Pi(binder, body) | Node::Lam(binder, body) => {
                    pending.extend([(binder.domain, outer, inner), (body, outer, inner + 1)]);
                }
                Node::App(head, spine) => {
                    if let Head::Bound(index) = head
                        && (inner..inner + outer).contains(&index)
                    {
                        used[(inner + outer - 1 - index) as usize] = true;
                    }
                    pending.extend(self.spine(spine).iter().map(|&term| (term, outer, inner)));
                }
            }
        }
        used
    }

    /// The head and arguments of each application, from left to right, with or without those in
    /// implicit arguments.
    pub(crate) fn applications(&self, term: Term, implicit: bool) -> Vec<(Head, &[Term])> {
        let (mut pending, mut seen, mut found) = (vec![term], Set::default(), Vec::new());
        while let Some(term) = pending.pop() {
            match self.node(term) {
                _ if !seen.insert(term) => {}
                Node::Type => {}
                Node::Pi(binder, body) | Node::Lam(binder, body) => {
                    pending.extend([body, binder.domain])
                }
                Node::App(head, spine) => {
                    let hidden = match head {
                        Head::Const(id) if !implicit => {
                            self.signature.constant(id).implicit as usize
                        }
                        _ => 0,
                    };
                    found.push((head, self.spine(spine)));
                    pending.extend(self.spine(spine).iter().skip(hidden).rev());
                }
            }
        }
        found
    }

    /// The constants in some terms and in the definitions that those mention, at any remove.
    pub(crate) fn constants_unfolded(&self, terms: impl IntoIterator<Item = Term>) -> Set<ConstId> {
        let (mut pending, mut constants) = (Vec::from_iter(terms), Set::default());
        while let Some(term) = pending.pop() {
            for (head, _) in self.applications(term, true) {
                if let Head::Const(id) = head
                    && constants.insert(id)
                {
                    pending.extend(self.signature.constant(id).definition.map(|it| it.value));
                }
            }
        }
        constants
    }

    /// The indices of the [`Head::Free`]s in some terms, each once, in the order first met.
    pub(crate) fn free_variables(&self, terms: impl IntoIterator<Item = Term>) -> Vec<u32> {
        let mut pending: Vec<Term> = terms.into_iter().collect();
        pending.reverse();
        let (mut seen, mut found, mut indices) = (Set::default(), Set::default(), Vec::new());
        while let Some(term) = pending.pop() {
            if !self.has_free(term) || !seen.insert(term) {
                continue;
            }
            match self.node(term) {
                Node::Type => {}
                Node::Pi(binder, body) | Node::Lam(binder, body) => {
                    pending.extend([body, binder.domain]);
                }
                Node::App(head, spine) => {
                    if let Head::Free(index) = head
                        && found.insert(index)
                    {
                        indices.push(index);
                    }
                    pending.extend(self.spine(spine).iter().rev());
                }
            }
        }
        indices
    }
}
