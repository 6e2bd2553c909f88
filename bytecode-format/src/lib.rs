//! What the compiler and the machine agree on: instructions, data, answers and the `.lfo` file.
//!
//! This crate is internal, and its interface may change in any release. Depend on `lfvm` instead.

pub mod answer;
pub mod bytes;
mod cell;
mod code;
pub mod disassemble;
mod hash;
mod index;
mod instruction;
pub mod object;
mod optimization;
mod summary;
pub mod verify;

pub use cell::{Cell, Key, Mark, Tag};
pub use code::{Assumption, Clause, Code, Definition, Entry, Family, KeySource, Link, Procedure};
pub use hash::{Map, Set, hash_of};
pub use index::{Case, END_OF_CLAUSES, Step, Switch, Target};
pub use instruction::{
    AssumptionId, FamilyId, Ground, In, Instruction, List, Operand, Out, Reads, Register, Transfer,
    Transfers, Writes,
};
pub use optimization::{Optimization, Optimizations};
pub use summary::{Header, MAX_ARITY, MAX_NAME, Summary};
