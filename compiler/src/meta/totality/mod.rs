//! `%total`: in every context of its world, a family has outputs for all ground inputs.

mod rules;
#[cfg(test)]
mod tests;

use super::fault::{Checked, Fault};
use super::termination::Claim;
use super::theory::{Modes, Order, Snapshot, Statement, World};
use super::{Directive, coverage};
use crate::lf::{ConstId, Standing};
use crate::syntax::ast::{CallPattern, Mode, Termination, Theorem};

impl Directive<'_> {
    /// What a `%theorem` quantifies universally is input, and the rest is output.
    pub(super) fn state_theorem(&mut self, theorem: &Theorem<'_>) -> Checked {
        let family = self.family(&theorem.name)?;
        let inputs = theorem.implicit.iter().chain(theorem.universal).map(|_| Mode::Input);
        let modes: Modes = inputs.chain(theorem.existential.iter().map(|_| Mode::Output)).collect();
        let blocks = theorem.contexts.iter().map(|it| Ok(self.read_block(&theorem.name, it)?.0));
        let world = World::new(blocks.collect::<Checked<Vec<_>>>()?.into());
        if self.signature.is_foreign(family) || self.signature.constant(family).definition.is_some()
        {
            return self.check_given_theorem(family, &modes, &world);
        }
        self.theory.modes.record(family, self.moment, modes.clone());
        self.theory.statements.record(family, self.moment, Statement { modes, world });
        self.conclude(family, Standing::Unproved);
        Ok(())
    }

    pub(super) fn total(&mut self, termination: &Termination<'_>) -> Checked {
        let patterns = self.record_measures(termination, Claim::Total)?;
        for &family in &patterns.families {
            self.theory.totals.record(family, self.moment, ());
            let is_proof = proves_statement(self.snapshot(), family);
            self.conclude(family, if is_proof { Standing::Checked } else { Standing::Unproved });
        }
        self.check_measures(termination, &patterns, Claim::Total)?;
        for (&family, pattern) in patterns.families.iter().zip(termination.patterns) {
            check_statement(self.snapshot(), family).map_err(|fault| fault.at(pattern.span))?;
            self.oblige_coverage(family, true);
        }
        self.oblige_rules(&patterns.families);
        Ok(())
    }

    /// If it `advises`, a fault tells how the missing cases may go.
    pub(super) fn oblige_coverage(&mut self, family: ConstId, advises: bool) {
        self.oblige(move |snapshot| {
            let modes = snapshot
                .modes(family)
                .ok_or_else(|| Fault::new(format!("`{}` has no `%mode`", snapshot.name(family))))?;
            coverage::inputs(snapshot, family, modes, advises)
        });
    }

    pub(super) fn oblige_rules(&mut self, families: &[ConstId]) {
        for &family in families {
            self.oblige(move |snapshot| rules::check(snapshot, family));
        }
    }

    /// As in Twelf, this counts the theorems as true and does not let a `%total` use them.
    pub(super) fn assert(&mut self, patterns: &[CallPattern<'_>]) -> Checked {
        for pattern in patterns {
            self.conclude(self.called_family(pattern)?, Standing::Trusted);
        }
        Ok(())
    }
}

/// Whether totality, in the family's mode and world, implies the `%theorem` that it may have.
pub(super) fn proves_statement(snapshot: Snapshot<'_>, family: ConstId) -> bool {
    snapshot.theory.statements.newest(family, snapshot.moment).is_none_or(
        |Statement { modes, world }| {
            snapshot.modes(family) == Some(modes)
                && snapshot
                    .foreign_blocks(family, world)
                    .into_iter()
                    .all(|it| snapshot.lacks_only_cases(family, it))
        },
    )
}

/// Only a ground term has a size.
pub(super) fn check_order(snapshot: Snapshot<'_>, family: ConstId, order: &Order) -> Checked {
    let modes = snapshot.modes(family);
    if order.arguments().all(|it| modes.is_some_and(|modes| modes[it as usize] == Mode::Input)) {
        return Ok(());
    }
    Err(Fault::new(format!("the order of `{}` names what is no input", snapshot.name(family))))
}

/// Checks that the family states a theorem of the kind that coverage can decide.
pub(super) fn check_statement(snapshot: Snapshot<'_>, family: ConstId) -> Checked {
    let name = snapshot.name(family);
    if snapshot.modes(family).is_some_and(|modes| modes.contains(&Mode::Unrestricted)) {
        let message = format!("`{name}` has an argument of mode `*`, so it cannot be total");
        return Err(Fault::new(message).with_note("each must be an input or an output"));
    }
    if snapshot.theory.worlds.newest(family, snapshot.moment).is_none() {
        let note = "`%worlds ()` says that the theorem is about closed terms";
        return Err(Fault::new(format!("`{name}` has no `%worlds`")).with_note(note));
    }
    check_no_aliases(snapshot, family)
}

/// A constructor may be declared under a defined name, where search does not look for it.
pub(super) fn check_no_aliases(snapshot: Snapshot<'_>, family: ConstId) -> Checked {
    let name = snapshot.name(family);
    match snapshot.first_alias(&snapshot.below(family)) {
        Some((defined, declared)) => {
            let [defined, declared] = [defined, declared].map(|family| snapshot.name(family));
            let message = format!(
                "`{name}` cannot be checked, because `{defined}` is defined as a `{declared}`"
            );
            Err(Fault::new(message).with_note(format!("declare `{defined}` with `%abbrev`")))
        }
        None => Ok(()),
    }
}
