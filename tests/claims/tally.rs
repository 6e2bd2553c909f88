//! How many claims of each kind were put to a real test.

use std::collections::BTreeMap;
use std::fmt;

use crate::oracle::{Evidence, Witness};
use crate::signature::Claim;

/// For every hundred seeds, the least number of claims that are confirmed, and of those the least
/// that are confirmed under parameters too.
const FLOORS: [(&str, usize, usize); 7] = [
    ("%mode", 80, 15),
    ("%worlds", 60, 15),
    ("%terminates", 70, 15),
    ("%reduces", 10, 2),
    ("%unique", 15, 4),
    ("%covers", 50, 20),
    ("%total", 30, 10),
];

/// Fewer seeds than this say too little about the generator.
const SAMPLE: usize = 100;

#[derive(Clone, Copy, Default)]
struct Counts {
    accepted: usize,
    refuted: usize,
    /// Every goal was decided, and one succeeded.
    confirmed: usize,
    under_parameters: usize,
    /// A goal was undecided.
    undecided: usize,
    goals: usize,
}

#[derive(Default)]
pub struct Tally {
    pub seeds: usize,
    pub panics: usize,
    claims: BTreeMap<&'static str, Counts>,
}

impl Tally {
    pub fn record(&mut self, claim: &Claim, verdict: &Result<Evidence, Witness>) {
        let counts = self.claims.entry(claim.directive()).or_default();
        counts.accepted += 1;
        let Ok(evidence) = verdict else { return counts.refuted += 1 };
        let is_confirmed = evidence.undecided == 0 && evidence.has_success;
        counts.confirmed += usize::from(is_confirmed);
        counts.under_parameters += usize::from(is_confirmed && evidence.has_parameters);
        counts.undecided += usize::from(evidence.undecided > 0);
        counts.goals += evidence.decided + evidence.undecided;
    }

    pub fn assert_sound(&self) {
        let refuted: usize = self.claims.values().map(|it| it.refuted).sum();
        assert_eq!((refuted, self.panics), (0, 0), "false claims and panics, printed above");
    }

    pub fn assert_not_vacuous(&self) {
        for (directive, confirmed, under_parameters) in FLOORS {
            let counts = self.claims.get(directive).copied().unwrap_or_default();
            let reaches = |count, floor| self.seeds < SAMPLE || 100 * count >= floor * self.seeds;
            assert!(
                reaches(counts.confirmed, confirmed)
                    && reaches(counts.under_parameters, under_parameters),
                "too few claims of {directive} were confirmed"
            );
        }
    }
}

impl fmt::Display for Tally {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "{} seeds, {} panics", self.seeds, self.panics)?;
        for (directive, counts) in &self.claims {
            let Counts { accepted, refuted, confirmed, under_parameters, undecided, goals } =
                counts;
            writeln!(
                f,
                "{directive}: {accepted} accepted, {refuted} refuted, {undecided} undecided, \
                 {confirmed} confirmed ({under_parameters} under parameters), on {goals} goals"
            )?;
        }
        Ok(())
    }
}
