//! The types of the binders around a term.

use super::{Head, Term};
use crate::hash::Map;

/// Identifies a context, for remembering results about open terms.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Stamp(u32);

/// A stack of binders, each with a label of the user's. A *level* counts them from the outermost.
/// Equal contexts have equal stamps, and the empty one has the default.
#[derive(Default)]
pub(crate) struct Context<Label = ()> {
    entries: Vec<(Term, Label, Stamp)>,
    stamps: Map<(Stamp, Term, Label), Stamp>,
}

impl<Label: Copy + Eq + std::hash::Hash> Context<Label> {
    pub(crate) fn depth(&self) -> u32 {
        self.entries.len() as u32
    }

    pub(crate) fn stamp(&self) -> Stamp {
        self.entries.last().map_or_else(Stamp::default, |entry| entry.2)
    }

    pub(crate) fn push(&mut self, domain: Term, label: Label) {
        let fresh = Stamp(self.stamps.len() as u32 + 1);
        let stamp = *self.stamps.entry((self.stamp(), domain, label)).or_insert(fresh);
        self.entries.push((domain, label, stamp));
    }

    pub(crate) fn pop(&mut self) {
        self.entries.pop();
    }

    /// The type of a binder, as seen from just outside it.
    pub(crate) fn domain(&self, level: u32) -> Term {
        self.entries[level as usize].0
    }

    pub(crate) fn label(&self, level: u32) -> Label {
        self.entries[level as usize].1
    }

    /// The variable of a binder, as seen from inside all of them.
    pub(crate) fn variable(&self, level: u32) -> Head {
        Head::Bound(self.depth() - 1 - level)
    }

    /// The level of a de Bruijn index, if it is in scope.
    pub(crate) fn level(&self, index: u32) -> Option<u32> {
        self.depth().checked_sub(index)?.checked_sub(1)
    }
}
