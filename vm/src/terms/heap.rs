//! The part of [`Terms`] that passes from one machine to the next.
//!
//! ```text
//! 0     1                    floor      top              2³²
//! |atoms|suspended machines|goal|  search  | ... free |data|
//! ```
//!
//! Only the cells from `floor` up to `top` ever change or move. All others are *static*.

use lfvm_bytecode_format::{Cell, Header, Key};

use super::Terms;
use crate::cells::Cells;
use crate::link::{Data, Definition};

/// A heap is kept for another search if it has no more room than this, and the data, call for.
const MOST_IDLE_CELLS: usize = 1 << 21;

/// The definitions of a [`Data`], by constant.
#[derive(Debug, Default)]
pub(super) struct Definitions {
    table: Vec<Definition>,
    /// How much of the data's history is in the table.
    known: usize,
}

impl Definitions {
    #[inline(always)]
    pub(super) fn get(&self, key: Key) -> Definition {
        debug_assert!(key.is_defined());
        self.table[key.constant_id() as usize]
    }
}

#[derive(Debug)]
pub(crate) struct Heap {
    pub(super) cells: Cells,
    pub(super) definitions: Definitions,
    /// The first address that no suspended machine has.
    pub(crate) top: u32,
}

impl Heap {
    pub(crate) fn new() -> Self {
        let mut cells = Cells::with_room(1 << 13);
        cells.set(0, Header::ATOM.0);
        Self { cells, definitions: Definitions::default(), top: 1 }
    }

    pub(crate) fn emptied(self) -> Self {
        Self { top: 1, ..self }
    }

    pub(crate) fn is_bloated(&self) -> bool {
        self.cells.room() > MOST_IDLE_CELLS + 8 * self.cells.upper_count()
    }
}

impl Terms {
    /// Takes in what has been added to the data since this heap last saw it.
    pub(crate) fn catch_up_with(&mut self, data: &Data) {
        self.heap.extend_downwards(self.top, &data.cells[self.heap.upper_count()..]);
        let Definitions { table, known } = &mut self.definitions;
        for &(constant, definition) in &data.history[*known..] {
            // The gaps are never looked at.
            table.resize(table.len().max(constant as usize + 1), definition);
            table[constant as usize] = definition;
        }
        *known = data.history.len();
    }

    /// Puts the goal's closed terms on the heap, which must have nothing else of this machine's.
    pub(crate) fn load(&mut self, cells: &[Cell]) {
        debug_assert_eq!(self.top, self.floor);
        let start = self.allocate(cells.len() as u32);
        (start..).zip(cells).for_each(|(address, &cell)| self.heap.set(address, cell));
        self.floor = self.top;
        self.tentative = super::tentative::Tentative::above(self.floor);
    }

    pub(crate) fn release_heap(&mut self) -> Heap {
        let cells = std::mem::replace(&mut self.heap, Cells::with_room(1));
        Heap { cells, definitions: std::mem::take(&mut self.definitions), top: self.top }
    }

    pub(crate) fn acquire_heap(&mut self, heap: Heap) {
        (self.heap, self.definitions) = (heap.cells, heap.definitions);
    }

    #[inline(always)]
    pub(crate) fn is_static(&self, address: u32) -> bool {
        !(self.floor..self.top).contains(&address)
    }

    /// How many cells a term can be made of.
    pub(crate) fn cell_count(&self) -> usize {
        self.top as usize + self.heap.upper_count()
    }

    /// A rigid term as the source wrote it: its label, if it has one.
    #[inline]
    pub(crate) fn folded(&self, term: Cell) -> Cell {
        let has_slot = term.address() != 0 && self.is_static(term.address());
        let label = if has_slot { self.heap.get(term.address() - 1) } else { Cell::NIL };
        if label == Cell::NIL { term } else { label }
    }
}
