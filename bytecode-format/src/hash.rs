//! The maps of the bytecode and the machine.

use std::hash::{BuildHasher, Hash};

pub use rustc_hash::{FxHashMap as Map, FxHashSet as Set};

#[inline]
pub fn hash_of(value: impl Hash) -> u64 {
    rustc_hash::FxBuildHasher.hash_one(value)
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
