//! Noticing that a traversal has been somewhere before.

use std::hash::Hash;

use lfvm_bytecode_format::Set;

/// Makes a traversal linear in terms that share their parts. It remembers nothing until it has
/// visited more nodes than the heap has cells, so one that has nothing to gain pays only a count.
pub(super) struct Revisits<K> {
    unrecorded: u32,
    seen: Option<Set<K>>,
}

impl<K: Hash + Eq> Revisits<K> {
    #[inline(always)]
    pub(super) fn new(heap_top: u32) -> Self {
        Self { unrecorded: heap_top, seen: None }
    }

    /// Whether the visit is still to be made.
    #[inline(always)]
    pub(super) fn insert(&mut self, key: K) -> bool {
        if self.unrecorded == 0 {
            return self.record(key);
        }
        self.unrecorded -= 1;
        true
    }

    #[cold]
    fn record(&mut self, key: K) -> bool {
        self.seen.get_or_insert_default().insert(key)
    }
}
