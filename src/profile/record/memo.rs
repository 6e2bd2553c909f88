//! A cache of fixed size, for lookups that every call makes.

const ENTRIES: usize = 1 << 10;

/// A key has one place, which it takes from whatever key was there.
pub struct Memo<K, V>(Box<[Option<(K, V)>; ENTRIES]>);

impl<K: Copy, V: Copy> Default for Memo<K, V> {
    fn default() -> Self {
        Self(Box::new([None; ENTRIES]))
    }
}

impl<K: Copy + Eq, V: Copy> Memo<K, V> {
    /// `find` must give the same value for a key each time.
    #[inline(always)]
    pub fn get(&mut self, key: K, hash: u64, find: impl FnOnce() -> V) -> V {
        match &mut self.0[hash as usize % ENTRIES] {
            Some((known, value)) if *known == key => *value,
            entry => entry.insert((key, find())).1,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn keys_that_share_a_place_keep_their_own_values() {
        let mut memo = Memo::default();
        for key in (0..3 * ENTRIES).chain(0..3 * ENTRIES) {
            assert_eq!(memo.get(key, key as u64, || 2 * key), 2 * key);
            assert_eq!(memo.get(key, key as u64, || unreachable!("it was just found")), 2 * key);
        }
    }
}
