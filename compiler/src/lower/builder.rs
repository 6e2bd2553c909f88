//! What every step of lowering works with: the signature, and the unit so far.

use lfvm_bytecode_format::{Cell, Code, Family, FamilyId, MAX_ARITY, Node, Optimization};

use super::data::SharedNodes;
use super::{Options, TooLarge};
use crate::hash::Map;
use crate::lf::{Arguments, ConstId, Spine, Store, Term};

/// Leaves some registers for the index to look inside arguments.
pub(super) const MOST_REGISTERS: usize = 65_000;

/// How code describes a family; `None` if it has too many arguments.
pub(crate) fn describe_family(store: &Store<'_>, constant: ConstId) -> Option<Family> {
    let declared = store.signature.constant(constant);
    let arity = store.telescope(declared.classifier).0.len();
    (arity <= MOST_REGISTERS).then_some(Family {
        id: FamilyId(constant.0),
        arity: arity as u16,
        implicit: declared.implicit as u16,
    })
}

/// What has been worked out for one unit. Nothing carries over to another, so a unit does not
/// depend on what was compiled before it.
#[derive(Debug, Default)]
pub(super) struct Cache {
    families: Map<ConstId, Option<Family>>,
    /// The closed terms that are among the nodes.
    pub(super) closed_terms: Map<Term, Cell>,
    pub(super) nodes: SharedNodes,
    /// The node that each label is of.
    pub(super) labelled: Map<Cell, Cell>,
    erasable: Map<ConstId, Vec<bool>>,
}

pub(super) struct UnitBuilder<'u, 's> {
    pub(super) store: &'u mut Store<'s>,
    pub(super) options: Options,
    pub(super) code: Code,
    pub(super) cache: Cache,
}

impl<'u, 's> UnitBuilder<'u, 's> {
    pub(super) fn new(store: &'u mut Store<'s>, options: Options) -> Self {
        Self { store, options, code: Code::default(), cache: Cache::default() }
    }

    pub(super) fn finish(self) -> Result<Code, TooLarge> {
        let is_too_wide = |node: &Node| node.parts().count() > MAX_ARITY as usize;
        if self.code.nodes.0.iter().any(is_too_wide) { Err(TooLarge) } else { Ok(self.code) }
    }

    pub(super) fn has(&self, optimization: Optimization) -> bool {
        self.options.optimizations.has(optimization)
    }

    pub(super) fn family(&mut self, constant: ConstId) -> Result<Family, TooLarge> {
        let known = self.cache.families.entry(constant);
        known.or_insert_with(|| describe_family(self.store, constant)).ok_or(TooLarge)
    }

    /// Which arguments of an object constant are left out; perhaps empty if none is.
    pub(super) fn erased_arguments(&mut self, constant: ConstId) -> &[bool] {
        if !self.has(Optimization::Erasure) || self.store.signature.constant(constant).implicit == 0
        {
            return &[];
        }
        self.cache
            .erasable
            .entry(constant)
            .or_insert_with(|| self.store.erasable_arguments(constant))
    }

    /// The arguments of an object constant that its node holds.
    pub(super) fn stored_arguments(&mut self, constant: ConstId, spine: Spine) -> Arguments {
        let mut arguments = self.store.arguments(spine);
        let mut erased = self.erased_arguments(constant).iter();
        arguments.retain(|_| erased.next() != Some(&true));
        arguments
    }
}
