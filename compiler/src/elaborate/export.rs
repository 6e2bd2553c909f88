//! The last pass: from resolved scratch terms to those that outlast reconstruction.

use super::error::Checked;
use super::exact::Reconstructor;
use crate::hash::Map;
use crate::lf::{
    Arena, Arguments, Binder, Head, Name, Names, Node, Signature, Store, Term, Variable,
};
use crate::source::{Diagnostic, Span};
use crate::stack::deeper;

/// The most copies of terms beyond the first of each. A shared one is copied for each depth.
const MOST_FURTHER_COPIES: usize = 1 << 22;

/// Where exported terms go: a signature's lasting arena, or a store's scratch arena.
pub(super) trait Target {
    fn signature(&self) -> &Signature;
    fn name(&mut self, spelling: &str) -> Name;
    fn type_kind(&mut self) -> Term;
    fn pi(&mut self, binder: Binder, body: Term) -> Term;
    fn lam(&mut self, binder: Binder, body: Term) -> Term;
    fn app(&mut self, head: Head, arguments: &[Term]) -> Term;
}

impl Target for Signature {
    fn signature(&self) -> &Signature {
        self
    }

    fn name(&mut self, spelling: &str) -> Name {
        self.names.intern(spelling)
    }

    fn type_kind(&mut self) -> Term {
        self.terms.type_kind()
    }

    fn pi(&mut self, binder: Binder, body: Term) -> Term {
        self.terms.pi(binder, body)
    }

    fn lam(&mut self, binder: Binder, body: Term) -> Term {
        self.terms.lam(binder, body)
    }

    fn app(&mut self, head: Head, arguments: &[Term]) -> Term {
        self.terms.app(head, arguments)
    }
}

impl Target for Store<'_> {
    fn signature(&self) -> &Signature {
        self.signature
    }

    fn name(&mut self, spelling: &str) -> Name {
        Store::name(self, spelling)
    }

    fn type_kind(&mut self) -> Term {
        Store::type_kind(self)
    }

    fn pi(&mut self, binder: Binder, body: Term) -> Term {
        Store::pi(self, binder, body)
    }

    fn lam(&mut self, binder: Binder, body: Term) -> Term {
        Store::lam(self, binder, body)
    }

    fn app(&mut self, head: Head, arguments: &[Term]) -> Term {
        Store::app(self, head, arguments)
    }
}

/// A variable that is left, with its resolved type.
#[derive(Clone, Copy)]
pub(super) struct Unsolved {
    pub index: u32,
    pub name: Option<Name>,
    pub classifier: Term,
}

impl Reconstructor<'_, '_> {
    /// The variables of some terms, by first occurrence, each after those in its type.
    pub(super) fn unsolved(&mut self, terms: &[Term], span: Span) -> Checked<Vec<Unsolved>> {
        let listing = self.unifier.list(terms, true);
        if let Some(variable) = listing.circular {
            let name = self.name_of(variable).map(|it| self.unifier.store.spelling(it));
            let subject = name.map_or("an omitted term".into(), |it| format!("`{it}`"));
            let message = format!("{subject} would have to occur in its own type");
            return Err(Diagnostic::error(span, message).into());
        }
        let unsolved = listing.variables.into_iter().map(|index| {
            let classifier = self.unifier.classifier(index);
            Unsolved {
                index,
                name: self.name_of(index),
                classifier: self.unifier.resolve(classifier),
            }
        });
        Ok(unsolved.collect())
    }
}

/// What the variables become.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Closure {
    /// The outermost binders.
    Bound,
    /// [`Head::Free`]s again, numbered in order.
    Free,
}

/// Copies the terms of a store that has given up its signature.
pub(super) struct Exporter<'e, T> {
    target: &'e mut T,
    scratch: &'e (Arena, Names),
    closure: Closure,
    /// By variable.
    positions: Vec<Option<u32>>,
    /// By scratch term: the depth that it was first copied at, and that copy.
    copies: Vec<Option<(u32, Term)>>,
    further_copies: Map<(Term, u32), Term>,
}

