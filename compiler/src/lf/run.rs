//! Spines that are *runs*: adjacent bound variables in the order bound, none η-expanded.
//!
//! An omitted term takes all the variables in scope as its arguments. Runs are slices of a table of
//! descending indices, so to build one, shift it or see that it is a pattern takes constant time.

use std::ops::Range;

use super::arena::Reach;
use super::{Arguments, Head, Node, Spine, Store, Term};

impl Store<'_> {
    /// `head` applied to the variables with these indices, the greatest first.
    pub(crate) fn app_to_run(&mut self, head: Head, indices: Range<u32>) -> Term {
        if indices.is_empty() {
            return self.app(head, &[]);
        }
        let table = self.table_below(indices.end);
        let spine =
            Spine { start: table.start + table.length - indices.end, length: indices.len() as u32 };
        let reach = Reach::of_application(head, [self.reach(self.spine(spine)[0])].into_iter());
        self.scratch.push(Node::App(head, spine), reach)
    }

    /// The indices of a spine that is empty or that [`Store::app_to_run`] made.
    #[inline]
    pub(crate) fn run(&self, spine: Spine) -> Option<Range<u32>> {
        if spine.length == 0 {
            return Some(0..0);
        }
        self.index_tables.iter().rev().find_map(|table| {
            let offset = spine.start.checked_sub(table.start).filter(|&it| it < table.length)?;
            Some(table.length - offset - spine.length..table.length - offset)
        })
    }

    /// A table with all the indices below `end`. Each is twice as long as the one before.
    fn table_below(&mut self, end: u32) -> Spine {
        if let Some(&table) = self.index_tables.last().filter(|table| table.length >= end) {
            return table;
        }
        let indices = (0..end.next_power_of_two().max(8)).rev();
        let variables: Arguments = indices.map(|it| self.app(Head::Bound(it), &[])).collect();
        let table = self.scratch.push_spine(&variables);
        self.index_tables.push(table);
        table
    }
}

#[cfg(test)]
mod tests {
    use crate::lf::{Head, Node, Signature, Store};

    #[test]
    fn a_run_is_the_spine_that_it_stands_for_and_stays_one_when_shifted() {
        let signature = Signature::default();
        let mut store = Store::new(&signature);
        for indices in [0..1, 3..8, 2..40, 5..7] {
            let term = store.app_to_run(Head::Free(0), indices.clone());
            let shifted = store.shift(term, 100);
            for (term, amount) in [(term, 0), (shifted, 100)] {
                let Node::App(_, spine) = store.node(term) else { panic!() };
                let expected = indices.start + amount..indices.end + amount;
                let heads = store.spine(spine).iter().map(|&it| store.eta_head(it).unwrap());
                assert!(heads.eq(expected.clone().rev().map(Head::Bound)));
                assert_eq!((store.loose(term), store.run(spine)), (expected.end, Some(expected)));
            }
        }
    }
}
