//! Modes: ground inputs give ground outputs.

mod declaration;
mod domains;
mod flow;
mod freeness;
mod patterns;
#[cfg(test)]
mod tests;
mod violation;

pub(super) use self::flow::Demand;
pub(super) use self::freeness::check_outputs_are_free;
use super::Directive;
use super::clause::{Formula, Part};
use super::fault::Checked;
use super::theory::{Modes, Retained, Snapshot};
use crate::lf::{ConstId, Store};
use crate::syntax::ast::ModeSpec;

/// Checks a rule, if its family has the directive that is demanded of it.
pub(super) fn check_rule(snapshot: Snapshot<'_>, rule: Formula<'_>, demand: Demand) -> Checked {
    let family = rule.atom(&Store::new(snapshot.signature)).family;
    match demand.directives(snapshot.theory).0.newest(family, snapshot.moment) {
        Some(_) => flow::check(snapshot, rule, demand),
        None => Ok(()),
    }
}

pub(super) fn check_family(snapshot: Snapshot<'_>, family: ConstId, demand: Demand) -> Checked {
    snapshot.rules(family).try_for_each(|rule| check_rule(snapshot, rule?, demand))
}

impl<'t> Snapshot<'t> {
    /// The mode in force. A later `%mode` replaces an earlier one.
    pub(super) fn modes(self, family: ConstId) -> Option<&'t Modes> {
        self.theory.modes.newest(family, self.moment)
    }
}

impl Directive<'_> {
    pub(super) fn declare_modes(&mut self, specs: &[ModeSpec<'_>]) -> Checked {
        let (mut declared, mut spans) = (Vec::new(), Vec::new());
        for spec in specs {
            let (family, modes) = self.read_plain_modes(spec)?;
            if !self.restates_modes(family, &modes, spec.span())? {
                declared.push((family, modes));
                spans.push(spec.span());
            }
        }
        let mut replaced = Vec::new();
        for ((family, modes), span) in declared.iter().zip(spans) {
            let (snapshot, family) = (self.snapshot(), *family);
            let Some(earlier) = snapshot.modes(family) else { continue };
            if snapshot.is_frozen(family) {
                let name = snapshot.name(family);
                let message = format!("`{name}` is frozen, so its mode cannot be declared again");
                return Err(snapshot.frozen_fault(family, message).at(span));
            }
            replaced.extend((earlier != modes).then(|| (family, earlier.clone())));
        }
        if !replaced.is_empty() {
            self.theory.find_mentions(self.signature);
        }
        let users = self.users(&replaced);
        if let Some(&user) = users.first() {
            for (family, modes) in &replaced {
                let retained = &mut self.theory.retained_modes;
                if retained.all(*family, self.moment).all(|it| it.modes != *modes) {
                    retained.record(*family, self.moment, Retained { modes: modes.clone(), user });
                }
            }
        }
        for (family, modes) in &declared {
            self.theory.modes.record(*family, self.moment, modes.clone());
        }
        let snapshot = self.snapshot();
        for &(family, _) in &declared {
            check_family(snapshot, family, Demand::Groundness)?;
        }
        // What a user assumes may from now on be tried in the new mode.
        for user in users {
            let clause = snapshot.clause(user)?;
            if clause.descendants().any(|formula| formula.part() == Part::Assumption) {
                flow::check(snapshot, clause, Demand::AnyMode)?;
            }
        }
        Ok(())
    }

    /// The clauses of other families that were checked against the modes being replaced.
    fn users(&self, replaced: &[(ConstId, Modes)]) -> Vec<ConstId> {
        let (snapshot, store) = (self.snapshot(), Store::new(self.signature));
        let relies = |&clause: &ConstId| {
            store.head_family(self.signature.constant(clause).classifier).is_some_and(|family| {
                snapshot.modes(family).is_some() && replaced.iter().all(|it| it.0 != family)
            })
        };
        let mentions = replaced.iter().flat_map(|it| self.theory.mentions.all(it.0, self.moment));
        mentions.copied().filter(relies).collect()
    }
}
