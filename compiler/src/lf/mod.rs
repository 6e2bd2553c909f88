//! Canonical LF: the terms and declarations that elaboration yields and every later pass reads.

mod arena;
mod budget;
mod builtin;
mod conclusion;
mod context;
mod elf;
mod erasure;
#[cfg(test)]
pub(crate) mod fixture;
mod history;
mod literal;
mod marks;
mod modules;
mod names;
mod pairs;
mod paths;
mod query;
mod run;
mod scope;
mod shape;
mod signature;
mod source_map;
mod store;
mod substitute;
mod sum;
mod term;
mod usage;
mod verdict;

pub use arena::Arena;
pub use budget::{Effort, Supervisor};
pub use builtin::{Builtin, Domain};
pub(crate) use builtin::{GREATER, at_least};
pub(crate) use context::{Context, Stamp};
pub(crate) use elf::Elf;
pub use elf::Primitive;
pub(crate) use history::History;
pub use literal::Piece;
pub(crate) use marks::{Forced, Mark, Polarity};
pub use modules::{Meaning, NameSort, StructureId, View};
pub(crate) use modules::{Modules, Structure, base_name};
pub use names::{Name, Names};
pub use pairs::{GoalShapes, ShapedVariable};
pub(crate) use pairs::{Shaped, Word};
pub use query::{Goal, Query, QueryKind, Solution, Variable};
pub(crate) use shape::Layer;
pub use shape::Shape;
pub use signature::{
    Associativity, Checkpoint, Constant, Definition, Fixity, Moment, NamePreference, Role,
    Signature,
};
pub(crate) use source_map::{Feature, Landmark, SourceMap};
pub use store::Store;
pub(crate) use substitute::{MOST_UNFOLDINGS, Memo};
pub(crate) use sum::{Function, Sum};
pub use term::{Arguments, Binder, ConstId, Head, Node, Spine, Term};
pub(crate) use usage::Visited;
pub use verdict::{Standing, Verdict};
