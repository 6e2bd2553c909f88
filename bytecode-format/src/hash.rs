//! The maps of the bytecode and the machine.

use std::hash::{Hash, Hasher};

pub use rustc_hash::{FxHashMap as Map, FxHashSet as Set};

#[inline(always)]
pub fn hash_of(value: impl Hash) -> u64 {
    let mut hasher = rustc_hash::FxHasher::default();
    value.hash(&mut hasher);
    hasher.finish()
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
