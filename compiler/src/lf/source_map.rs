//! Where the parts of an object's type stand in its source.

use super::Term;

/// The landmarks of one type. Each formula comes before what is in it, and its binders' formulas
/// come outermost first, before its atom.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct SourceMap(pub(crate) Box<[Landmark]>);

/// A range of bytes in the file of the declaration.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Landmark {
    pub(crate) start: u32,
    pub(crate) end: u32,
    pub(crate) feature: Feature,
}

/// A *level* counts the binders around a place from the outermost, the implicit ones included.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Feature {
    /// The whole type, or the domain of a binder of a formula whose `nesting` is one less.
    Formula { nesting: u32 },
    /// What is written under the binders of a formula.
    Atom { nesting: u32 },
    /// An explicit argument of an atom that names its family.
    Argument { position: u32 },
    /// The name of a variable that is bound outside its atom.
    Variable { level: u32 },
    /// A `_`, or a binder without its type. Its lasting `value` is under `depth` binders.
    Omission { value: Term, depth: u32 },
}
