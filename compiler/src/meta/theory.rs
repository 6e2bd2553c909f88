//! What the directives have claimed, and when.

use std::sync::Arc;

use lfvm_bytecode_format::Map;

use super::obligations::Obligation;
use super::subordination::Subordination;
use crate::lf::{ConstId, Moment, Name, Signature, Term};
use crate::syntax::ast::{Mode, Relation};

/// A mode for each argument of a family, the implicit ones included.
pub(super) type Modes = Arc<[Mode]>;

/// `some {X:A}.. block {x:B}..`
#[derive(Clone, Debug)]
pub(super) struct Block {
    pub(super) name: Name,
    /// How many of the context's binders, the first ones, are the `some` variables.
    pub(super) some: u32,
    /// The closed, lasting kind `{X:A}.. {x:B}.. type`.
    pub(super) context: Term,
}

/// The blocks that contexts are made of. Unions are flattened.
pub(super) type World = Arc<[Arc<Block>]>;

/// An order on the arguments of one family, given by their positions, the implicit ones included.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Order {
    Argument(u32),
    Lexicographic(Vec<Order>),
    Simultaneous(Vec<Order>),
}

/// One family's part of a `%terminates` or `%total`.
#[derive(Clone, Debug)]
pub(super) struct Measure {
    pub(super) order: Order,
    /// The families declared together, in the order written.
    pub(super) mutual: Arc<[ConstId]>,
}

/// One family's part of a `%reduces`.
#[derive(Clone, Debug)]
pub(super) struct Reduction {
    pub(super) smaller: Order,
    pub(super) relation: Relation,
    pub(super) larger: Order,
}

/// The facts of one kind about each family, with the moments that they were claimed at.
#[derive(Clone, Debug)]
pub(super) struct History<T, K = ConstId>(Map<K, Vec<(Moment, T)>>);

impl<T, K> Default for History<T, K> {
    fn default() -> Self {
        Self(Map::default())
    }
}

impl<T, K: std::hash::Hash + Eq> History<T, K> {
    pub(super) fn record(&mut self, key: K, moment: Moment, fact: T) {
        self.0.entry(key).or_default().push((moment, fact));
    }

    /// The facts claimed up to and at `moment`, newest first.
    pub(super) fn all(&self, key: K, moment: Moment) -> impl Iterator<Item = &T> {
        let facts = self.0.get(&key).into_iter().flatten().rev();
        facts.filter(move |fact| fact.0 <= moment).map(|fact| &fact.1)
    }

    pub(super) fn newest(&self, key: K, moment: Moment) -> Option<&T> {
        self.all(key, moment).next()
    }

    pub(super) fn retract_from(&mut self, moment: Moment) {
        self.0.values_mut().for_each(|facts| facts.retain(|fact| fact.0 < moment));
    }
}

/// The meta-level state of a signature.
#[derive(Clone, Debug, Default)]
pub struct Theory {
    /// How many of the signature's constants have been taken in.
    pub(super) constants_seen: usize,
    pub(super) subordination: Subordination,
    pub(super) modes: History<Modes>,
    /// Whether a `%mode` has ever replaced another, on which a clause may have relied.
    pub(super) has_replaced_modes: bool,
    /// What each name of a block or of a union stands for.
    pub(super) blocks: History<World, Name>,
    pub(super) worlds: History<World>,
    pub(super) measures: History<Measure>,
    pub(super) reductions: History<Reduction>,
    pub(super) uniqueness: History<Modes>,
    pub(super) totals: History<()>,
    /// Each defined family that is no abbreviation, and the declared family that it ends in.
    pub(super) defined_families: Vec<(ConstId, ConstId)>,
    pub(super) obligations: Vec<Obligation>,
}

impl Theory {
    pub fn has_open_claims(&self) -> bool {
        !self.obligations.is_empty()
    }

    pub(super) fn retract_from(&mut self, moment: Moment) {
        self.subordination.retract_from(moment);
        self.modes.retract_from(moment);
        self.blocks.retract_from(moment);
        self.worlds.retract_from(moment);
        self.measures.retract_from(moment);
        self.reductions.retract_from(moment);
        self.uniqueness.retract_from(moment);
        self.totals.retract_from(moment);
        self.obligations.retain(|obligation| obligation.moment < moment);
    }
}

/// The signature and the theory as they were at one directive, its own claims included.
#[derive(Clone, Copy)]
pub(super) struct Scene<'t> {
    pub(super) signature: &'t Signature,
    pub(super) theory: &'t Theory,
    pub(super) moment: Moment,
}

impl<'t> Scene<'t> {
    /// Its constructors and clauses, those under `%clause` included.
    pub(super) fn clauses(self, family: ConstId) -> &'t [ConstId] {
        self.signature.clauses(family, self.moment)
    }

    pub(super) fn name(self, constant: ConstId) -> &'t str {
        self.signature.name_of(constant)
    }
}
