//! Which cells backtracking may change: the addresses on the trail, as a set.
//!
//! What a walk learns without reading any of them stays true, and so needs no trailing itself.
//! Without this, a generate-and-test loop would walk the same old data again after every retry.

use super::Undo;

/// A cache of the trail that catches up when it is needed, so that binding pays nothing for it.
#[derive(Debug, Default)]
pub(crate) struct Tentative {
    floor: u32,
    /// How many of the cached entries have each address, from `floor` up.
    counts: Vec<u8>,
    /// From `floor`.
    offsets: Vec<u32>,
    /// The cached entries below this are still on the trail.
    pub(crate) valid: usize,
}

impl Tentative {
    pub(super) fn above(floor: u32) -> Self {
        Self { floor, ..Self::default() }
    }

    /// Notes that the trail has been cut down to `length`, or rewritten from there.
    #[inline(always)]
    pub(crate) fn forget_from(&mut self, length: usize) {
        self.valid = self.valid.min(length);
    }

    pub(super) fn catch_up(&mut self, trail: &[Undo]) {
        for offset in self.offsets.drain(self.valid..) {
            let count = &mut self.counts[offset as usize];
            // A count that reached the maximum no longer knows when to reach 0.
            *count -= u8::from(*count < u8::MAX);
        }
        for &Undo { address, .. } in &trail[self.valid..] {
            let offset = (address - self.floor) as usize;
            self.counts.resize(self.counts.len().max(offset + 1), 0);
            self.counts[offset] = self.counts[offset].saturating_add(1);
            self.offsets.push(offset as u32);
        }
        self.valid = trail.len();
    }

    #[inline(always)]
    pub(super) fn contains(&self, address: u32) -> bool {
        self.counts.get(address.wrapping_sub(self.floor) as usize).is_some_and(|&count| count > 0)
    }
}
