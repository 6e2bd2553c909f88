//! Interned identifiers.

use std::hash::BuildHasher;

use hashbrown::HashTable;

use super::term::SCRATCH;
use crate::hash::Hasher;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Name(pub u32);

impl Name {
    /// Its place among a store's own names, unless it is the signature's.
    pub(crate) fn as_scratch(self) -> Option<Self> {
        (self.0 & SCRATCH != 0).then_some(Self(self.0 & !SCRATCH))
    }
}

/// Gives equal strings equal [`Name`]s, numbered from 0.
#[derive(Clone, Debug, Default)]
pub struct Names {
    text: String,
    ends: Vec<usize>,
    table: HashTable<Name>,
}

impl Names {
    pub(crate) fn intern(&mut self, spelling: &str) -> Name {
        self.find(spelling).unwrap_or_else(|| {
            let name = Name(self.ends.len() as u32);
            self.text.push_str(spelling);
            self.ends.push(self.text.len());
            let rehash = |&name: &Name| Hasher.hash_one(slice(&self.text, &self.ends, name));
            self.table.insert_unique(Hasher.hash_one(spelling), name, rehash);
            name
        })
    }

    /// Forgets all but the first `count` names.
    pub(super) fn truncate(&mut self, count: usize) {
        for name in (count as u32..self.ends.len() as u32).map(Name) {
            let hash = Hasher.hash_one(self.spelling(name));
            if let Ok(entry) = self.table.find_entry(hash, |&other| other == name) {
                entry.remove();
            }
        }
        self.ends.truncate(count);
        self.text.truncate(self.ends.last().copied().unwrap_or(0));
    }

    pub fn find(&self, spelling: &str) -> Option<Name> {
        self.table.find(Hasher.hash_one(spelling), |&name| self.spelling(name) == spelling).copied()
    }

    pub fn spelling(&self, name: Name) -> &str {
        slice(&self.text, &self.ends, name)
    }

    /// The spelling of a name that may be one of a store's own.
    pub(crate) fn spelling_over<'n>(&'n self, scratch: &'n Self, name: Name) -> &'n str {
        name.as_scratch().map_or_else(|| self.spelling(name), |it| scratch.spelling(it))
    }

    pub fn count(&self) -> usize {
        self.ends.len()
    }
}

fn slice<'a>(text: &'a str, ends: &[usize], name: Name) -> &'a str {
    let index = name.0 as usize;
    &text[index.checked_sub(1).map_or(0, |previous| ends[previous])..ends[index]]
}
