//! The shape of kinds, types and objects.
//!
//! A term is β-normal and η-long, with de Bruijn indices. Abbreviations, and defined families that
//! stand for a Π, are expanded; such a family leaves its [conclusion](super::conclusion) behind.
//! Other definitions stay folded: to search, a defined family is a predicate of its own, with only
//! the clauses whose heads name it.

use smallvec::SmallVec;

use super::{Name, Piece};

/// A constant, numbered in the order declared.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct ConstId(pub u32);

/// A handle into the signature's lasting arena, or into the scratch arena of one
/// [`Store`](super::Store). Equal handles are equal terms; the converse need not hold.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Term(pub u32);

/// The bit that marks a handle into a scratch arena.
pub(super) const SCRATCH: u32 = 1 << 31;

impl Term {
    pub(crate) fn is_lasting(self) -> bool {
        self.0 & SCRATCH == 0
    }

    /// Its place among the scratch terms, for tables beside them.
    #[inline]
    pub(crate) fn scratch_index(self) -> usize {
        debug_assert!(!self.is_lasting());
        (self.0 & !SCRATCH) as usize
    }
}

/// The arguments of an application, stored in the same arena.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Spine {
    pub(super) start: u32,
    pub(super) length: u32,
}

/// A spine being taken apart or put together.
pub type Arguments = SmallVec<[Term; 8]>;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Head {
    Const(ConstId),
    /// A de Bruijn index: 0 is the nearest binder.
    Bound(u32),
    /// A variable of closed type in a table that goes with the term, such as a goal's variables.
    Free(u32),
    /// The start of a literal. Its argument, if it has one, is the rest.
    Literal(Piece),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Binder {
    /// `None` for the premise of an arrow, and for a λ that the source did not write.
    pub name: Option<Name>,
    pub domain: Term,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Node {
    Type,
    /// An arrow is a `Pi` too: its body counts the binder and never mentions it.
    Pi(Binder, Term),
    Lam(Binder, Term),
    App(Head, Spine),
}
