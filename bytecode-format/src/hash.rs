//! The one hash function of the workspace.

use std::collections::{HashMap, HashSet};
use std::hash::{BuildHasher, BuildHasherDefault, Hash, Hasher};

use fxhash::FxHasher64;

pub type Map<K, V> = HashMap<K, V, BuildHasherDefault<Mixed>>;
pub type Set<T> = HashSet<T, BuildHasherDefault<Mixed>>;

#[inline]
pub fn hash_of(value: impl Hash) -> u64 {
    BuildHasherDefault::<Mixed>::default().hash_one(value)
}

/// The Fx hash, whose low bits ignore a word's upper half, with a last step that brings that half
/// down. Tables go by the low bits, and cells differ mostly in their upper half.
#[derive(Clone, Default)]
pub struct Mixed(FxHasher64);

macro_rules! forward {
    ($($method:ident($kind:ty)),*) => {$(
        #[inline]
        fn $method(&mut self, value: $kind) {
            self.0.$method(value);
        }
    )*};
}

impl Hasher for Mixed {
    forward!(
        write(&[u8]),
        write_u8(u8),
        write_u16(u16),
        write_u32(u32),
        write_u64(u64),
        write_usize(usize)
    );

    #[inline]
    fn finish(&self) -> u64 {
        let hash = self.0.finish();
        hash ^ hash >> 32
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Key;

    #[test]
    fn cells_that_differ_only_in_their_address_spread_over_a_table() {
        let slot = |address: u32| hash_of(Key::constant(1).at(2 * address)) % 4096;
        assert!((0..1000).map(slot).collect::<Set<_>>().len() > 800);
    }
}
