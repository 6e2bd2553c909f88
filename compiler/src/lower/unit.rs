//! What every step of lowering works with: the signature, the code so far, and what it holds.

use lfvm_bytecode_format::{Cell, Code, Family, FamilyId, Key, Optimization};

use super::TooLarge;
use super::data::Nodes;
use crate::hash::Map;
use crate::lf::{Arguments, ConstId, Spine, Store, Term};

/// Leaves some registers for the index to look inside arguments.
pub(super) const MOST_REGISTERS: usize = 65_000;

/// Where in the code each thing compiled so far is.
#[derive(Clone, Debug, Default)]
pub(super) struct Cache {
    pub(super) with_proofs: bool,
    families: Map<ConstId, FamilyId>,
    /// Indexes into `Code::clauses`.
    pub(super) clauses: Map<ConstId, usize>,
    /// Indexes into `Code::procedures`, by family and number of clauses.
    pub(super) procedures: Map<(FamilyId, u32), u32>,
    pub(super) callees: Map<u32, Vec<FamilyId>>,
    /// Lasting closed terms that are in the data.
    pub(super) closed_terms: Map<Term, Cell>,
    pub(super) nodes: Nodes,
    pub(super) definitions: Map<ConstId, Key>,
    /// The node that each label is of.
    pub(super) labelled: Map<Cell, Cell>,
    erasable: Map<ConstId, Vec<bool>>,
}

impl Cache {
    pub(super) fn new(with_proofs: bool) -> Self {
        Self { with_proofs, ..Self::default() }
    }

    pub(super) fn of(code: &Code) -> Self {
        Self {
            families: code
                .families
                .iter()
                .map(|it| ConstId(it.constant))
                .zip((0..).map(FamilyId))
                .collect(),
            clauses: code.clauses.iter().map(|it| ConstId(it.constant)).zip(0..).collect(),
            procedures: code
                .procedures
                .iter()
                .map(|it| (it.family, it.clause_count))
                .zip(0..)
                .collect(),
            definitions: code
                .definitions
                .iter()
                .map(|it| ConstId(it.constant))
                .zip((0..).map(Key::definition))
                .collect(),
            ..Self::default()
        }
    }
}

pub(super) struct Unit<'u, 's> {
    pub(super) store: &'u mut Store<'s>,
    pub(super) code: &'u mut Code,
    pub(super) cache: &'u mut Cache,
}

impl Unit<'_, '_> {
    pub(super) fn has(&self, optimization: Optimization) -> bool {
        self.code.optimizations.has(optimization)
    }

    pub(super) fn family(&mut self, constant: ConstId) -> Result<FamilyId, TooLarge> {
        if let Some(&known) = self.cache.families.get(&constant) {
            return Ok(known);
        }
        let declared = self.store.signature.constant(constant);
        let arity = self.store.telescope(declared.classifier).0.len();
        if arity > MOST_REGISTERS {
            return Err(TooLarge);
        }
        let id = FamilyId(self.code.families.len() as u32);
        self.code.families.push(Family {
            constant: constant.0,
            arity: arity as u16,
            implicit: declared.implicit as u16,
        });
        self.cache.families.insert(constant, id);
        Ok(id)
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

/// Each family once, in the order of their ids.
pub(super) fn distinct(mut families: Vec<FamilyId>) -> Vec<FamilyId> {
    families.sort_unstable_by_key(|family| family.0);
    families.dedup();
    families
}
