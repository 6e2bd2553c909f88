//! Provisional freezing, which is what Twelf's `autoFreeze` means here when it is off.
//!
//! A claim still freezes what it relies on, so it holds for as long as it stands. A declaration that
//! adds to such a family thaws it and all above it, and their claims are withdrawn.

use super::uniqueness::Obstacles;
use super::{Checker, subordination};
use crate::hash::Set;
use crate::lf::{ConstId, Constant, Standing, Verdict};
use crate::source::Diagnostic;

impl Checker<'_> {
    /// Thaws what a new constant adds to, if all of that is frozen provisionally.
    pub(super) fn make_way_for(&mut self, id: ConstId) {
        let (signature, theory) = (&mut *self.signature, &mut *self.theory);
        if theory.subordination.provisional.is_empty() || theory.has_open_claims() {
            return;
        }
        let disturbed = subordination::disturbed(signature, theory, id);
        if disturbed.is_empty()
            || !disturbed.iter().all(|&it| theory.subordination.is_provisional(it))
        {
            return;
        }
        let Constant { moment, span, .. } = *signature.constant(id);
        let mut thawed = theory.subordination.thaw(disturbed, moment);
        thawed.sort();
        let mut claimed = Vec::new();
        for &family in &thawed {
            if let Some(Some(proof)) = theory.proofs.current(family).cloned() {
                for &theorem in &proof.theorems {
                    theory.proofs.record(theorem, moment, None);
                    signature.demote(theorem, Standing::Unproved, moment, span);
                }
            }
            if theory.totals.current(family).is_some() {
                let standing = Standing::Unproved;
                signature.record_verdict(Verdict { family: Some(family), standing, moment, span });
            }
            if theory.worlds.current(family).is_some()
                || theory.measures.current(family).is_some()
                || theory.reductions.current(family).is_some()
            {
                claimed.push(format!("`{}`", signature.name_of(family)));
            }
        }
        let thawed = Set::from_iter(thawed);
        let is_thawed = |family| thawed.contains(&signature.declared_family(family));
        theory.worlds.forget(is_thawed);
        theory.measures.forget(is_thawed);
        theory.reductions.forget(is_thawed);
        theory.uniqueness.forget(is_thawed);
        theory.totals.forget(is_thawed);
        theory.obstacles = Obstacles::default();
        if !claimed.is_empty() {
            let message = format!("this withdraws what was checked of {}", claimed.join(", "));
            let advice = "only the modes stand: repeat `%worlds`, `%total` and their kin";
            theory.withdrawals.push(Diagnostic::warning(span, message).with_note(advice));
        }
    }
}
