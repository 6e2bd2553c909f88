//! Defined objects, which stay folded: a use of one is a node like a declared constant's, and the
//! machine unfolds it where it meets another head.
//!
//! A closed use is also unfolded ahead of time, while that is cheap, so that matching it costs
//! nothing. The node that it becomes is labelled with the use. A use without arguments is left
//! to the linker, which has the value already.

use lfvm_bytecode_format::{Cell, Key, Node};

use super::builder::UnitBuilder;
use crate::lf::{ConstId, Store, Term};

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

    /// A node for `value`, which the use of a definition in `label` unfolds to.
    pub(super) fn labelled(&mut self, value: Cell, label: Cell) -> Cell {
        let node = self.code.nodes.add(Node::Unfolded { label, value });
        self.cache.labelled.insert(label, node);
        node
    }
}
