//! Going on past false claims: to find the faults after them, or for the later modes and worlds.

use super::{Checker, obligations};
use crate::hash::Set;
use crate::lf::{ConstId, Moment, Standing};
use crate::source::Diagnostic;

impl Checker<'_> {
    /// Like [`Checker::discharge`], but nothing is withdrawn, and each fault has its moment. Those
    /// must go to [`Checker::doubt`] once the load is over.
    pub fn discharge_tolerantly(&mut self) -> Vec<(Moment, Diagnostic)> {
        obligations::discharge(self.signature, self.theory, self.sources)
    }

    /// Whether a claim about `family` may need one about any of the `others`.
    pub fn may_rest_on(&self, family: ConstId, others: &[ConstId]) -> bool {
        let below = self.snapshot().below(self.signature.declared_family(family));
        others.iter().any(|&it| below.contains(self.signature.declared_family(it)))
    }

    /// Whether a family can get more constructors.
    pub fn is_open(&self, family: ConstId) -> bool {
        self.theory.subordination.frozen.current(family).is_none_or(Option::is_none)
    }

    /// Counts as unproved each theorem that rests on the false claims of these moments, which
    /// ascend. After one that is no theorem's, that may be any, and the prover may have used any.
    pub fn doubt(&mut self, faults: &[Moment]) {
        let Some(&first) = faults.first() else { return };
        let verdicts = Vec::from_iter(self.signature.verdicts.since(first).copied());
        let failed = verdicts.iter().filter(|it| faults.binary_search(&it.moment).is_ok());
        let failed = Set::from_iter(failed.filter_map(|it| it.family));
        let other = faults.iter().find(|&&fault| verdicts.iter().all(|it| it.moment != fault));
        let moment = self.signature.advance();
        for verdict in verdicts {
            let Some(family) = verdict.family else { continue };
            let is_found = self.theory.proofs.current(family).is_some();
            if is_found
                || other.is_some_and(|&fault| fault < verdict.moment)
                || self.snapshot().called(family, |_| true).iter().any(|it| failed.contains(it))
            {
                self.signature.demote(family, Standing::Unproved, moment, verdict.span);
            }
        }
    }
}
