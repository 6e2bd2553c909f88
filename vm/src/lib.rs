//! The abstract machine that runs lfvm bytecode.
//!
//! `terms` is the heap with everything that acts on terms: reduction, unification and postponed
//! equations. `machine` adds control: registers, frames, choice points and assumptions. `link`
//! makes a unit ready to run. Nothing here recurses on the Rust stack over a search, nor over a
//! term but where the operations of a domain alternate with other heads.
//!
//! This crate is internal, and its interface may change in any release. Depend on `lfvm` instead.

mod cells;
mod limits;
mod link;
mod machine;
mod observer;
mod stack;
mod terms;

pub use limits::{LEAST_ANSWER_BYTES, Limits, Spent, Stop};
pub use link::{Data, Unit};
pub use machine::{
    AddressSpace, Interaction, Machine, Memory, Procedure, Recurring, Request, Shares, Strategy,
    Suspended, TableCounts, View,
};
pub use observer::{Candidate, Counts, Fingerprint, Goal, Observer, Port, Selection};
