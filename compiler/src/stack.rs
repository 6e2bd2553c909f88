//! Recursion over input of any depth.

/// Runs `step`, on a new stack segment if the current one is nearly full. Every cycle of
/// recursion over syntax or terms passes through here.
#[inline]
pub fn deeper<R>(step: impl FnOnce() -> R) -> R {
    const RED_ZONE: usize = 128 << 10;
    const SEGMENT: usize = 8 << 20;
    stacker::maybe_grow(RED_ZONE, SEGMENT, step)
}
