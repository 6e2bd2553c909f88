//! Which seeds a property test tries.

use std::ops::Range;

/// The range in `LFVM_SEEDS`, if that is set.
pub fn seeds(default: Range<u64>) -> Range<u64> {
    let Ok(range) = std::env::var("LFVM_SEEDS") else { return default };
    let bounds =
        range.split_once("..").and_then(|(from, to)| from.parse().ok().zip(to.parse().ok()));
    let (from, to) = bounds.expect("LFVM_SEEDS is a range such as 0..1000");
    from..to
}
