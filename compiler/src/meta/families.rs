//! Sets of families that share their structure.
//!
//! Each frozen family has a set, mostly that of another with a little added. As persistent tries,
//! a million of them take space in proportion to their differences.

use std::sync::Arc;

use crate::lf::ConstId;

#[derive(Clone, Debug, Default)]
pub(crate) struct Families(Option<Arc<Trie>>);

/// The members that agree with `prefix` on all but the lowest `bits` bits.
#[derive(Debug)]
struct Trie {
    prefix: u64,
    bits: u32,
    members: Members,
}

#[derive(Debug)]
enum Members {
    /// One bit each.
    Word(u64),
    /// Split by the highest bit that is not fixed.
    Halves([Arc<Trie>; 2]),
}

impl Families {
    pub(super) fn contains(&self, family: ConstId) -> bool {
        self.0.as_ref().is_some_and(|trie| trie.contains(family.0.into()))
    }

    /// The members that both sets have.
    pub(super) fn common(&self, other: &Self) -> Vec<ConstId> {
        let mut pending = Vec::from_iter(self.0.as_deref().zip(other.0.as_deref()));
        let mut found = Vec::new();
        while let Some((one, other)) = pending.pop() {
            let (wide, narrow) = if one.bits >= other.bits { (one, other) } else { (other, one) };
            match (&wide.members, &narrow.members) {
                _ if !wide.covers(narrow.prefix) => {}
                (Members::Word(ours), Members::Word(theirs)) if ours & theirs != 0 => {
                    let first = wide.prefix as u32 & !(u64::BITS - 1);
                    let bits = (0..u64::BITS).filter(|bit| (ours & theirs) >> bit & 1 == 1);
                    found.extend(bits.map(|bit| ConstId(first + bit)));
                }
                (Members::Word(_), _) => {}
                (Members::Halves(halves), _) => {
                    pending.extend(halves.iter().map(|it| (&**it, narrow)))
                }
            }
        }
        found
    }

    pub(super) fn insert(&mut self, family: ConstId) {
        let (prefix, members) = (family.0.into(), Members::Word(1 << (family.0 % u64::BITS)));
        self.absorb(&Self(Some(Arc::new(Trie { prefix, bits: u64::BITS.ilog2(), members }))));
    }

    pub(super) fn absorb(&mut self, other: &Self) {
        if let Some(theirs) = &other.0 {
            self.0 = Some(self.0.as_ref().map_or_else(|| theirs.clone(), |it| union(it, theirs)));
        }
    }
}

impl Trie {
    fn covers(&self, key: u64) -> bool {
        (self.prefix ^ key) >> self.bits == 0
    }

    fn side(&self, key: u64) -> usize {
        (key >> (self.bits - 1) & 1) as usize
    }

    fn contains(&self, key: u64) -> bool {
        self.covers(key)
            && match &self.members {
                Members::Word(word) => word >> (key % u64::from(u64::BITS)) & 1 == 1,
                Members::Halves(halves) => halves[self.side(key)].contains(key),
            }
    }

    fn has(&self, members: &Members) -> bool {
        match (&self.members, members) {
            (Members::Word(ours), Members::Word(theirs)) => ours == theirs,
            (Members::Halves(ours), Members::Halves(theirs)) => {
                ours.iter().zip(theirs).all(|(ours, theirs)| Arc::ptr_eq(ours, theirs))
            }
            _ => false,
        }
    }
}

/// Builds no node that either side already has.
fn union(one: &Arc<Trie>, other: &Arc<Trie>) -> Arc<Trie> {
    if Arc::ptr_eq(one, other) {
        return one.clone();
    }
    let (wide, narrow) = if one.bits >= other.bits { (one, other) } else { (other, one) };
    let prefix = wide.prefix;
    if !wide.covers(narrow.prefix) {
        let mut halves = [wide.clone(), narrow.clone()];
        halves.sort_by_key(|half| half.prefix);
        let bits = (prefix ^ narrow.prefix).ilog2() + 1;
        return Arc::new(Trie { prefix, bits, members: Members::Halves(halves) });
    }
    let members = match (&wide.members, &narrow.members) {
        (Members::Word(ours), Members::Word(theirs)) => Members::Word(ours | theirs),
        (Members::Halves(ours), Members::Halves(theirs)) if wide.bits == narrow.bits => {
            Members::Halves([0, 1].map(|side| union(&ours[side], &theirs[side])))
        }
        (Members::Halves(halves), _) => {
            let (mut halves, side) = (halves.clone(), wide.side(narrow.prefix));
            halves[side] = union(&halves[side], narrow);
            Members::Halves(halves)
        }
        (Members::Word(_), Members::Halves(_)) => unreachable!("a word is the narrowest trie"),
    };
    let known = [wide, narrow].into_iter().find(|trie| trie.has(&members));
    known.cloned().unwrap_or_else(|| Arc::new(Trie { prefix, bits: wide.bits, members }))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn multiples(step: usize) -> Families {
        let mut set = Families::default();
        (0..5000).step_by(step).for_each(|id| set.insert(ConstId(id)));
        set
    }

    #[test]
    fn the_common_members_are_those_of_both() {
        for (one, other) in [(3, 7), (700, 11), (129, 1000), (4999, 64)] {
            let mut common = multiples(one).common(&multiples(other));
            common.sort();
            let expected = (0..5000).filter(|id| id % one == 0 && id % other == 0);
            assert_eq!(common, Vec::from_iter(expected.map(|id| ConstId(id as u32))));
        }
    }

    #[test]
    fn a_union_has_the_members_of_both_and_no_others() {
        for (one, other) in [(3, 7), (700, 11), (129, 1000), (4999, 64)] {
            let mut both = multiples(one);
            both.absorb(&multiples(other));
            both.insert(ConstId(u32::MAX));
            for id in 0..6000 {
                let is_member = id < 5000 && (id % one == 0 || id % other == 0);
                assert_eq!(both.contains(ConstId(id as u32)), is_member, "{id}");
            }
            assert!(both.contains(ConstId(u32::MAX)));
        }
    }
}
