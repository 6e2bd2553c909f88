//! Hash-consed storage for terms.

use std::hash::BuildHasher;

use hashbrown::HashTable;

use super::term::SCRATCH;
use super::{Binder, Head, Node, Spine, Term};
use crate::hash::Hasher;

/// What a term mentions, known without walking it.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Reach(u32);

impl Reach {
    const FREE: u32 = 1 << 31;

    /// One more than the greatest loose de Bruijn index; 0 if there is none.
    pub(super) fn loose(self) -> u32 {
        self.0 & !Self::FREE
    }

    pub(super) fn has_free(self) -> bool {
        self.0 & Self::FREE != 0
    }

    #[inline]
    fn join(self, other: Self) -> Self {
        Self(self.loose().max(other.loose()) | (self.0 | other.0) & Self::FREE)
    }

    #[inline]
    pub(super) fn of_binding(domain: Self, body: Self) -> Self {
        domain.join(Self(body.0 - u32::from(body.loose() > 0)))
    }

    #[inline]
    pub(super) fn of_application(head: Head, arguments: impl Iterator<Item = Self>) -> Self {
        let own = match head {
            Head::Const(_) | Head::Literal(_) => 0,
            Head::Bound(index) => index.saturating_add(1).min(!Self::FREE),
            Head::Free(_) => Self::FREE,
        };
        arguments.fold(Self(own), Self::join)
    }
}

/// A sequence of nodes, each over earlier ones.
#[derive(Clone, Debug, Default)]
pub struct Arena {
    /// [`SCRATCH`] or 0: the mark on the handles that this arena gives out.
    mark: u32,
    nodes: Vec<(Node, Reach)>,
    spines: Vec<Term>,
    /// Each handle with the part of its hash that growing the table needs.
    table: HashTable<(Term, u32)>,
}

impl Arena {
    pub(super) fn scratch() -> Self {
        Self { mark: SCRATCH, ..Self::default() }
    }

    pub fn count(&self) -> usize {
        self.nodes.len()
    }

    /// The memory that it takes, in nodes.
    #[inline]
    pub(super) fn size(&self) -> usize {
        self.nodes.len() + self.spines.len() / (size_of::<(Node, Reach)>() / size_of::<Term>())
    }

    #[inline]
    pub fn node(&self, term: Term) -> Node {
        self.nodes[(term.0 & !SCRATCH) as usize].0
    }

    #[inline]
    pub(crate) fn spine(&self, spine: Spine) -> &[Term] {
        &self.spines[(spine.start & !SCRATCH) as usize..][..spine.length as usize]
    }

    #[inline]
    pub(super) fn reach(&self, term: Term) -> Reach {
        self.nodes[(term.0 & !SCRATCH) as usize].1
    }

    pub(crate) fn type_kind(&mut self) -> Term {
        self.intern(Node::Type, Reach::default())
    }

    pub(crate) fn pi(&mut self, binder: Binder, body: Term) -> Term {
        let reach = Reach::of_binding(self.reach(binder.domain), self.reach(body));
        self.intern(Node::Pi(binder, body), reach)
    }

    pub(crate) fn lam(&mut self, binder: Binder, body: Term) -> Term {
        let reach = Reach::of_binding(self.reach(binder.domain), self.reach(body));
        self.intern(Node::Lam(binder, body), reach)
    }

    pub(crate) fn app(&mut self, head: Head, arguments: &[Term]) -> Term {
        let reach = Reach::of_application(head, arguments.iter().map(|&term| self.reach(term)));
        self.intern_app(head, arguments, reach)
    }

    /// Makes room for `nodes` more nodes with `arguments` arguments in all.
    pub(crate) fn reserve(&mut self, nodes: usize, arguments: usize) {
        self.nodes.reserve(nodes);
        self.spines.reserve(arguments);
    }

    /// Appends a node that is no application, without looking for its twin.
    #[inline]
    pub(crate) fn append(&mut self, node: Node) -> Term {
        let reach = match node {
            Node::Pi(binder, body) | Node::Lam(binder, body) => {
                Reach::of_binding(self.reach(binder.domain), self.reach(body))
            }
            _ => Reach::default(),
        };
        self.push(node, reach)
    }

