//! Which variables a term mentions.

use lfvm_bytecode_format::Set;

use super::{Head, Node, Store, Term};

impl Store<'_> {
    /// For each binder of a telescope, outermost first, whether the rest mentions it. This is
    /// [`Store::mentions`] for all of them in one walk.
    pub fn used_binders(&self, mut classifier: Term) -> Vec<bool> {
        let mut used = Vec::new();
        // A term, the binders of the telescope around it, and the other binders inside those.
        let mut pending = Vec::new();
        while let Node::Pi(binder, body) = self.node(classifier) {
            pending.push((binder.domain, used.len() as u32, 0));
            used.push(false);
            classifier = body;
        }
        pending.push((classifier, used.len() as u32, 0));
        let mut seen = Set::default();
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

    /// The indices of the [`Head::Free`]s in some terms, each once, in the order first met.
    pub fn free_variables(&self, terms: impl IntoIterator<Item = Term>) -> Vec<u32> {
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
