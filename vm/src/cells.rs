//! A growable array of cells without bounds checks.
//!
//! The room is a power of two and every index is reduced modulo the room, so no index, however
//! wrong, reads or writes outside the array. Safety owes nothing to the code being run.
//!
//! The same reduction makes the highest indices stand for the end of the array, whatever its size.
//! So an array can grow from both ends: from 0 up, and from `u32::MAX` down.
#![allow(unsafe_code)]

use lfvm_bytecode_format::Cell;

/// How many consecutive cells one reduced index gives access to: a header and three children.
pub(crate) const WINDOW: usize = 4;

#[derive(Debug)]
pub(crate) struct Cells {
    /// `mask + WINDOW` of them. Plain words, so that the system can hand out zeroed pages as they are touched.
    words: Box<[u64]>,
    /// One less than the room.
    mask: usize,
    /// The room, less one and less the cells in use at the upper end.
    limit: usize,
}

#[cfg(native)]
impl Cells {
    /// The offsets of two fields, for native code, which keeps to the same rules.
    pub(crate) const MASK: usize = std::mem::offset_of!(Self, mask);
    pub(crate) const LIMIT: usize = std::mem::offset_of!(Self, limit);

    /// The indices below this can be written without growing.
    pub(crate) fn limit(&self) -> usize {
        self.limit
    }

    #[inline(always)]
    pub(crate) fn expose(&mut self) -> usize {
        self.words.as_mut_ptr().expose_provenance()
    }
}

impl Cells {
    pub(crate) fn with_room(room: usize) -> Self {
        let mask = room.next_power_of_two() - 1;
        Self { words: vec![0; mask + WINDOW].into_boxed_slice(), mask, limit: mask }
    }

    pub(crate) fn room(&self) -> usize {
        self.mask + 1
    }

    /// How many cells are in use at the upper end.
    pub(crate) fn upper_count(&self) -> usize {
        self.mask - self.limit
    }

    /// Adds cells at the upper end, each below the one before, keeping the cells below `used`.
    pub(crate) fn extend_downwards(&mut self, used: u32, cells: &[Cell]) {
        self.reserve(used, used + cells.len() as u32);
        for &cell in cells {
            self.words[self.limit] = cell.0;
            self.limit -= 1;
        }
    }

    #[inline(always)]
    pub(crate) fn window(&self, index: u32) -> &[u64; WINDOW] {
        // SAFETY: `index & mask` is at most `mask`, and `words` goes on for `WINDOW` from there.
        unsafe { &*self.words.as_ptr().add(index as usize & self.mask).cast() }
    }

    #[inline(always)]
    pub(crate) fn window_mut(&mut self, index: u32) -> &mut [u64; WINDOW] {
        // SAFETY: as for `window`.
        unsafe { &mut *self.words.as_mut_ptr().add(index as usize & self.mask).cast() }
    }

    #[inline(always)]
    pub(crate) fn get(&self, index: u32) -> Cell {
        Cell(self.window(index)[0])
    }

    #[inline(always)]
    pub(crate) fn set(&mut self, index: u32, cell: Cell) {
        self.window_mut(index)[0] = cell.0;
    }

    /// Makes room for the indices below `end`, keeping the cells below `used`.
    #[inline(always)]
    pub(crate) fn reserve(&mut self, used: u32, end: u32) {
        if end as usize > self.limit {
            self.grow(used as usize, end as usize);
        }
    }

    /// Gives the old array back piece by piece as it is copied, so that the two together take
    /// little more memory than one.
    #[cold]
    fn grow(&mut self, used: usize, end: usize) {
        const PIECE: usize = 1 << 22;
        /// A system may refuse to reserve much more than it has, so large arrays only double.
        const LARGE: usize = 1 << 22;
        let upper = &self.words[self.limit + 1..=self.mask];
        let needed = end + upper.len();
        let mut larger = Self::with_room(if needed < LARGE { 2 * needed } else { needed + 1 });
        larger.limit -= upper.len();
        larger.words[larger.limit + 1..=larger.mask].copy_from_slice(upper);
        let mut old = std::mem::replace(self, larger).words.into_vec();
        old.truncate(used);
        for start in (0..old.len()).step_by(PIECE).rev() {
            self.words[start..old.len()].copy_from_slice(&old[start..]);
            old.truncate(start);
            old.shrink_to_fit();
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn growth_keeps_the_contents_and_a_wild_index_stays_inside() {
        let mut cells = Cells::with_room(4);
        cells.set(u32::MAX, Cell(7));
        cells.reserve(4, 100);
        cells.set(99, Cell(9));
        assert_eq!((cells.get(3), cells.get(99)), (Cell(7), Cell(9)));
    }

    #[test]
    fn the_upper_end_keeps_its_indices_as_either_end_grows() {
        let mut cells = Cells::with_room(4);
        for index in 0..100 {
            cells.reserve(index, index + 1);
            cells.set(index, Cell(index.into()));
            cells.extend_downwards(index + 1, &[Cell((!index).into())]);
        }
        assert!((0..100).flat_map(|it| [it, !it]).all(|it| cells.get(it) == Cell(it.into())));
    }
}