impl<'e, T: Target> Exporter<'e, T> {
    pub(super) fn new(
        target: &'e mut T,
        scratch: &'e (Arena, Names),
        variables: &[Unsolved],
        closure: Closure,
    ) -> Self {
        let mut positions =
            vec![None; variables.iter().map(|it| it.index as usize + 1).max().unwrap_or(0)];
        variables
            .iter()
            .zip(0..)
            .for_each(|(it, position)| positions[it.index as usize] = Some(position));
        let (copies, further_copies) = (vec![None; scratch.0.count()], Map::default());
        Self { target, scratch, closure, positions, copies, further_copies }
    }

    pub(super) fn position(&self, variable: u32) -> Option<u32> {
        *self.positions.get(variable as usize)?
    }

    /// A binder for each variable, under those before it.
    pub(super) fn binders(&mut self, variables: &[Unsolved]) -> Option<Vec<Binder>> {
        let binder = |(it, depth): (&Unsolved, u32)| {
            Some(Binder {
                name: it.name.map(|it| self.name(it)),
                domain: self.term(it.classifier, depth)?,
            })
        };
        variables.iter().zip(0..).map(binder).collect()
    }

    /// The table that goes with terms whose variables stay free.
    pub(super) fn table(&mut self, variables: &[Unsolved]) -> Option<Vec<Variable>> {
        let variable = |it: &Unsolved| {
            let name = it.name.map(|it| {
                self.target.signature().names.spelling_over(&self.scratch.1, it).to_owned()
            });
            Some(Variable { name, classifier: self.term(it.classifier, 0)? })
        };
        variables.iter().map(variable).collect()
    }

    /// Copies a term that is under `depth` binders, those for the variables included. `None` if it
    /// is too large, or has a variable that is not listed.
    pub(super) fn term(&mut self, term: Term, depth: u32) -> Option<Term> {
        let is_open = self.arena(term).has_free(term);
        let key = if is_open && self.closure == Closure::Bound { depth } else { 0 };
        match term.is_lasting() {
            true if !is_open => return Some(term),
            true => {}
            false => match self.copies[term.scratch_index()] {
                Some((known, copy)) if known == key => return Some(copy),
                Some(_) => {}
                None => {
                    let copy = self.node(term, depth)?;
                    self.copies[term.scratch_index()] = Some((key, copy));
                    return Some(copy);
                }
            },
        }
        if let Some(&copy) = self.further_copies.get(&(term, key)) {
            return Some(copy);
        }
        let copy =
            self.node(term, depth).filter(|_| self.further_copies.len() < MOST_FURTHER_COPIES)?;
        self.further_copies.insert((term, key), copy);
        Some(copy)
    }

    fn node(&mut self, term: Term, depth: u32) -> Option<Term> {
        match self.arena(term).node(term) {
            Node::Type => Some(self.target.type_kind()),
            node @ (Node::Pi(binder, body) | Node::Lam(binder, body)) => deeper(|| {
                let name = binder.name.map(|name| self.name(name));
                let binder = Binder { name, domain: self.term(binder.domain, depth)? };
                let body = self.term(body, depth + 1)?;
                Some(match node {
                    Node::Pi(..) => self.target.pi(binder, body),
                    _ => self.target.lam(binder, body),
                })
            }),
            Node::App(head, spine) => {
                let mut arguments = Arguments::from_slice(self.arena(term).spine(spine));
                if !arguments.is_empty() {
                    deeper(|| {
                        arguments
                            .iter_mut()
                            .try_for_each(|it| self.term(*it, depth).map(|copy| *it = copy))
                    })?;
                }
                let head = match (head, self.closure) {
                    (Head::Free(it), Closure::Bound) => {
                        Head::Bound(depth.checked_sub(self.position(it)? + 1)?)
                    }
                    (Head::Free(it), Closure::Free) => Head::Free(self.position(it)?),
                    _ => head,
                };
                Some(self.target.app(head, &arguments))
            }
        }
    }

    fn name(&mut self, name: Name) -> Name {
        name.as_scratch().map_or(name, |it| self.target.name(self.scratch.1.spelling(it)))
    }

    #[inline]
    fn arena(&self, term: Term) -> &Arena {
        if term.is_lasting() { &self.target.signature().terms } else { &self.scratch.0 }
    }
}
