//! From the machine's untyped answers back to canonical LF.

mod solution;

pub use solution::{PrintedSolution, Solution};
