//! What the indexes skip. A call only bumps the count of its leaf, so a family of thousands of
//! facts costs no more to watch than a small one.

use lfvm_bytecode_format::{FamilyId, Map, Target};
use lfvm_compiler::lf::{ConstId, Moment, Signature};
use lfvm_vm::{AddressSpace, Selection};

use super::counters::{Counters, Rule};

struct Leaf {
    clauses: Vec<ConstId>,
    calls: u64,
    /// Those with several candidates for which no assumption was skipped.
    crowded_calls: u64,
}

/// The leaves that one search has reached, by the number of their family.
#[derive(Default)]
pub struct Selections(Map<(u32, Target), Leaf>);

impl Selections {
    pub fn note(
        &mut self,
        counters: &mut Counters,
        code: &AddressSpace,
        family: u32,
        selection: Selection,
    ) {
        let Selection { clauses, assumptions, matching_assumptions, .. } = selection;
        let leaf = self.0.entry((family, clauses)).or_insert_with(|| Leaf {
            clauses: code
                .candidates(FamilyId(counters.families.key(family).0), clauses)
                .map(ConstId)
                .collect(),
            calls: 0,
            crowded_calls: 0,
        });
        leaf.calls += 1;
        if matching_assumptions < assumptions {
            let rule = Rule { family: counters.families.key(family), clause: None };
            counters.rules.entry(rule).skipped += u64::from(assumptions - matching_assumptions);
        } else if leaf.clauses.len() + assumptions as usize > 1 {
            leaf.crowded_calls += 1;
        }
    }

    /// A clause was skipped by each call of its family whose leaf does not list it.
    pub fn settle(self, counters: &mut Counters, signature: &Signature, moment: Moment) {
        let (mut calls, mut selected) = (Map::<u32, u64>::default(), Map::<_, u64>::default());
        for ((family, _), leaf) in self.0 {
            *calls.entry(family).or_default() += leaf.calls;
            if leaf.clauses.len() == signature.clauses(counters.families.key(family), moment).len()
            {
                counters.families[family].unindexed_calls += leaf.crowded_calls;
            }
            for clause in leaf.clauses {
                *selected.entry(clause).or_default() += leaf.calls;
            }
        }
        for (family, calls) in calls {
            let family = counters.families.key(family);
            for &clause in signature.clauses(family, moment) {
                let skipped = calls.saturating_sub(selected.get(&clause).copied().unwrap_or(0));
                counters.rules.entry(Rule { family, clause: Some(clause) }).skipped += skipped;
            }
        }
    }
}
