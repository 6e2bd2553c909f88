//! The assumptions of one family that are in scope, by the keys of their first few arguments.
//!
//! Most assumptions are about a parameter, which is their first argument. Those are chained by name,
//! which answers most goals from their first key alone. Other goals search a few in order, or else
//! consult a hash table for each argument, which is filled when it is first needed.

use lfvm_bytecode_format::{Cell, Key, Map, Tag};
use smallvec::SmallVec;

/// Up to this many assumptions of a family are searched in order.
const FEW: usize = 8;
/// How many arguments are indexed. Their keys are compared all at once.
pub(crate) const INDEXED: usize = 4;

pub(super) type Keys = [Key; INDEXED];

/// The number of no assumption, which is above all others.
const NONE: u32 = u32::MAX;

#[derive(Clone, Copy, Debug)]
struct Entry {
    record: Cell,
    keys: Keys,
    /// The next older one that is about the same parameter.
    older: u32,
}

/// The assumptions are numbered from the oldest.
#[derive(Debug, Default)]
pub(super) struct InScope {
    entries: Vec<Entry>,
    /// By name, the newest that is about that parameter.
    newest_about: Vec<u32>,
    /// How many are about no parameter, and how many of those have no first key at all.
    unnamed: u32,
    wild: u32,
    /// One for each indexed argument. They cover the first `hashed` entries.
    tables: [Table; INDEXED],
    hashed: usize,
}

/// The record of the newest candidate for a goal, and the number of the next.
pub(super) type Candidates = Option<(Cell, Option<u32>)>;

/// The candidates that the first key of a goal leaves.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum ByFirstKey<'a> {
    None,
    /// A record with its keys, which the goal's other keys may still rule out.
    One(Cell, &'a Keys),
    /// It takes a search to tell.
    Several,
}

/// The numbers of the assumptions that have each key at one argument, ascending.
#[derive(Debug, Default)]
struct Table {
    keyed: Map<Key, SmallVec<[u32; 4]>>,
    wild: SmallVec<[u32; 4]>,
}

impl Table {
    fn list(&mut self, key: Key) -> &mut SmallVec<[u32; 4]> {
        if key == Key::ANY { &mut self.wild } else { self.keyed.entry(key).or_default() }
    }
}

#[inline(always)]
fn name_of(key: Key) -> Option<usize> {
    key.at(0).is(Tag::Name).then_some(key.symbol() as usize)
}

impl InScope {
    #[inline(always)]
    pub(super) fn is_empty(&self) -> bool {
        self.entries.is_empty()
    }

    #[inline(always)]
    pub(super) fn push(&mut self, record: Cell, keys: Keys) {
        let mut older = NONE;
        if let Some(name) = name_of(keys[0]) {
            if self.newest_about.len() <= name {
                self.newest_about.resize(2 * name + 1, NONE);
            }
            older = std::mem::replace(&mut self.newest_about[name], self.entries.len() as u32);
        } else {
            self.unnamed += 1;
            self.wild += u32::from(keys[0] == Key::ANY);
        }
        self.entries.push(Entry { record, keys, older });
    }

    #[inline(always)]
    pub(super) fn pop(&mut self) {
        let Some(Entry { keys, older, .. }) = self.entries.pop() else { return };
        if let Some(name) = name_of(keys[0]) {
            self.newest_about[name] = older;
        } else {
            self.unnamed -= 1;
            self.wild -= u32::from(keys[0] == Key::ANY);
        }
        if self.hashed > self.entries.len() {
            self.unhash(keys);
        }
    }

    #[inline(never)]
    fn unhash(&mut self, keys: Keys) {
        self.hashed -= 1;
        for (table, key) in self.tables.iter_mut().zip(keys) {
            table.list(key).pop();
        }
    }

