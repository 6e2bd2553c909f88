//! Variables for what the machine has erased and a leftover constraint keeps the types from showing.

use super::Reader;
use crate::lf::{Arguments, Binder, Head, Node, Term};
use crate::stack::deeper;

impl Reader<'_, '_> {
    /// A new variable of type `domain`, over the whole scope, for an erased argument that the
    /// expected type does not show.
    pub(super) fn invent(&mut self, domain: Term) -> Term {
        let levels = 0..self.scope.depth();
        let binders = levels.clone().map(|level| self.scope.binder(level));
        let classifier = binders.rfold(domain, |body, binder| self.store.pi(binder, body));
        let head = self.unbound.invent(classifier);
        let mut arguments = Vec::new();
        for level in levels {
            let classifier = self.type_at(level);
            let variable = self.scope.context.variable(level);
            arguments.push(self.store.eta_expand(variable, &[], classifier));
        }
        self.store.eta_expand(head, &arguments, domain)
    }

    /// A closed type of the same shape and families, with new variables for their arguments. It
    /// stands for a type that mentions names which, by some constraint, it does not depend on.
    pub(super) fn invent_type(&mut self, like: Term) -> Term {
        match self.store.node(like) {
            _ if self.store.loose(like) == 0 => like,
            Node::Pi(binder, body) => {
                let [domain, body] =
                    [binder.domain, body].map(|it| deeper(|| self.invent_type(it)));
                self.store.pi(Binder { domain, ..binder }, body)
            }
            Node::App(family @ Head::Const(id), _) => {
                let mut arguments = Arguments::new();
                for binder in self.store.telescope(self.store.signature.constant(id).classifier).0 {
                    let domain = self.store.instantiate(binder.domain, &arguments);
                    arguments.push(self.store.eta_expand(self.unbound.invent(domain), &[], domain));
                }
                self.store.app(family, &arguments)
            }
            _ => self.unknown,
        }
    }

    /// Whether no part of the type is unknown.
    pub(super) fn is_known(&self, classifier: Term) -> bool {
        let (binders, target) = self.store.telescope(classifier);
        !self.is_unknown(target) && binders.iter().all(|it| deeper(|| self.is_known(it.domain)))
    }
}
