//! What the compiler and the machine agree on: instructions, data, answers and the `.lfo` file.
//!
//! This crate is internal, and its interface may change in any release. Depend on `lfvm` instead.

pub mod answer;
pub mod bytes;
mod cell;
mod code;
pub mod disassemble;
pub mod domain;
mod hash;
mod index;
mod instruction;
mod nodes;
pub mod object;
mod optimization;
mod section;
mod summary;
mod unit;
pub mod verify;

pub use cell::{Cell, Key, Mark, Tag};
pub use code::{Assumption, Clause, Code, Family, KeySource};
pub use hash::{Map, Set, hash_of};
pub use index::{Case, END_OF_CLAUSES, Index, Step, Switch, Target};
pub use instruction::{
    AssumptionId, FamilyId, Ground, In, Instruction, List, Operand, Out, Reads, Register, Transfer,
    Transfers, Writes,
};
pub use nodes::{Node, Nodes};
pub use optimization::{Optimization, Optimizations};
pub use section::{CodeSection, FamilyEntry};
pub use summary::{Header, MAX_ARITY, MAX_NAME, Renumbering, Summary};
pub use unit::{DefinitionUnit, FamilyUnit, GoalUnit, Units};
