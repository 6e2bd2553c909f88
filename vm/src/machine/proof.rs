//! The record of the inferences that led to where the search is. Only code that was compiled for
//! proofs adds to it.

use lfvm_bytecode_format::answer::Rule;
use lfvm_bytecode_format::{Cell, Register};

use super::Machine;

const IS_ASSUMPTION: u32 = 1;
const HAS_VALUES: u32 = 2;
const RULE_SHIFT: u32 = 2;

#[derive(Debug)]
pub(super) struct Proof {
    /// A word for each inference, oldest first. For most, the goal tells the rest.
    pub(super) rules: Vec<u32>,
    /// A list on the heap, newest first, of `[older, values..]` for the inferences that have any.
    pub(super) values: Cell,
}

impl Proof {
    pub(super) const EMPTY: Self = Self { rules: Vec::new(), values: Cell::NIL };

    /// Each rule, and whether it has a record of values.
    pub(super) fn inferences(&self) -> impl Iterator<Item = (Rule, bool)> {
        self.rules.iter().map(|&word| {
            let rule = if word & IS_ASSUMPTION == 0 { Rule::Constant } else { Rule::Assumption };
            (rule(word >> RULE_SHIFT), word & HAS_VALUES != 0)
        })
    }
}

impl Machine {
    #[inline(always)]
    pub(super) fn record_constant(&mut self, constant: u32, variables: &[Register]) {
        self.record(constant << RULE_SHIFT, variables);
    }

    pub(super) fn record_assumption(&mut self, variables: &[Register]) {
        self.record(self.running_assumption << RULE_SHIFT | IS_ASSUMPTION, variables);
    }

    #[inline(always)]
    fn record(&mut self, mut word: u32, variables: &[Register]) {
        if !variables.is_empty() {
            let values = variables.iter().map(|&register| self.registers.get(register));
            self.proof.values = self.terms.record([self.proof.values], values);
            word |= HAS_VALUES;
        }
        self.proof.rules.push(word);
    }
}
