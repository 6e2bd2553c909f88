//! The abstract machine that runs lfvm bytecode.
//!
//! `terms` is the heap with everything that acts on terms: reduction, unification and postponed
//! equations. `machine` adds control: registers, frames, choice points and assumptions. Nothing
//! here recurses on the Rust stack over a term or a search.
//!
//! This crate is internal, and its interface may change in any release. Depend on `lfvm` instead.

mod cells;
mod limits;
mod machine;
mod observer;
mod terms;

pub use limits::{LEAST_ANSWER_BYTES, Limits, Spent, Stop};
pub use machine::{Machine, Recurring, Shares, Strategy, TableCounts, View};
pub use observer::{Candidate, Counts, Fingerprint, Goal, Observer, Port, Selection};
