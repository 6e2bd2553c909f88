//! Finding the numbers under which calls and attempts are counted, as a rule in one probe.

use lfvm_bytecode_format::{FamilyId, Target, hash_of};
use lfvm_compiler::lf::ConstId;
use lfvm_vm::View;

use super::counters::{Counters, Rule};
use super::frames::Frame;
use super::memo::Memo;
use super::selections::Selections;
use super::tree::Label;

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Call {
    /// The number of the machine, since each has leaves of its own.
    pub machine: u64,
    pub caller_node: u32,
    pub family: FamilyId,
    pub leaf: Target,
}

#[derive(Clone, Copy)]
pub struct Callee {
    pub family: u32,
    pub node: u32,
    pub leaf: u32,
}

#[derive(Default)]
pub struct Lookups {
    callees: Memo<Call, Callee>,
    /// By the node of the family, paired with the clause.
    rules: Memo<u64, (u32, u32)>,
}

impl Lookups {
    #[inline(always)]
    pub fn callee(
        &mut self,
        call: Call,
        counters: &mut Counters,
        selections: &mut Selections,
        view: &View,
    ) -> Callee {
        let hash = hash_of(pair(call.caller_node, call.family.0)) ^ hash_of(call.leaf);
        self.callees.get(call, hash, || find_callee(call, counters, selections, view))
    }

    /// The number of the rule that a goal tries, and its node. `None` is an assumption.
    #[inline(always)]
    pub fn rule(
        &mut self,
        goal: &Frame,
        clause: Option<ConstId>,
        counters: &mut Counters,
    ) -> (u32, u32) {
        let key = pair(goal.family_node, clause.map_or(u32::MAX, |it| it.0));
        self.rules.get(key, hash_of(key), || find_rule(goal, clause, counters))
    }
}

/// It hashes in one multiplication, where a tuple takes one after another.
#[inline(always)]
fn pair(high: u32, low: u32) -> u64 {
    u64::from(high) << 32 | u64::from(low)
}

#[cold]
fn find_callee(
    call: Call,
    counters: &mut Counters,
    selections: &mut Selections,
    view: &View,
) -> Callee {
    let family = counters.families.number(ConstId(call.family.0));
    let node = counters.tree.descend(call.caller_node, Label::Family(family));
    Callee { family, node, leaf: selections.number(view.code(), call.family, call.leaf) }
}

#[cold]
fn find_rule(goal: &Frame, clause: Option<ConstId>, counters: &mut Counters) -> (u32, u32) {
    let rule = counters.rules.number(Rule { family: counters.families.key(goal.family), clause });
    (rule, counters.tree.descend(goal.family_node, Label::Rule(rule)))
}
