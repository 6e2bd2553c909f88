//! Modes: ground inputs give ground outputs.

mod declaration;

use super::Directive;
use super::fault::{Checked, Fault};
use super::theory::{Modes, Scene};
use crate::lf::ConstId;
use crate::syntax::ast::{Mode, ModeSpec, Theorem};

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
                return Err(Fault::new(message).at(spec.span()));
            }
        }
        for (family, modes) in &declared {
            self.theory.modes.record(*family, self.moment, modes.clone());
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
