//! Elf's directives that change search, and so must not come after a claim that they would break.

use super::Directive;
use super::fault::{Checked, Fault};
use super::modes::{self, Demand};
use crate::hash::Set;
use crate::lf::Store;
use crate::syntax::ast::Identifier;

impl Directive<'_> {
    /// `%static` takes clauses out of search, so no claim may rest on the cases that they cover.
    pub(super) fn withdraw_clauses(&mut self, names: &[Identifier<'_>]) -> Checked {
        let (snapshot, store) = (self.snapshot(), Store::new(self.signature));
        let mut clauses = Vec::new();
        for name in names {
            let first = crate::elaborate::lookup(self.signature, name)?;
            clauses.extend(self.signature.components(first).map(|it| (name, it)));
        }
        for (name, clause) in clauses {
            let classifier = self.signature.constant(clause).classifier;
            let Some(family) = store.target_family(classifier) else { continue };
            self.check_known(family, name.span)?;
            if self.theory.worlds.newest(family, self.moment).is_some()
                || snapshot.proof(family).is_some()
            {
                let (clause, family) = (name.text, snapshot.name(family));
                let message =
                    format!("making `{clause}` static may break what is claimed of `{family}`");
                return Err(Fault::new(message).at(name.span).with_note(
                    "a static clause covers no case: put `%static` before the family's `%worlds`",
                ));
            }
        }
        Ok(())
    }

    /// `%closed` adds to the search for any goal whose rules leave such a variable open.
    pub(super) fn close(&mut self, names: &[Identifier<'_>]) -> Checked {
        let (snapshot, mut seen) = (self.snapshot(), Set::default());
        let closed: Vec<_> = names.iter().map(|name| self.family(name)).collect::<Checked<_>>()?;
        let ordered = self.theory.measures.iter().map(|it| it.0).filter(|&it| seen.insert(it));
        let is_above = |&family: &_| {
            closed.iter().any(|&it| snapshot.is_below(self.signature.declared_family(it), family))
        };
        ordered.filter(is_above).try_for_each(|family| {
            modes::check_family(snapshot, family, Demand::Termination).map_err(|fault| {
                fault.with_note(format!(
                    "this would break what is claimed of `{}`",
                    snapshot.name(family)
                ))
            })
        })
    }
}
