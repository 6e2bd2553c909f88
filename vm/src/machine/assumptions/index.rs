//! An index over the assumptions in scope, by family and by the keys of their first few arguments.
//!
//! The index is a cache of one list on the heap. Rather than being trailed, it catches up when it
//! is consulted, at the cost of the records that have come and gone since.

use lfvm_bytecode_format::{Cell, Key, Map};
use smallvec::SmallVec;

use super::{CODE, KEYS, OLDER, POSITION, SERIAL};
use crate::terms::Terms;

/// Up to this many assumptions of a family are searched in order.
const FEW: usize = 8;
/// How many arguments are indexed. Their keys are compared all at once.
pub(crate) const INDEXED: usize = 4;

pub(super) type Keys = [Key; INDEXED];

#[derive(Debug, Default)]
pub(crate) struct AssumptionIndex {
    serials: u64,
    /// The serial and the family of each record of the list, oldest first.
    path: Vec<(u64, u32)>,
    /// A family goes by its number among those that the search makes assumptions of.
    families: Vec<InScope>,
}

/// The assumptions of one family, numbered from the oldest.
#[derive(Debug, Default)]
pub(super) struct InScope {
    records: Vec<(Cell, Keys)>,
    /// One for each indexed argument. They cover the first `hashed` records.
    tables: [Table; INDEXED],
    hashed: usize,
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

impl AssumptionIndex {
    pub(super) fn next_serial(&mut self) -> u64 {
        self.serials += 1;
        self.serials
    }

    /// Forgets every record, as when they have moved.
    pub(crate) fn clear(&mut self) {
        self.truncate(0);
    }

    fn truncate(&mut self, length: usize) {
        for (_, family) in self.path.drain(length..).rev() {
            self.families[family as usize].pop();
        }
    }

    /// Brings the index in line with the list that starts at `newest`.
    #[inline(always)]
    pub(super) fn follow(&mut self, terms: &Terms, newest: Cell) {
        let serial = (newest != Cell::NIL).then(|| terms.child(newest, SERIAL).value());
        if self.path.last().map(|entry| entry.0) != serial {
            self.catch_up(terms, newest);
        }
    }

    #[inline(never)]
    fn catch_up(&mut self, terms: &Terms, mut record: Cell) {
        let field = |record, index| terms.child(record, index).value();
        let (mut missing, mut shared) = (SmallVec::<[Cell; 8]>::new(), 0);
        while record != Cell::NIL {
            let position = field(record, POSITION) as usize;
            if self.path.get(position).is_some_and(|entry| entry.0 == field(record, SERIAL)) {
                shared = position + 1;
                break;
            }
            missing.push(record);
            record = terms.child(record, OLDER);
        }
        self.truncate(shared);
        for &record in missing.iter().rev() {
            let family = (field(record, CODE) >> 32) as u32;
            if self.families.len() <= family as usize {
                self.families.resize_with(family as usize + 1, InScope::default);
            }
            let keys = std::array::from_fn(|index| Key(field(record, KEYS + index as u32) as u32));
            self.families[family as usize].records.push((record, keys));
            self.path.push((field(record, SERIAL), family));
        }
    }

    /// `None` if the family has no assumption in scope.
    #[inline]
    pub(super) fn of_family(&mut self, family: u32) -> Option<&mut InScope> {
        self.families.get_mut(family as usize).filter(|in_scope| !in_scope.records.is_empty())
    }
}

impl InScope {
    fn pop(&mut self) {
        if let Some((_, keys)) = self.records.pop()
            && self.hashed > self.records.len()
        {
            self.hashed -= 1;
            for (table, key) in self.tables.iter_mut().zip(keys) {
                table.list(key).pop();
            }
        }
    }

    fn hash_all(&mut self) {
        for (number, &(_, keys)) in self.records.iter().enumerate().skip(self.hashed) {
            for (table, key) in self.tables.iter_mut().zip(keys) {
                table.list(key).push(number as u32);
            }
        }
        self.hashed = self.records.len();
    }

    /// How many there are, and how many may match a goal with these keys.
    pub(super) fn count(&mut self, goal: Keys) -> (u32, u32) {
        let (mut matching, mut below) = (0, Some(u32::MAX));
        while let Some((_, next)) = below.and_then(|below| self.newest_two(goal, below)) {
            (matching, below) = (matching + 1, next.map(|next| next + 1));
        }
        (self.records.len() as u32, matching)
    }

    /// Among the first `below`, the record of the newest that may match a goal with these keys,
    /// and the number of the next.
    #[inline(always)]
    pub(super) fn newest_two(&mut self, goal: Keys, below: u32) -> Option<(Cell, Option<u32>)> {
        let below = below.min(self.records.len() as u32);
        if below as usize > FEW {
            if self.hashed < self.records.len() {
                self.hash_all();
            }
            if let Some(lists) = self.shortest_lists(goal) {
                return self.first_two(merged_descending(lists, below), goal);
            }
        }
        self.first_two((0..below).rev(), goal)
    }

    #[inline(always)]
    fn first_two(
        &self,
        numbers: impl Iterator<Item = u32>,
        goal: Keys,
    ) -> Option<(Cell, Option<u32>)> {
        let mut newest = None;
        for number in numbers {
            let (record, keys) = self.records[number as usize];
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
            in_scope.records.push((Cell::integer(n), [n, n / 3, 0, 0].map(key)));
            if n % 4 == 0 {
                in_scope.hash_all();
                in_scope.pop();
            }
            for below in 0..=in_scope.records.len() as u32 {
                let goal = [n / 2, n / 5, 1, 0].map(key);
                assert_eq!(
                    in_scope.newest_two(goal, below),
                    in_scope.first_two((0..below).rev(), goal)
                );
            }
        }
    }
}
