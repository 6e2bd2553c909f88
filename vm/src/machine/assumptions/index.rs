//! An index over the assumptions in scope, by family and by the key of any argument.
//!
//! The index is a cache of one list on the heap. Rather than being trailed, it catches up when it
//! is consulted, at the cost of the records that have come and gone since.

use lfvm_bytecode_format::{Cell, Code, FamilyId, Key, Map};
use smallvec::SmallVec;

use super::{CODE, KEYS, OLDER, POSITION, SERIAL};
use crate::terms::Terms;

/// Up to this many assumptions of a family are searched in order.
const FEW: usize = 8;

#[derive(Debug, Default)]
pub(crate) struct AssumptionIndex {
    serials: u64,
    /// The serial and the family of each record of the list, oldest first.
    path: Vec<(u64, FamilyId)>,
    families: Vec<InScope>,
}

/// The assumptions of one family, numbered from the oldest.
#[derive(Debug, Default)]
pub(super) struct InScope {
    records: Vec<Cell>,
    arity: usize,
    /// `arity` keys for each record.
    keys: Vec<Key>,
    /// For each argument, the numbers that have each key, ascending. They cover `hashed` records.
    tables: Vec<Map<Key, SmallVec<[u32; 2]>>>,
    hashed: usize,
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
            self.families[family.0 as usize].pop();
        }
    }

    /// Brings the index in line with the list that starts at `newest`.
    #[inline]
    pub(super) fn follow(&mut self, code: &Code, terms: &Terms, newest: Cell) {
        let serial = (newest != Cell::NIL).then(|| terms.child(newest, SERIAL).value());
        if self.path.last().map(|entry| entry.0) != serial {
            self.catch_up(code, terms, newest);
        }
    }

    fn catch_up(&mut self, code: &Code, terms: &Terms, mut record: Cell) {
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
        self.families.resize_with(code.families.len(), InScope::default);
        for &record in missing.iter().rev() {
            let assumption = &code.assumptions[field(record, CODE) as usize];
            let in_scope = &mut self.families[assumption.family.0 as usize];
            in_scope.arity = assumption.keys.len();
            in_scope.keys.extend(
                (KEYS..).take(in_scope.arity).map(|index| Key(field(record, index) as u32)),
            );
            in_scope.records.push(record);
            self.path.push((field(record, SERIAL), assumption.family));
        }
    }

    /// `None` if the family has no assumption in scope.
    #[inline]
    pub(super) fn of_family(&mut self, family: FamilyId) -> Option<&mut InScope> {
        self.families.get_mut(family.0 as usize).filter(|in_scope| !in_scope.records.is_empty())
    }
}

impl InScope {
    fn pop(&mut self) {
        self.records.pop();
        let count = self.records.len();
        if self.hashed > count {
            self.hashed = count;
            for (table, key) in self.tables.iter_mut().zip(&self.keys[count * self.arity..]) {
                table.get_mut(key).and_then(SmallVec::pop);
            }
        }
        self.keys.truncate(count * self.arity);
    }

    fn hash_all(&mut self) {
        self.tables.resize_with(self.arity, Map::default);
        for number in self.hashed..self.records.len() {
            for (table, &key) in self.tables.iter_mut().zip(&self.keys[number * self.arity..]) {
                table.entry(key).or_default().push(number as u32);
            }
        }
        self.hashed = self.records.len();
    }

    fn may_match(&self, number: u32, goal: &[Key]) -> bool {
        let keys = &self.keys[number as usize * self.arity..];
        goal.iter().zip(keys).all(|(&a, &b)| a == b || a == Key::ANY || b == Key::ANY)
    }

    /// Among the first `below`, the record of the newest that may match a goal with these keys,
    /// and the number of the next.
    pub(super) fn newest_two(&mut self, goal: &[Key], below: u32) -> (Option<Cell>, Option<u32>) {
        let below = below.min(self.records.len() as u32);
        if below as usize > FEW {
            self.hash_all();
            if let Some(lists) = self.shortest_lists(goal) {
                return self.first_two(merged_descending(lists, below), goal);
            }
        }
        self.first_two((0..below).rev(), goal)
    }

    fn first_two(
        &self,
        numbers: impl Iterator<Item = u32>,
        goal: &[Key],
    ) -> (Option<Cell>, Option<u32>) {
        let mut candidates = numbers.filter(|&number| self.may_match(number, goal));
        (candidates.next().map(|number| self.records[number as usize]), candidates.next())
    }

    /// For the argument that rules out most, those with its key and those with none.
    fn shortest_lists(&self, goal: &[Key]) -> Option<[&[u32]; 2]> {
        let rigid = self.tables.iter().zip(goal).filter(|(_, key)| **key != Key::ANY);
        let lists = rigid.map(|(table, &key)| {
            [key, Key::ANY].map(|key| table.get(&key).map_or(&[][..], |it| it))
        });
        lists.min_by_key(|[keyed, wild]| keyed.len() + wild.len())
    }
}

/// The numbers under `below` of two ascending lists, greatest first.
fn merged_descending(lists: [&[u32]; 2], below: u32) -> impl Iterator<Item = u32> {
    let [mut a, mut b] = lists.map(|list| &list[..list.partition_point(|&number| number < below)]);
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
        let mut in_scope = InScope { arity: 2, ..InScope::default() };
        for n in 0..120 {
            in_scope.records.push(Cell::integer(n));
            in_scope.keys.extend([key(n), key(n / 3)]);
            if n % 4 == 0 {
                in_scope.hash_all();
                in_scope.pop();
            }
            for below in 0..=in_scope.records.len() as u32 {
                let goal = [key(n / 2), key(n / 5)];
                assert_eq!(
                    in_scope.newest_two(&goal, below),
                    in_scope.first_two((0..below).rev(), &goal)
                );
            }
        }
    }
}
