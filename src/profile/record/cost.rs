//! What work is measured in, and how it is charged to something that may be recursive.

use std::ops::{AddAssign, Sub};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Cost {
    pub nanoseconds: u64,
    pub heap_cells: u64,
    pub calls: u64,
    /// Calls that backtracking undid before they were part of an answer.
    pub wasted_calls: u64,
}

impl AddAssign for Cost {
    #[inline(always)]
    fn add_assign(&mut self, other: Self) {
        self.nanoseconds += other.nanoseconds;
        self.heap_cells += other.heap_cells;
        self.calls += other.calls;
        self.wasted_calls += other.wasted_calls;
    }
}

impl Sub for Cost {
    type Output = Self;

    #[inline(always)]
    fn sub(self, earlier: Self) -> Self {
        Self {
            nanoseconds: self.nanoseconds - earlier.nanoseconds,
            heap_cells: self.heap_cells - earlier.heap_cells,
            calls: self.calls - earlier.calls,
            wasted_calls: self.wasted_calls - earlier.wasted_calls,
        }
    }
}

/// The cost run up while something is on the path, however many times it is there.
#[derive(Clone, Copy, Debug, Default)]
pub struct Inclusive {
    pub total: Cost,
    depth: u32,
    since: Cost,
}

impl Inclusive {
    #[inline(always)]
    pub fn enter(&mut self, now: &Cost) {
        if self.depth == 0 {
            self.since = *now;
        }
        self.depth += 1;
    }

    #[inline(always)]
    pub fn leave(&mut self, now: &Cost) {
        self.depth -= 1;
        if self.depth == 0 {
            self.total += *now - self.since;
        }
    }
}
