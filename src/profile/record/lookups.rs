//! Finding the numbers under which calls and attempts are counted, as a rule in one probe.

use lfvm_bytecode_format::{FamilyId, Target, hash_of};
use lfvm_compiler::lf::ConstId;
use lfvm_vm::View;

use super::counters::{Counters, Rule};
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

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Try {
    pub family: u32,
    pub family_node: u32,
    /// `None` for an assumption.
    pub clause: Option<ConstId>,
}

#[derive(Default)]
pub struct Lookups {
    callees: Memo<Call, Callee>,
    rules: Memo<Try, (u32, u32)>,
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
        let hash = hash_pair(call.caller_node, call.family.0) ^ hash_of(call.leaf);
        self.callees.get(call, hash, || find_callee(call, counters, selections, view))
    }

    /// The number of the rule, and its node.
    #[inline(always)]
    pub fn rule(&mut self, tried: Try, counters: &mut Counters) -> (u32, u32) {
        let hash = hash_pair(tried.family_node, tried.clause.map_or(0, |it| it.0));
        self.rules.get(tried, hash, || find_rule(tried, counters))
    }
}

/// One multiplication, where a tuple takes one after another.
#[inline(always)]
fn hash_pair(high: u32, low: u32) -> u64 {
    hash_of(u64::from(high) << 32 | u64::from(low))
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
fn find_rule(Try { family, family_node, clause }: Try, counters: &mut Counters) -> (u32, u32) {
    let rule = counters.rules.number(Rule { family: counters.families.key(family), clause });
    (rule, counters.tree.descend(family_node, Label::Rule(rule)))
}