    /// Appends an application without looking for its twin.
    #[inline]
    pub(crate) fn append_app(&mut self, head: Head, arguments: &[Term]) -> Term {
        let reach = Reach::of_application(head, arguments.iter().map(|&term| self.reach(term)));
        let spine = self.push_spine(arguments);
        self.push(Node::App(head, spine), reach)
    }

    /// Lets later terms find their twins among those that were appended before any was interned.
    pub fn index_appended(&mut self) {
        if !self.table.is_empty() {
            return;
        }
        self.table.reserve(self.nodes.len(), |entry| widen(entry.1));
        for term in (0..self.nodes.len() as u32).map(Term) {
            let digest = self.digest(term);
            // A crafted file may repeat one node at will, so each digest is entered a few times only.
            let same = self.table.iter_hash(widen(digest)).filter(|entry| entry.1 == digest);
            if same.count() < 8 {
                self.table.insert_unique(widen(digest), (term, digest), |entry| widen(entry.1));
            }
        }
    }

    /// Drops all but the first `count` terms.
    pub(crate) fn truncate(&mut self, count: usize) {
        for index in (count..self.nodes.len()).rev() {
            let term = Term(index as u32 | self.mark);
            let hash = widen(self.digest(term));
            if let Ok(entry) = self.table.find_entry(hash, |entry| entry.0 == term) {
                entry.remove();
            }
            if let Some((Node::App(_, spine), _)) = self.nodes.pop() {
                self.spines.truncate((spine.start & !SCRATCH) as usize);
            }
        }
    }

    /// What a term was interned under.
    fn digest(&self, term: Term) -> u32 {
        match self.node(term) {
            Node::App(head, spine) => Hasher.hash_one((head, self.spine(spine))) as u32,
            node => Hasher.hash_one(node) as u32,
        }
    }

    /// Whether a term has no loose indices.
    pub(crate) fn is_closed(&self, term: Term) -> bool {
        self.reach(term).loose() == 0
    }

    /// Whether a term mentions a free variable.
    #[inline]
    pub(crate) fn has_free(&self, term: Term) -> bool {
        self.reach(term).has_free()
    }

    /// Interns a node that is no application.
    pub(super) fn intern(&mut self, node: Node, reach: Reach) -> Term {
        let digest = Hasher.hash_one(node) as u32;
        let known = self.find(digest, |other| other == node);
        known.unwrap_or_else(|| self.insert(digest, node, reach))
    }

    pub(super) fn intern_app(&mut self, head: Head, arguments: &[Term], reach: Reach) -> Term {
        let digest = Hasher.hash_one((head, arguments)) as u32;
        let known = self.find(digest, |other| {
            matches!(other, Node::App(h, spine) if h == head && self.spine(spine) == arguments)
        });
        known.unwrap_or_else(|| {
            let spine = self.push_spine(arguments);
            self.insert(digest, Node::App(head, spine), reach)
        })
    }

    fn find(&self, digest: u32, is_same: impl Fn(Node) -> bool) -> Option<Term> {
        let matches = |&(term, other): &(Term, u32)| other == digest && is_same(self.node(term));
        self.table.find(widen(digest), matches).map(|entry| entry.0)
    }

    fn insert(&mut self, digest: u32, node: Node, reach: Reach) -> Term {
        let term = self.push(node, reach);
        self.table.insert_unique(widen(digest), (term, digest), |entry| widen(entry.1));
        term
    }

    #[inline]
    pub(super) fn push_spine(&mut self, arguments: &[Term]) -> Spine {
        let start = self.spines.len() as u32 | self.mark;
        self.spines.extend_from_slice(arguments);
        Spine { start, length: arguments.len() as u32 }
    }

    #[inline]
    pub(super) fn push(&mut self, node: Node, reach: Reach) -> Term {
        self.nodes.push((node, reach));
        Term((self.nodes.len() as u32 - 1) | self.mark)
    }
}

/// The table reads both ends of a hash.
fn widen(digest: u32) -> u64 {
    u64::from(digest) << 32 | u64::from(digest)
}
