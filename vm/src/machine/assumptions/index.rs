//! An index over the assumptions in scope, by family.
//!
//! The index is a cache of one list on the heap. Rather than being trailed, it catches up when it
//! is consulted, at the cost of the records that have come and gone since.

use lfvm_bytecode_format::{Cell, Key, Tag};

use super::in_scope::{InScope, Keys};
use super::{CODE, KEYS, OLDER, POSITION, SERIAL};
use crate::terms::Terms;

#[derive(Debug, Default)]
pub(crate) struct AssumptionIndex {
    serials: u64,
    /// The serial and the family of each record of the list, oldest first.
    path: Vec<(Cell, u32)>,
    /// A family goes by its number among those that the search makes assumptions of.
    families: Vec<InScope>,
    /// A bit for each family, modulo 64, that has ever had an assumption about no parameter.
    pub(in crate::machine) unnamed: u64,
    /// The records that [`AssumptionIndex::catch_up`] has yet to add, kept for its capacity.
    missing: Vec<Cell>,
}

impl AssumptionIndex {
    /// That of a family in [`Self::unnamed`].
    pub(in crate::machine) fn bit(family: u32) -> u64 {
        1 << (family % u64::BITS)
    }

    /// Notes a new assumption of a family, and returns its serial.
    pub(super) fn admit(&mut self, family: u32, keys: &Keys) -> u64 {
        self.unnamed |= if keys[0].at(0).is(Tag::Name) { 0 } else { Self::bit(family) };
        self.serials += 1;
        self.serials
    }

    /// Whether it takes no look at the list to tell that no assumption of the family matches a
    /// goal with this first argument.
    #[inline(always)]
    pub(super) fn rules_out(&self, family: u32, first: Cell) -> bool {
        first.is(Tag::Constant)
            && !first.key().is_defined()
            && self.unnamed & Self::bit(family) == 0
    }

    /// Forgets every record, as when they have moved.
    pub(crate) fn clear(&mut self) {
        self.truncate(0);
    }

    #[inline(always)]
    fn truncate(&mut self, length: usize) {
        while self.path.len() > length
            && let Some((_, family)) = self.path.pop()
        {
            self.families[family as usize].pop();
        }
    }

    /// Brings the index in line with the list that starts at `newest`.
    #[inline(always)]
    pub(super) fn follow(&mut self, terms: &Terms, newest: Cell) {
        let serial = (newest != Cell::NIL).then(|| terms.child(newest, SERIAL));
        if self.path.last().map(|entry| entry.0) != serial {
            self.catch_up(terms, newest);
        }
    }

    #[inline(never)]
    fn catch_up(&mut self, terms: &Terms, mut record: Cell) {
        let field = |record, index| terms.child(record, index).value();
        let mut shared = 0;
        while record != Cell::NIL {
            let position = field(record, POSITION) as usize;
            if self.path.get(position).is_some_and(|entry| entry.0 == terms.child(record, SERIAL)) {
                shared = position + 1;
                break;
            }
            self.missing.push(record);
            record = terms.child(record, OLDER);
        }
        self.truncate(shared);
        while let Some(record) = self.missing.pop() {
            let family = (field(record, CODE) >> 32) as u32;
            if self.families.len() <= family as usize {
                self.families.resize_with(family as usize + 1, InScope::default);
            }
            let keys: Keys = [0, 1, 2, 3].map(|index| Key(field(record, KEYS + index) as u32));
            self.families[family as usize].push(record, keys);
            self.path.push((terms.child(record, SERIAL), family));
        }
    }

    /// `None` if the family has no assumption in scope.
    #[inline(always)]
    pub(super) fn of_family(&mut self, family: u32) -> Option<&mut InScope> {
        self.families.get_mut(family as usize).filter(|in_scope| !in_scope.is_empty())
    }
}
