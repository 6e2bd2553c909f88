//! Whole clauses for the cases that a `%total` finds missing.

use super::strategy::Level;
use super::{Prover, Theorem, text};
use crate::lf::{ConstId, Store, Term};
use crate::meta::theory::Snapshot;
use crate::syntax::ast::Mode;
use crate::unify::{Unification, Unifier};

/// An error must not wait long for its advice.
const LEVELS: [Level; 2] = [
    Level { splits: 0, filling: 1 << 11, total: 1 << 13 },
    Level { splits: 1, filling: 1 << 9, total: 1 << 13 },
];
const EFFORT: u64 = 1 << 17;
const HEIGHT: u32 = 6;

pub(in crate::meta) struct Completer<'t> {
    prover: Prover<'t>,
    theorem: usize,
}

impl<'t> Completer<'t> {
    /// `None` for a family that computes mere data, since any would do and none would be meant.
    pub(in crate::meta) fn new(
        snapshot: Snapshot<'t>,
        unifier: Unifier<'t>,
        family: ConstId,
    ) -> Option<Self> {
        let (theory, store) = (snapshot.theory, Store::new(snapshot.signature));
        let member = |&family: &ConstId| {
            let (modes, world) = (
                snapshot.modes(family)?.clone(),
                theory.worlds.newest(family, snapshot.moment)?.clone(),
            );
            Some((
                Theorem { family, modes, world },
                theory.measures.newest(family, snapshot.moment)?.order.clone(),
            ))
        };
        let mutual = &theory.measures.newest(family, snapshot.moment)?.mutual;
        let (mut group, theorem) = (
            mutual.iter().map(member).collect::<Option<Vec<_>>>()?,
            mutual.iter().position(|&it| it == family)?,
        );
        let own = group[theorem].0.clone();
        group.iter_mut().for_each(|it| it.0.world = own.world.clone());
        let (binders, _) = store.telescope(snapshot.signature.constant(family).classifier);
        let mut outputs = own
            .those(Mode::Output, &binders)
            .into_iter()
            .filter_map(|it| store.target_family(it.domain));
        outputs.any(|it| snapshot.is_judgment(it)).then(|| {
            let mut prover = Prover::new(snapshot, unifier, group, HEIGHT, false);
            prover.deadline = prover.effort() + EFFORT;
            Self { prover, theorem }
        })
    }

    /// The types of clauses that cover a goal, which is closed over its variables.
    pub(in crate::meta) fn complete(&mut self, goal: Term) -> Vec<String> {
        let (mark, prover) = (self.prover.unifier.mark(), &mut self.prover);
        let statement = prover.group[self.theorem].0.clone();
        let (_, atom) = prover.unifier.instantiate(goal);
        let (first, kind) = (
            prover.unifier.count(),
            prover.snapshot.signature.constant(statement.family).classifier,
        );
        let (arguments, _) = prover.unifier.instantiate(kind);
        let pairs = Vec::from_iter(
            arguments.iter().copied().zip(prover.unifier.store.indices(atom).iter().copied()),
        );
        if prover.unifier.unify(&statement.those(Mode::Input, &pairs)) == Unification::Solved {
            let case = prover.case(self.theorem, &Vec::from_iter((first..).take(pairs.len())));
            if let Some(proof) = prover.deepen(&case, &LEVELS) {
                prover.settle_theorem(&case, proof);
            }
        }
        prover.unifier.undo(mark);
        let is_exhausted = prover.unifier.is_exhausted();
        let (store, moment) = (&mut prover.unifier.store, prover.snapshot.moment);
        let texts = prover
            .clauses
            .drain(..)
            .map(|it| text::clause(store, moment, it.classifier, it.variables));
        texts.collect::<Option<_>>().filter(|_| !is_exhausted).unwrap_or_default()
    }
}
