//! Modes: ground inputs give ground outputs.

mod declaration;
mod flow;
mod occurrences;
#[cfg(test)]
mod tests;
mod violation;

use self::flow::Demand;
use super::Directive;
use super::fault::Checked;
use super::theory::{Modes, Scene};
use crate::lf::{ConstId, Store};
use crate::syntax::ast::{CallPattern, Mode, ModeSpec, Theorem};

/// Checks a constant that was just declared or defined, if its family has a mode.
pub(super) fn admit(scene: Scene<'_>, id: ConstId) -> Checked {
    match Store::new(scene.signature).head_family(scene.signature.constant(id).classifier) {
        Some(family) if scene.modes(family).is_some() => flow::check(scene, id, Demand::Groundness),
        _ => Ok(()),
    }
}

/// Checks the clauses against the modes now in force, and that each variable in an output of a
/// premise is still free when the premise runs. Output coverage takes that for granted.
pub(super) fn check_outputs_are_free(scene: Scene<'_>, family: ConstId) -> Checked {
    check_in_world(scene, family, Demand::FreeOutputs)
}

/// Checks the clauses, and the assumptions that the family's world may hold.
fn check_in_world(scene: Scene<'_>, family: ConstId, demand: Demand) -> Checked {
    check_family(scene, family, demand)?;
    let world = scene.theory.worlds.newest(family, scene.moment);
    world.into_iter().flat_map(|world| world.iter()).try_for_each(|block| {
        flow::check_block(scene, block, family, demand).map_err(|fault| {
            let name = scene.signature.names.spelling(block.name);
            fault.with_note(format!("in an assumption of the block `{name}`"))
        })
    })
}

/// Checks the clauses against the modes of the `%unique`s: the inputs of a clause must determine
/// each of its `-1` outputs.
pub(super) fn check_outputs_are_unique(scene: Scene<'_>, family: ConstId) -> Checked {
    check_in_world(scene, family, Demand::Uniqueness)
}

fn check_family(scene: Scene<'_>, family: ConstId, demand: Demand) -> Checked {
    scene.clauses(family).iter().try_for_each(|&clause| flow::check(scene, clause, demand))
}

impl<'t> Scene<'t> {
    /// The mode in force. A later `%mode` replaces an earlier one.
    pub(super) fn modes(self, family: ConstId) -> Option<&'t Modes> {
        self.theory.modes.newest(family, self.moment)
    }
}

impl Directive<'_> {
    pub(super) fn declare_modes(&mut self, specs: &[ModeSpec<'_>]) -> Checked {
        let declared: Vec<_> =
            specs.iter().map(|spec| self.read_plain_modes(spec)).collect::<Checked<_>>()?;
        for (&(family, _), spec) in declared.iter().zip(specs) {
            let scene = self.scene();
            if scene.modes(family).is_some() && scene.is_frozen(family) {
                let name = scene.name(family);
                let message = format!("`{name}` is frozen, so its mode cannot be declared again");
                return Err(scene.frozen_fault(family, message).at(spec.span()));
            }
        }
        for (family, modes) in &declared {
            self.theory.has_replaced_modes |= self.scene().modes(*family).is_some();
            self.theory.modes.record(*family, self.moment, modes.clone());
        }
        let scene = self.scene();
        declared.iter().try_for_each(|&(family, _)| check_family(scene, family, Demand::Groundness))
    }

    /// For a claim that relies on groundness: a clause may have been checked against a premise's
    /// mode that no longer holds.
    pub(super) fn confirm_modes(&mut self, patterns: &[CallPattern<'_>]) -> Checked {
        for family in self.families(patterns)? {
            if self.theory.has_replaced_modes && self.scene().modes(family).is_some() {
                self.oblige(move |scene| check_family(scene, family, Demand::Groundness));
            }
        }
        Ok(())
    }

    /// What a `%theorem` quantifies universally is input, and the rest is output.
    pub(super) fn declare_theorem_modes(&mut self, family: ConstId, theorem: &Theorem<'_>) {
        let inputs = theorem.implicit.iter().chain(theorem.universal).map(|_| Mode::Input);
        let outputs = theorem.existential.iter().map(|_| Mode::Output);
        self.theory.modes.record(family, self.moment, inputs.chain(outputs).collect());
    }
}
