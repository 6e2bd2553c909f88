//! No change to a source or an object file makes lfvm panic.

mod container;
mod exercise;
mod mutations;
