//! The terms of each family, as case splitting needs to know them.

use std::sync::{Arc, PoisonError, RwLock};

use super::theory::{Snapshot, World};
use crate::hash::Map;
use crate::lf::{Arguments, ConstId, Effort, Store, Term};
use crate::unify::{Assignments, Grammar, Heads, PathIndex, Purpose, Refusal, Unifier};

/// The work that one check of one family may do.
const LIMIT: Effort = Effort { steps: 1 << 26, terms: 1 << 25 };

/// For each large family that has been split, an index of its first clauses, after the last of
/// them. Many lemmas may each ask for one of its constructors.
#[derive(Debug, Default)]
pub(super) struct ConstructorIndexes(RwLock<Map<ConstId, (ConstId, Arc<PathIndex>)>>);

impl ConstructorIndexes {
    /// An index that starts with these clauses of the family.
    fn of(&self, store: &Store<'_>, family: ConstId, clauses: &[ConstId]) -> Arc<PathIndex> {
        let known = self.0.read().unwrap_or_else(PoisonError::into_inner).get(&family).cloned();
        known.map(|it| it.1).filter(|index| index.count() >= clauses.len()).unwrap_or_else(|| {
            let mut indexes = self.0.write().unwrap_or_else(PoisonError::into_inner);
            let (last, index) = indexes.entry(family).or_insert_with(|| (family, Arc::default()));
            for &clause in clauses.iter().skip(index.count()) {
                let indices = store.indices(store.signature.constant(clause).classifier);
                Arc::make_mut(index).insert(store, Arguments::from_slice(indices));
                *last = clause;
            }
            index.clone()
        })
    }

    /// Drops the indexes that have a clause from `first` on.
    pub(super) fn rollback(&mut self, first: ConstId) {
        self.0.get_mut().unwrap_or_else(PoisonError::into_inner).retain(|_, it| it.0 < first);
    }
}

impl Grammar for Snapshot<'_> {
    fn is_below(&self, lower: ConstId, upper: ConstId) -> bool {
        Snapshot::is_below(*self, lower, upper)
    }

    fn constructors(
        &self,
        unifier: &mut Unifier<'_>,
        family: ConstId,
        indices: &[Term],
    ) -> Vec<ConstId> {
        let own = self.clauses(family);
        let mut constructors = if own.len() < PathIndex::WORTHWHILE {
            own.to_vec()
        } else {
            let index = self.theory.constructors.of(&unifier.store, family, own);
            let candidates = index.candidates(unifier, indices).into_iter();
            candidates.filter_map(|it| own.get(it as usize).copied()).collect()
        };
        constructors.extend(self.aliases(family).skip(1).flat_map(|alias| self.clauses(alias)));
        constructors
    }
}

impl<'t> Snapshot<'t> {
    pub(super) fn unifier(self) -> Unifier<'t> {
        Unifier::new(self.signature, LIMIT)
    }

    /// The cases of a variable in any context of `world`.
    pub(super) fn split(
        self,
        unifier: &mut Unifier<'_>,
        world: &World,
        variable: u32,
        purpose: Purpose,
    ) -> Result<Vec<Assignments>, Refusal> {
        let family = unifier.family(variable).ok_or(Refusal::Unwanted)?;
        let mut blocks =
            Vec::from_iter(world.assumptions(self.signature, family).map(|it| it.0.shape()));
        blocks.dedup();
        unifier.split(&self, Heads::World(&blocks), variable, purpose)
    }
}
