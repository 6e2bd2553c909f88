//! Putting the values of variables in their place.

use super::Unifier;
use crate::lf::{Head, Node, Spine, Term};
use crate::stack::deeper;

impl Unifier<'_> {
    /// Replaces a solved variable at the head of `term` until none is left there.
    #[inline]
    pub(crate) fn head_normal(&mut self, term: Term) -> Term {
        match self.solved_head(term) {
            Some((variable, value, spine)) => self.expand(variable, value, spine),
            None => term,
        }
    }

    #[inline]
    pub(super) fn solved_head(&self, term: Term) -> Option<(u32, Term, Spine)> {
        let Node::App(Head::Free(variable), spine) = self.store.node(term) else { return None };
        Some((variable, self.value(variable)?, spine))
    }

    fn expand(&mut self, variable: u32, mut value: Term, spine: Spine) -> Term {
        // A chain of variables is followed once.
        if self.solved_head(value).is_some() {
            value = deeper(|| self.head_normal(value));
            self.set_value(variable, value);
        }
        let instance = self.store.instantiate_spine(value, spine);
        if instance == value { value } else { deeper(|| self.head_normal(instance)) }
    }

    /// Replaces every solved variable. The result is canonical.
    #[inline]
    pub(crate) fn resolve(&mut self, term: Term) -> Term {
        if !self.store.has_free(term) {
            return term;
        }
        let generation = self.generation;
        match self.note(term).resolved {
            Some((then, resolved)) if then == generation => resolved,
            _ => {
                let resolved = self.resolve_node(term);
                self.note(term).resolved = Some((generation, resolved));
                resolved
            }
        }
    }

    fn resolve_node(&mut self, term: Term) -> Term {
        let term = match self.store.node(term) {
            Node::App(Head::Free(variable), _) if self.is_solved(variable) => {
                let normal = self.head_normal(term);
                return self.resolve(normal);
            }
            Node::App(_, spine) if self.store.spine(spine).is_empty() => return term,
            // An exhausted store keeps the Πs of a term.
            node if !self.store.take_step() && !matches!(node, Node::Pi(..)) => {
                return self.store.type_kind();
            }
            Node::App(Head::Free(variable), spine) if self.is_flexible(variable) => {
                self.with_long_arguments(variable, spine).unwrap_or(term)
            }
            _ => term,
        };
        let inside = |this: &mut Self, term, _| Ok(this.resolve(term));
        let Ok(resolved) = self.rebuild::<std::convert::Infallible>(term, None, inside);
        resolved
    }

    /// η-expands the functions that a [scope](super::scope) has given to a variable, if it has.
    fn with_long_arguments(&mut self, variable: u32, spine: Spine) -> Option<Term> {
        let (mut classifier, mut arguments) =
            (self.classifier(variable), self.store.arguments(spine));
        for position in 0..arguments.len() {
            let Node::Pi(binder, body) = self.store.node(classifier) else { break };
            if let (Node::Pi(..), Node::App(head, _)) =
                (self.store.node(binder.domain), self.store.node(arguments[position]))
            {
                let domain = self.store.instantiate(binder.domain, &arguments[..position]);
                arguments[position] = self.store.eta_expand(head, &[], domain);
            }
            classifier = body;
        }
        (arguments[..] != *self.store.spine(spine))
            .then(|| self.store.app(Head::Free(variable), &arguments))
    }

    /// Rebuilds one node, with another head if one is given. `inside` maps each child, and is told
    /// how many binders the node puts around it.
    pub(super) fn rebuild<E>(
        &mut self,
        term: Term,
        head: Option<Head>,
        mut inside: impl FnMut(&mut Self, Term, u32) -> Result<Term, E>,
    ) -> Result<Term, E> {
        deeper(|| match self.store.node(term) {
            Node::Type => Ok(term),
            node @ (Node::Pi(own, own_body) | Node::Lam(own, own_body)) => {
                let binder = crate::lf::Binder { domain: inside(self, own.domain, 0)?, ..own };
                let body = inside(self, own_body, 1)?;
                Ok(match node {
                    _ if (binder, body) == (own, own_body) => term,
                    Node::Pi(..) => self.store.pi(binder, body),
                    _ => self.store.lam(binder, body),
                })
            }
            Node::App(own, spine) => {
                let (head, mut arguments) = (head.unwrap_or(own), self.store.arguments(spine));
                let mut is_same = head == own;
                for argument in &mut arguments {
                    let new = inside(self, *argument, 0)?;
                    is_same &= new == std::mem::replace(argument, new);
                }
                Ok(if is_same { term } else { self.store.app(head, &arguments) })
            }
        })
    }
}
