//! Defined objects, which stay folded: a use of one is a node like a declared constant's, and the
//! machine unfolds it where it meets another head.
//!
//! A closed use is also unfolded ahead of time, while that is cheap, so that matching it costs
//! nothing. The node that it becomes is labelled with the use.

use lfvm_bytecode_format::{Cell, Key};

use super::translate;
use super::unit::Unit;
use crate::lf::{ConstId, Store, Term};

/// How many new terms may be made by unfolding for one clause or goal, or one pattern of an index.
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

impl Unit<'_, '_> {
    /// The key of an object constant's nodes. A definition is compiled when it is first used.
    pub(super) fn key(&mut self, constant: ConstId, allowance: Allowance) -> Key {
        let Some(definition) = self.store.signature.constant(constant).definition else {
            return Key::constant(constant.0);
        };
        if let Some(&known) = self.cache.definitions.get(&constant) {
            return known;
        }
        let value = translate::closed(self, definition.value, allowance);
        let key = self.code.define(constant.0, value);
        self.cache.definitions.insert(constant, key);
        key
    }

    /// A copy of `value`, whose label is `folded`.
    pub(super) fn labelled(&mut self, value: Cell, folded: Cell) -> Cell {
        let children = self.code.children(value).to_vec();
        let copy = self.code.push_node(value.key(), &children);
        self.code.labels.push((copy.address(), folded));
        self.cache.labelled.insert(folded, copy);
        copy
    }
}
