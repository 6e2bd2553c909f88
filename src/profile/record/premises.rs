//! Noticing that a clause starts with the premise that an earlier one for the same goal did.
//!
//! Such clauses usually differ in the result that they expect, as `eval E true` and `eval E false`
//! do. So two premises count as the same if they agree on every explicit argument but the last.

use lfvm_bytecode_format::hash_of;
use lfvm_vm::{Goal, View};

/// What the clauses take from their goal is shared, so the rest can be compared by address.
const MOST_NODES: usize = 12;
/// How many earlier clauses a clause is compared with.
const MOST_EARLIER: usize = 8;

struct Premise {
    /// The slot of the goal that it serves.
    owner: u32,
    rule: u32,
    hash: u64,
}

/// The first premises posed for the goals that have a slot, in the order of the slots.
#[derive(Default)]
pub struct Premises(Vec<Premise>);

impl Premises {
    #[inline(always)]
    pub fn bytes(&self) -> usize {
        size_of_val(&*self.0)
    }

    /// Forgets the goals from this slot up.
    #[inline(always)]
    pub fn forget(&mut self, slot: u32) {
        while self.0.last().is_some_and(|premise| premise.owner >= slot) {
            self.0.pop();
        }
    }

    /// Whether an earlier clause for the goal in this slot posed a first premise.
    #[inline(always)]
    pub fn has_any_of(&self, owner: u32) -> bool {
        self.0.last().is_some_and(|premise| premise.owner == owner)
    }

    /// At the call of the first premise of `rule`: the earlier rule that it repeats, if any.
    pub fn compare(
        &mut self,
        (owner, rule): (u32, u32),
        has_more: bool,
        view: &mut View,
    ) -> Option<u32> {
        let goal = *view.goal();
        let scope = hash_of((goal.family, goal.names, goal.assumptions));
        let hash = inputs(&goal, view)? ^ scope;
        let repeated = self.find(owner, hash);
        if has_more {
            self.0.push(Premise { owner, rule, hash });
        }
        repeated
    }

    #[inline(always)]
    fn find(&self, owner: u32, hash: u64) -> Option<u32> {
        let recent = &self.0[self.0.len().saturating_sub(MOST_EARLIER)..];
        let found = recent.iter().rfind(|it| it.owner != owner || it.hash == hash)?;
        (found.owner == owner).then_some(found.rule)
    }
}

/// If nothing before the last argument is bound, that one is the input.
#[inline(always)]
fn inputs(goal: &Goal, view: &mut View) -> Option<u64> {
    let family = view.code().family(goal.family);
    let but_last = family.implicit..family.arity.saturating_sub(1);
    let mut fingerprint = view.fingerprint(but_last, MOST_NODES).ok()?;
    if !fingerprint.is_bound {
        fingerprint = view.fingerprint(family.implicit..family.arity, MOST_NODES).ok()?;
    }
    Some(fingerprint.hash)
}
