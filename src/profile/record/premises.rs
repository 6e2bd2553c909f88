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
    pub fn bytes(&self) -> usize {
        size_of_val(&*self.0)
    }

    /// Forgets the goals from this slot up.
    pub fn forget(&mut self, slot: u32) {
        while self.0.pop_if(|premise| premise.owner >= slot).is_some() {}
    }

    /// At the call of the first premise of `rule`: the earlier rule that it repeats, if any.
    pub fn compare(
        &mut self,
        (owner, rule): (u32, u32),
        has_more: bool,
        goal: &Goal,
        view: &mut View,
    ) -> Option<u32> {
        if !has_more && self.0.last().is_none_or(|premise| premise.owner != owner) {
            return None;
        }
        let hash = hash_of((inputs(goal, view)?, goal.family, goal.names, goal.assumptions));
        let earlier = self.0.iter().rev().take(MOST_EARLIER).take_while(|it| it.owner == owner);
        let repeated = earlier.filter(|it| it.hash == hash).map(|it| it.rule).next();
        if has_more {
            self.0.push(Premise { owner, rule, hash });
        }
        repeated
    }
}

/// If nothing before the last argument is bound, that one is the input.
fn inputs(goal: &Goal, view: &mut View) -> Option<u64> {
    let family = view.code().family(goal.family);
    let but_last = family.implicit..family.arity.saturating_sub(1);
    let mut fingerprint = view.fingerprint(but_last, MOST_NODES).ok()?;
    if !fingerprint.is_bound {
        fingerprint = view.fingerprint(family.implicit..family.arity, MOST_NODES).ok()?;
    }
    Some(fingerprint.hash)
}
