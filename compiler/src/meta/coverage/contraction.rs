//! Contraction: two derivations of a `%unique` family with equal inputs have equal outputs.

use super::positions;
use crate::lf::{Arguments, ConstId, Head, Node};
use crate::meta::theory::{Modes, World};
use crate::meta::unifier::{Unification, Unifier};
use crate::syntax::ast::Mode;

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

/// Unifies the unique outputs among the types of `variables`, which all stand for ground terms.
/// Uniqueness holds only in the family's own world, since more assumptions could break it.
pub(super) fn contract(unifier: &mut Unifier<'_>, world: &World, variables: &[u32]) -> Contraction {
    let derivations: Vec<_> = variables.iter().filter_map(|&it| derivation(unifier, it)).collect();
    let start = unifier.mark();
    for (index, one) in derivations.iter().enumerate() {
        for other in derivations[..index].iter().filter(|other| other.family == one.family) {
            let pairs = |mode| -> Vec<_> {
                let pair = |position: usize| (one.arguments[position], other.arguments[position]);
                positions(one.modes, mode).into_iter().map(pair).collect()
            };
            if !pairs(Mode::Input).into_iter().all(|(left, right)| unifier.are_equal(left, right))
                || !unifier.scene.world_includes(one.family, world)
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
    if unifier.has_assigned_since(start) { Contraction::Refined } else { Contraction::Unchanged }
}

fn derivation<'t>(unifier: &Unifier<'t>, variable: u32) -> Option<Derivation<'t>> {
    let Node::App(Head::Const(family), spine) = unifier.store.node(unifier.classifier(variable))
    else {
        return None;
    };
    let modes = unifier.scene.theory.uniqueness.newest(family, unifier.scene.moment)?;
    Some(Derivation { family, modes, arguments: unifier.store.arguments(spine) })
}
