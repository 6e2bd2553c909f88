//! Contraction: two derivations of a `%unique` family with equal inputs have equal outputs.

use super::positions;
use crate::hash::Map;
use crate::lf::{Arguments, ConstId, Head, Name, Node};
use crate::meta::theory::{Modes, Snapshot, World};
use crate::meta::uniqueness;
use crate::syntax::ast::Mode;
use crate::unify::{Unification, Unifier};

pub(super) enum Contraction {
    Unchanged,
    Refined,
    /// The goal has no ground instance.
    Refuted,
}

struct Derivation<'t> {
    family: ConstId,
    modes: &'t Modes,
    arguments: Arguments,
}

pub(super) struct Contractor<'t> {
    snapshot: Snapshot<'t>,
    world: &'t World,
    /// For each family that has come up, a block of the world that may break its uniqueness.
    obstacles: Map<ConstId, Option<Name>>,
}

impl<'t> Contractor<'t> {
    pub(super) fn new(snapshot: Snapshot<'t>, world: &'t World) -> Self {
        Self { snapshot, world, obstacles: Map::default() }
    }

    /// Unifies the unique outputs among the types of `variables`, which all stand for ground terms.
    pub(super) fn contract(&mut self, unifier: &mut Unifier<'t>, variables: &[u32]) -> Contraction {
        let derivations: Vec<_> =
            variables.iter().filter_map(|&it| derivation(self.snapshot, unifier, it)).collect();
        let start = unifier.mark();
        for (index, one) in derivations.iter().enumerate() {
            for other in derivations[..index].iter().filter(|other| other.family == one.family) {
                let pairs = |mode| -> Vec<_> {
                    let pair =
                        |position: usize| (one.arguments[position], other.arguments[position]);
                    positions(one.modes, mode).into_iter().map(pair).collect()
                };
                if !pairs(Mode::Input)
                    .into_iter()
                    .all(|(left, right)| unifier.are_equal(left, right))
                    || !self.is_unique(one.family)
                {
                    continue;
                }
                let mark = unifier.mark();
                match unifier.unify(&pairs(Mode::UniqueOutput)) {
                    Unification::Solved => {}
                    Unification::Impossible => return Contraction::Refuted,
                    Unification::Undecided => unifier.undo(mark),
                }
            }
        }
        if unifier.has_assigned_since(start) {
            Contraction::Refined
        } else {
            Contraction::Unchanged
        }
    }

    fn is_unique(&mut self, family: ConstId) -> bool {
        let obstacle = || uniqueness::obstacle(self.snapshot, family, self.world);
        self.obstacles.entry(family).or_insert_with(obstacle).is_none()
    }

    /// A note for each `%unique` that could not be used.
    pub(super) fn objections(&self) -> Vec<String> {
        let snapshot = self.snapshot;
        let mut refused: Vec<_> =
            self.obstacles.iter().filter_map(|(&family, &block)| Some((family, block?))).collect();
        refused.sort_unstable_by_key(|it| it.0);
        let note = |(family, block)| {
            let (family, block) = (snapshot.name(family), snapshot.signature.names.spelling(block));
            format!(
                "the `%unique` of `{family}` is not known to hold here, since the block `{block}` \
                 adds a rule for it or for a family that it calls: add that block to their `%worlds`"
            )
        };
        refused.into_iter().map(note).collect()
    }
}

fn derivation<'t>(
    snapshot: Snapshot<'t>,
    unifier: &mut Unifier<'_>,
    variable: u32,
) -> Option<Derivation<'t>> {
    let classifier = unifier.classifier(variable);
    let Node::App(Head::Const(family), spine) = unifier.store.node(classifier) else { return None };
    let modes = snapshot.theory.uniqueness.newest(family, snapshot.moment)?;
    Some(Derivation { family, modes, arguments: unifier.store.arguments(spine) })
}
