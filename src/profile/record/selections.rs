//! What the indexes skip. A call only bumps the count of its leaf, so a family of thousands of
//! facts costs no more to watch than a small one.

use lfvm_bytecode_format::{FamilyId, Map, Set, Target};
use lfvm_compiler::lf::{ConstId, Moment, Signature};
use lfvm_vm::{AddressSpace, Selection};

use super::counters::{Counters, Rule, Table};

#[derive(Default)]
struct Leaf {
    clauses: Vec<ConstId>,
    /// Whether two of them start with premises of one family.
    has_rivals: bool,
    calls: u64,
    /// Those with several candidates for which no assumption was skipped.
    crowded_calls: u64,
    skipped_assumptions: u64,
}

/// The leaves that one search has reached.
#[derive(Default)]
pub struct Selections(Table<(FamilyId, Target), Leaf>);

impl Selections {
    pub fn number(&mut self, code: &AddressSpace, family: FamilyId, target: Target) -> u32 {
        let number = self.0.number((family, target));
        if self.0[number].calls == 0 {
            self.0[number].clauses = code.candidates(family, target).map(ConstId).collect();
            let mut seen = Set::default();
            self.0[number].has_rivals =
                code.first_premises(family, target).any(|it| !seen.insert(it));
        }
        number
    }

    /// Counts a call, and tells whether two of its candidates may start with the same premise.
    #[inline(always)]
    pub fn note(&mut self, leaf: u32, selection: Selection) -> bool {
        let Selection { assumptions, matching_assumptions, .. } = selection;
        let leaf = &mut self.0[leaf];
        leaf.calls += 1;
        if matching_assumptions < assumptions {
            leaf.skipped_assumptions += u64::from(assumptions - matching_assumptions);
        } else if leaf.clauses.len() + assumptions as usize > 1 {
            leaf.crowded_calls += 1;
        }
        leaf.has_rivals || matching_assumptions > 0
    }

    /// A clause was skipped by each call of its family whose leaf does not list it.
    pub fn settle(self, counters: &mut Counters, signature: &Signature, moment: Moment) {
        let (mut calls, mut selected) = (Map::<_, u64>::default(), Map::<_, u64>::default());
        for ((family, _), leaf) in self.0.entries() {
            let family = ConstId(family.0);
            *calls.entry(family).or_default() += leaf.calls;
            if leaf.clauses.len() == signature.clauses(family, moment).len() {
                counters.families.entry(family).unindexed_calls += leaf.crowded_calls;
            }
            if leaf.skipped_assumptions > 0 {
                let assumptions = Rule { family, clause: None };
                counters.rules.entry(assumptions).skipped += leaf.skipped_assumptions;
            }
            for &clause in &leaf.clauses {
                *selected.entry(clause).or_default() += leaf.calls;
            }
        }
        for (family, calls) in calls {
            counters.families.entry(family).calls += calls;
            for &clause in signature.clauses(family, moment) {
                let skipped = calls.saturating_sub(selected.get(&clause).copied().unwrap_or(0));
                counters.rules.entry(Rule { family, clause: Some(clause) }).skipped += skipped;
            }
        }
    }
}
