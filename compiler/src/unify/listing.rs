//! Listing the variables that terms mention, through their values.

use super::{Instance, Unifier};
use crate::lf::{Binder, Head, Node, Term, Variable};
use crate::stack::deeper;

/// The unsolved variables of some terms, from left to right.
#[derive(Default)]
pub(crate) struct Listing {
    pub(crate) variables: Vec<u32>,
    /// One that occurs in its own type.
    pub(crate) circular: Option<u32>,
    follows_types: bool,
    /// The first variable of each instance that has been met.
    instances: Vec<u32>,
}

impl Unifier<'_> {
    /// The unsolved variables of some terms and of their types, each after those of its type. A
    /// parameter brings its whole instance.
    pub(crate) fn dependencies(&mut self, terms: &[Term]) -> Vec<u32> {
        self.list(terms, true).variables
    }

    /// The unsolved variables of some terms, with or without those of their types.
    pub(crate) fn list(&mut self, terms: &[Term], follows_types: bool) -> Listing {
        self.listings += 1;
        let mut listing = Listing { follows_types, ..Listing::default() };
        terms.iter().for_each(|&term| self.list_in(term, &mut listing));
        listing
    }

    /// How many distinct parts of some terms and of their types have variables.
    pub(crate) fn size(&mut self, terms: &[Term]) -> u64 {
        let before = self.store.steps();
        self.list(terms, true);
        self.store.steps() - before
    }

    /// Resolves `body`, and binds each of some unsolved variables in it with a Π. Each variable
    /// comes after those in its type.
    pub(crate) fn generalize(&mut self, variables: &[u32], body: Term) -> Term {
        let body = self.resolve(body);
        let mut closed = self.store.bind_free(body, variables);
        for (position, &variable) in variables.iter().enumerate().rev() {
            let classifier = self.classifier(variable);
            let classifier = self.resolve(classifier);
            let domain = self.store.bind_free(classifier, &variables[..position]);
            closed = self.store.pi(Binder { name: None, domain }, closed);
        }
        closed
    }

    /// A table for a [printer](crate::print::Printer), in which `variables` have their types.
    pub(crate) fn table(&mut self, variables: &[u32]) -> Vec<Variable> {
        let unlisted = Variable { name: None, classifier: self.store.type_kind() };
        let mut table = vec![unlisted; variables.iter().max().map_or(0, |&it| it as usize + 1)];
        for &variable in variables {
            let classifier = self.classifier(variable);
            table[variable as usize].classifier = self.resolve(classifier);
        }
        table
    }

    #[inline]
    fn list_in(&mut self, term: Term, listing: &mut Listing) {
        let stamp = self.listings;
        if self.store.has_free(term) && self.note(term).listed_in != stamp {
            self.list_in_node(term, listing);
            self.note(term).listed_in = stamp;
        }
    }

    fn list_in_node(&mut self, term: Term, listing: &mut Listing) {
        if !self.store.take_step() {
            return;
        }
        match self.store.node(term) {
            Node::App(Head::Free(variable), _) if self.is_solved(variable) => {
                let exposed = self.expose(term);
                deeper(|| self.list_in(exposed, listing));
            }
            Node::App(Head::Free(variable), spine) => {
                self.list_variable(variable, listing);
                if self.store.run(spine).is_some() {
                    return;
                }
                // Twelf's order, which reads the arguments of an unknown from the last.
                let mut arguments = self.store.arguments(spine);
                if self.is_flexible(variable) {
                    arguments.reverse();
                }
                arguments.into_iter().for_each(|it| deeper(|| self.list_in(it, listing)));
            }
            Node::Pi(_, body) | Node::Lam(_, body) if !listing.follows_types => {
                deeper(|| self.list_in(body, listing));
            }
            _ => self.for_each_child(term, |this, child| this.list_in(child, listing)),
        }
    }

    fn list_variable(&mut self, variable: u32, listing: &mut Listing) {
        let (instance, entry) = (self.instance(variable), &mut self.variables[variable as usize]);
        if std::mem::replace(&mut entry.listed_in, self.listings) == self.listings {
            listing.circular = listing.circular.or(entry.is_busy.then_some(variable));
            return;
        }
        if listing.follows_types {
            entry.is_busy = instance.is_none();
            deeper(|| {
                // The first to be met brings the others.
                let is_first = |it: &Instance| !listing.instances.contains(&it.first);
                if let Some(instance) = instance.filter(is_first) {
                    listing.instances.push(instance.first);
                    for sibling in instance.first..instance.end {
                        let sibling = self.term(sibling);
                        self.list_in(sibling, listing);
                    }
                }
                let classifier = self.classifier(variable);
                self.list_in(classifier, listing);
            });
            self.variables[variable as usize].is_busy = false;
        }
        listing.variables.push(variable);
    }

    /// A term with the variables of one whose head is solved. Arguments of atomic type without
    /// variables change nothing in that respect, and are not substituted.
    fn expose(&mut self, term: Term) -> Term {
        let is_inert = |&argument: &Term| {
            !self.store.has_free(argument) && matches!(self.store.node(argument), Node::App(..))
        };
        match self.solved_head(term) {
            Some((_, value, spine))
                if self.store.run(spine).is_some()
                    || self.store.spine(spine).iter().all(is_inert) =>
            {
                value
            }
            _ => self.head_normal(term),
        }
    }
}
