//! Hashing terms up to the names of their variables.

use lfvm_bytecode_format::{Cell, Map, Tag, hash_of};

use crate::limits::Stop;
use crate::observer::Fingerprint;
use crate::terms::Terms;

/// Empty between two fingerprints. It is kept so that none has to allocate.
#[derive(Debug, Default)]
pub(super) struct Hasher {
    pending: Vec<Cell>,
    variables: Numbering,
}

impl Hasher {
    #[inline(always)]
    pub(super) fn add(&mut self, term: Cell) {
        self.pending.push(term);
    }

    /// Hashes the terms that were added, and leaves the heap as it was.
    pub(super) fn finish(
        &mut self,
        terms: &mut Terms,
        most_nodes: usize,
    ) -> Result<Fingerprint, Stop> {
        let fingerprint = terms.speculate(|terms| self.walk(terms, most_nodes));
        self.pending.clear();
        self.variables.clear();
        fingerprint
    }

    #[inline(always)]
    fn walk(&mut self, terms: &mut Terms, most_nodes: usize) -> Result<Fingerprint, Stop> {
        let (mut hash, mut nodes, mut is_bound) = (0, 0, false);
        let top = terms.top;
        while nodes < most_nodes
            && let Some(term) = self.pending.pop()
        {
            let term = terms.resolve(term)?;
            let mut number = 0;
            if term.is_variable() {
                number = self.variables.number(term.address());
            } else {
                is_bound = true;
                for child in terms.children(term, u32::from(term.is(Tag::Application))) {
                    self.add(child);
                }
            }
            (hash, nodes) = (hash_of((hash, term.key(), number)), nodes + 1);
        }
        for term in &self.pending {
            hash = hash_of((hash, term.shared().0));
        }
        let work = nodes + terms.top.saturating_sub(top) as usize;
        Ok(Fingerprint { hash, work, is_whole: self.pending.is_empty(), is_bound })
    }
}

/// Numbers variables in the order that they are met. Most goals have too few to need a table.
#[derive(Debug, Default)]
struct Numbering {
    first: Vec<u32>,
    rest: Map<u32, usize>,
}

impl Numbering {
    const FEW: usize = 8;

    fn number(&mut self, variable: u32) -> usize {
        let next = self.first.len() + self.rest.len();
        match self.first.iter().position(|&it| it == variable) {
            Some(number) => number,
            None if next < Self::FEW => {
                self.first.push(variable);
                next
            }
            None => *self.rest.entry(variable).or_insert(next),
        }
    }

    #[inline(always)]
    fn clear(&mut self) {
        self.first.clear();
        if !self.rest.is_empty() {
            self.rest.clear();
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_variable_keeps_its_number_until_all_are_cleared() {
        let mut variables = Numbering::default();
        for _ in 0..2 {
            assert!((0..20).rev().map(|id| variables.number(id)).eq(0..20));
        }
        variables.clear();
        assert!((0..20).map(|id| variables.number(id)).eq(0..20));
    }
}
