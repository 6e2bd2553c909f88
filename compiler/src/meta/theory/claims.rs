//! The forms that claims take once their directives are read.

use std::sync::Arc;

use super::World;
use crate::lf::ConstId;
use crate::meta::termination::Claim;
use crate::source::Span;
use crate::syntax::ast::{Mode, Relation};

/// A mode for each argument of a family, the implicit ones included.
pub(crate) type Modes = Arc<[Mode]>;

/// A mode that a later `%mode` replaced while another family relied on it.
#[derive(Clone, Debug)]
pub(crate) struct Retained {
    pub(crate) modes: Modes,
    /// One of the clauses that rely on it.
    pub(crate) user: ConstId,
}

/// What a `%theorem` says of its family.
#[derive(Clone, Debug)]
pub(crate) struct Statement {
    pub(crate) modes: Modes,
    /// The blocks of its `forallG`.
    pub(crate) world: World,
}

/// An order on the arguments of one family, given by their positions, the implicit ones included.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Order {
    Argument(u32),
    Lexicographic(Vec<Order>),
    Simultaneous(Vec<Order>),
}

impl Order {
    /// Bounds the depth of an order, and the cases of a fact about it.
    pub(crate) const MOST_PARTS: usize = 256;

    /// Whether the two differ only in their positions.
    pub(crate) fn has_shape_of(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Argument(_), Self::Argument(_)) => true,
            (Self::Lexicographic(ours), Self::Lexicographic(theirs))
            | (Self::Simultaneous(ours), Self::Simultaneous(theirs)) => {
                ours.len() == theirs.len()
                    && ours.iter().zip(theirs).all(|(ours, theirs)| ours.has_shape_of(theirs))
            }
            _ => false,
        }
    }

    /// The positions that it names.
    pub(crate) fn arguments(&self) -> impl Iterator<Item = u32> {
        let mut pending = vec![self];
        std::iter::from_fn(move || {
            loop {
                match pending.pop()? {
                    &Self::Argument(position) => return Some(position),
                    Self::Lexicographic(parts) | Self::Simultaneous(parts) => pending.extend(parts),
                }
            }
        })
    }
}

/// One family's part of a `%terminates` or `%total`.
#[derive(Clone, Debug)]
pub(crate) struct Measure {
    pub(crate) order: Order,
    /// The families declared together, in the order written.
    pub(crate) mutual: Arc<[ConstId]>,
    pub(crate) claim: Claim,
    /// The directive.
    pub(crate) span: Span,
}

/// One family's part of a `%reduces`.
#[derive(Clone, Debug)]
pub(crate) struct Reduction {
    pub(crate) smaller: Order,
    pub(crate) relation: Relation,
    pub(crate) larger: Order,
    /// Whether the family's mode makes all that it compares ground. Only then does it hold of the
    /// solutions that search finds with equations still waiting.
    pub(crate) is_ground: bool,
}
