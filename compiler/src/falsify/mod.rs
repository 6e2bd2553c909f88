//! The typed half of the search for counterexamples: what to ask the machine, and what its answers
//! come to.
//!
//! A family's *generator* is a logic program that finds the family's objects, as terms, within some
//! *fuel*. Generators are ordinary clauses in a copy of the signature. They make a theorem's inputs,
//! and with endless fuel they look for its outputs.

mod case;
mod formulas;
mod fuel;
mod generators;
mod literals;
mod shrink;
mod survey;
mod text;
mod theorem;

pub use self::case::Case;
pub use self::fuel::Fuel;
pub use self::generators::Generators;
pub use self::text::CaseText;
pub use self::theorem::{Instance, Theorem};