    #[inline(always)]
    pub(super) fn by_first_key(&self, key: Key) -> ByFirstKey<'_> {
        let Some(name) = name_of(key) else {
            let is_ruled_out = key != Key::ANY && self.unnamed == 0;
            return if is_ruled_out { ByFirstKey::None } else { ByFirstKey::Several };
        };
        match self.newest_about.get(name).and_then(|&number| self.entries.get(number as usize)) {
            _ if self.wild > 0 => ByFirstKey::Several,
            None => ByFirstKey::None,
            Some(Entry { record, keys, older: NONE }) => ByFirstKey::One(*record, keys),
            Some(_) => ByFirstKey::Several,
        }
    }

    fn hash_all(&mut self) {
        for (number, &Entry { keys, .. }) in self.entries.iter().enumerate().skip(self.hashed) {
            for (table, key) in self.tables.iter_mut().zip(keys) {
                table.list(key).push(number as u32);
            }
        }
        self.hashed = self.entries.len();
    }

    /// How many there are, and how many may match a goal with these keys.
    pub(super) fn count(&mut self, goal: Keys) -> (u32, u32) {
        let is_ruled_out = self.by_first_key(goal[0]) == ByFirstKey::None;
        let (mut matching, mut below) = (0, (!is_ruled_out).then_some(u32::MAX));
        while let Some((_, next)) = below.and_then(|below| self.newest_two(goal, below)) {
            (matching, below) = (matching + 1, next.map(|next| next + 1));
        }
        (self.entries.len() as u32, matching)
    }

    /// Among the first `below`, for a goal with these keys.
    #[inline(always)]
    pub(super) fn newest_two(&mut self, goal: Keys, below: u32) -> Candidates {
        let below = below.min(self.entries.len() as u32);
        if below as usize > FEW {
            if self.hashed < self.entries.len() {
                self.hash_all();
            }
            if let Some(lists) = self.shortest_lists(goal) {
                return self.first_two(merged_descending(lists, below), goal);
            }
        }
        self.first_two((0..below).rev(), goal)
    }

    #[inline(always)]
    fn first_two(&self, numbers: impl Iterator<Item = u32>, goal: Keys) -> Candidates {
        let mut newest = None;
        for number in numbers {
            let Entry { record, keys, .. } = self.entries[number as usize];
            let agrees = |index: usize| {
                (keys[index] == goal[index]) | (keys[index] == Key::ANY) | (goal[index] == Key::ANY)
            };
            if (0..INDEXED).fold(true, |all, index| all & agrees(index)) {
                match newest {
                    None => newest = Some(record),
                    Some(newest) => return Some((newest, Some(number))),
                }
            }
        }
        newest.map(|record| (record, None))
    }

    /// For an argument that leaves few candidates, or else the fewest: those with the goal's key
    /// there, and those with none.
    #[inline(always)]
    fn shortest_lists(&self, goal: Keys) -> Option<[&[u32]; 2]> {
        let (mut shortest, mut length) = (None, usize::MAX);
        for (table, key) in self.tables.iter().zip(goal) {
            if key != Key::ANY && length > 2 {
                let keyed = table.keyed.get(&key).map_or(&[][..], |list| list);
                if keyed.len() + table.wild.len() < length {
                    (shortest, length) =
                        (Some([keyed, &table.wild]), keyed.len() + table.wild.len());
                }
            }
        }
        shortest
    }
}

/// The numbers under `below` of two ascending lists, greatest first.
#[inline(always)]
fn merged_descending(lists: [&[u32]; 2], below: u32) -> impl Iterator<Item = u32> {
    let [mut a, mut b] = lists.map(|list| match list.last() {
        Some(&last) if last >= below => &list[..list.partition_point(|&number| number < below)],
        _ => list,
    });
    std::iter::from_fn(
        move || if a.last() > b.last() { a.split_off_last() } else { b.split_off_last() },
    )
    .copied()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_tables_agree_with_a_search_in_order_as_assumptions_come_and_go() {
        let key = |n: u64| if n.is_multiple_of(7) { Key::ANY } else { Key::constant(n as u32 % 7) };
        let mut in_scope = InScope::default();
        for n in 0..120 {
            in_scope.push(Cell::integer(n), [n, n / 3, 0, 0].map(key));
            if n % 4 == 0 {
                in_scope.hash_all();
                in_scope.pop();
            }
            for below in 0..=in_scope.entries.len() as u32 {
                let goal = [n / 2, n / 5, 1, 0].map(key);
                assert_eq!(
                    in_scope.newest_two(goal, below),
                    in_scope.first_two((0..below).rev(), goal)
                );
            }
        }
    }

    #[test]
    fn the_first_key_settles_a_goal_while_each_parameter_has_one_assumption() {
        let about = |key| [key, Key::ANY, Key::ANY, Key::ANY];
        let [x, y, c] = [Cell::name(0).key(), Cell::name(5).key(), Key::constant(1)];
        let (mut in_scope, record) = (InScope::default(), Cell::integer(1));
        in_scope.push(record, about(x));
        for (other, goal) in [(x, x), (c, c), (Key::ANY, y)] {
            in_scope.push(Cell::NIL, about(other));
            assert_eq!(in_scope.by_first_key(goal), ByFirstKey::Several);
            in_scope.pop();
            assert_eq!(in_scope.by_first_key(x), ByFirstKey::One(record, &about(x)));
            assert_eq!([y, c].map(|it| in_scope.by_first_key(it)), [ByFirstKey::None; 2]);
        }
    }
}
