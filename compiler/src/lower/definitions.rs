//! Defined objects, which stay folded: a use of one is a node like a declared constant's, and the
//! machine unfolds it where it meets another head.
//!
//! A closed use is also unfolded ahead of time, while that is cheap, so that matching it costs
//! nothing. The node that it becomes is labelled with the use. A use without arguments is left
//! to the linker, which has the value already.

use lfvm_bytecode_format::{Cell, Key, Node};

use super::builder::UnitBuilder;
use crate::lf::{self, ConstId, Head, Store, Term};

/// How many new terms may be made by unfolding for one clause, goal or definition, or for one
/// pattern of an index.
const MOST_UNFOLDED: usize = 1 << 14;

/// Unfolding at compile time is never needed, so it stops when this runs out.
#[derive(Clone, Copy)]
pub(super) struct Allowance {
    most_terms: usize,
}

impl Allowance {
    pub(super) fn new(store: &Store<'_>) -> Self {
        Self { most_terms: store.scratch_count() + MOST_UNFOLDED }
    }

    pub(super) fn unfold(self, store: &mut Store<'_>, term: Term) -> Option<Term> {
        if store.scratch_count() < self.most_terms { store.unfold(term) } else { None }
    }
}

impl UnitBuilder<'_, '_> {
    /// The key of an object constant's nodes.
    pub(super) fn key(&self, constant: ConstId) -> Key {
        let is_defined = self.store.signature.constant(constant).definition.is_some();
        if is_defined { Key::definition(constant.0) } else { Key::constant(constant.0) }
    }

    /// What a use of a definition comes to, if that is a literal or an operation. The machine
    /// unfolds only to constants, so it never sees such a definition. Being strict, it is closed.
    pub(super) fn computed(&mut self, constant: ConstId, term: Term) -> Option<Term> {
        self.store.defined_head(term).and(self.store.sort_of_uses(constant))?;
        let mut body = term;
        while let Some(id) = self.store.defined_head(body) {
            body = self.store.body(self.store.signature.constant(id).definition?.value);
        }
        let is_literal = matches!(self.store.node(body), lf::Node::App(Head::Literal(_), _));
        (is_literal || self.store.operator(body).is_some()).then(|| self.store.unfold_head(term))
    }

    /// A node for `value`, which the use of a definition in `label` unfolds to.
    pub(super) fn labelled(&mut self, value: Cell, label: Cell) -> Cell {
        let node = self.code.nodes.add(Node::Unfolded { label, value });
        self.cache.labelled.insert(label, node);
        node
    }
}
