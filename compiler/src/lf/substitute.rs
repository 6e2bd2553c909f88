//! Hereditary substitution and what is built on it: application, η-expansion and unfolding.

use super::{Arguments, Binder, Head, Node, Store, Term};
use crate::stack::deeper;

impl Store<'_> {
    /// Moves `term` under `amount` more binders.
    pub fn shift(&mut self, term: Term, amount: u32) -> Term {
        if amount == 0 { term } else { self.substitute(term, 0, &[], amount) }
    }

    /// Removes the innermost `values.len()` binders around `body`; the last value replaces index 0.
    pub fn instantiate(&mut self, body: Term, values: &[Term]) -> Term {
        if values.is_empty() { body } else { self.substitute(body, 0, values, 0) }
    }

    /// Leaves the first `depth` indices alone, replaces the next ones by `values`, last first, and
    /// renumbers the rest to start `amount` above `depth`.
    pub fn substitute(&mut self, term: Term, depth: u32, values: &[Term], amount: u32) -> Term {
        if self.loose(term) <= depth {
            return term;
        }
        let inside = |store: &mut Self, term, depth| store.substitute(term, depth, values, amount);
        self.map_node(term, depth, inside, |store, head, arguments| match head {
            Head::Bound(index) if index >= depth => {
                match values.iter().rev().nth((index - depth) as usize) {
                    Some(&value) => {
                        let value = store.shift(value, depth);
                        store.apply(value, arguments)
                    }
                    None => store.app(Head::Bound(index - values.len() as u32 + amount), arguments),
                }
            }
            _ => store.app(head, arguments),
        })
    }

    /// Replaces each [`Head::Free`] by the closed term at its index in `values`.
    pub fn instantiate_free(&mut self, term: Term, values: &[Term]) -> Term {
        if !self.has_free(term) {
            return term;
        }
        let inside = |store: &mut Self, term, _| store.instantiate_free(term, values);
        self.map_node(term, 0, inside, |store, head, arguments| match head {
            Head::Free(index) => store.apply(values[index as usize], arguments),
            _ => store.app(head, arguments),
        })
    }

    /// Rebuilds one node: `inside` maps each child at its binder depth, and `application` makes an
    /// application of the mapped arguments.
    pub fn map_node(
        &mut self,
        term: Term,
        depth: u32,
        mut inside: impl FnMut(&mut Self, Term, u32) -> Term,
        application: impl FnOnce(&mut Self, Head, &[Term]) -> Term,
    ) -> Term {
        deeper(|| match self.node(term) {
            Node::Type => term,
            node @ (Node::Pi(binder, body) | Node::Lam(binder, body)) => {
                let binder = Binder { domain: inside(self, binder.domain, depth), ..binder };
                let body = inside(self, body, depth + 1);
                if matches!(node, Node::Pi(..)) {
                    self.pi(binder, body)
                } else {
                    self.lam(binder, body)
                }
            }
            Node::App(head, spine) => {
                let mut arguments = self.arguments(spine);
                for argument in &mut arguments {
                    *argument = inside(self, *argument, depth);
                }
                application(self, head, &arguments)
            }
        })
    }

    /// The normal form of `function` applied to `arguments`.
    pub fn apply(&mut self, function: Term, arguments: &[Term]) -> Term {
        let (mut body, mut taken) = (function, 0);
        while let (Node::Lam(_, inner), true) = (self.node(body), taken < arguments.len()) {
            body = inner;
            taken += 1;
        }
        let (now, later) = arguments.split_at(taken);
        let result = self.instantiate(body, now);
        match self.node(result) {
            // Only a function that is not η-long leaves arguments over.
            Node::App(head, spine) if !later.is_empty() => {
                let mut all = self.arguments(spine);
                all.extend_from_slice(later);
                self.app(head, &all)
            }
            Node::Lam(..) if !later.is_empty() => self.apply(result, later),
            _ => result,
        }
    }

    /// The canonical form of `head` applied to `arguments`, which has the type `classifier`.
    pub fn eta_expand(&mut self, head: Head, arguments: &[Term], classifier: Term) -> Term {
        let (binders, _) = self.telescope(classifier);
        let count = binders.len() as u32;
        let mut spine: Arguments = arguments.iter().map(|&term| self.shift(term, count)).collect();
        for (binder, index) in binders.iter().zip((0..count).rev()) {
            let domain = self.shift(binder.domain, index + 1);
            spine.push(deeper(|| self.eta_expand(Head::Bound(index), &[], domain)));
        }
        let head = if let Head::Bound(index) = head { Head::Bound(index + count) } else { head };
        let body = self.app(head, &spine);
        binders.iter().rfold(body, |body, &binder| self.lam(binder, body))
    }

    /// Expands the definition at the head of `term`, if there is one.
    pub fn unfold(&mut self, term: Term) -> Option<Term> {
        let Node::App(Head::Const(constant), spine) = self.node(term) else { return None };
        let value = self.signature.constant(constant).definition?.value;
        Some(self.apply(value, &self.arguments(spine)))
    }

    /// Expands definitions at the head of `term` until none is left there.
    pub fn unfold_head(&mut self, mut term: Term) -> Term {
        while let Some(unfolded) = self.unfold(term) {
            term = unfolded;
        }
        term
    }
}
