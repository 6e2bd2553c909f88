//! Interned identifiers.

use hashbrown::HashTable;
use lfvm_bytecode_format::hash_of;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Name(pub u32);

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
            let rehash = |&name: &Name| hash_of(slice(&self.text, &self.ends, name));
            self.table.insert_unique(hash_of(spelling), name, rehash);
            name
        })
    }

    pub fn find(&self, spelling: &str) -> Option<Name> {
        self.table.find(hash_of(spelling), |&name| self.spelling(name) == spelling).copied()
    }

    pub fn spelling(&self, name: Name) -> &str {
        slice(&self.text, &self.ends, name)
    }

    pub fn count(&self) -> usize {
        self.ends.len()
    }
}

fn slice<'a>(text: &'a str, ends: &[usize], name: Name) -> &'a str {
    let index = name.0 as usize;
    &text[index.checked_sub(1).map_or(0, |previous| ends[previous])..ends[index]]
}
