//! The instructions of the constraint domains. Small integers never leave this file.

use lfvm_bytecode_format::domain::{Function, Operator, Sort};
use lfvm_bytecode_format::{Cell, In, Out, Register, Tag};

use super::Machine;
use super::address_space::Place;
use super::choice::Alternative;
use crate::limits::{Attempt, Stop, require};
use crate::terms::{Spine, small_result};

impl Machine {
    #[inline(always)]
    fn operand(&self, register: Register) -> Cell {
        self.terms.dereference(self.registers.get(register))
    }

    #[inline(always)]
    pub(super) fn compute2(
        &mut self,
        operator: Operator,
        a: In,
        b: In,
        to: Out,
    ) -> Result<(), Stop> {
        let Some(result) = small_result(operator.function, self.operand(a.0), self.operand(b.0))
        else {
            return self.compute(operator, &[a.0, b.0], to);
        };
        self.registers.set(to.0, result);
        Ok(())
    }

    #[inline(never)]
    pub(super) fn compute(
        &mut self,
        operator: Operator,
        operands: &[Register],
        to: Out,
    ) -> Result<(), Stop> {
        let operands = operands.iter().map(|&register| self.operand(register)).collect();
        let result = self.terms.compute(operator, operands)?;
        self.registers.set(to.0, result);
        self.pause_if_collection_is_due();
        Ok(())
    }

    #[inline(always)]
    pub(super) fn constrain(&mut self, relation: Operator, arguments: &[Register]) -> Attempt {
        if let [a, b] = *arguments
            && let (a, b) = (self.operand(a), self.operand(b))
            && a.is(Tag::Small)
            && b.is(Tag::Small)
        {
            let least = i64::from(relation.function == Function::Greater);
            return require(a.small_value() - b.small_value() >= least);
        }
        self.constrain_slowly(relation, arguments)
    }

    #[inline(never)]
    fn constrain_slowly(&mut self, relation: Operator, arguments: &[Register]) -> Attempt {
        let arguments: Spine = arguments.iter().map(|&it| self.operand(it).shared()).collect();
        self.terms.constrain(relation, &arguments)
    }

    /// Loads the value with this index, for the `Enumerate` at `site`. The next waits in a choice
    /// point.
    #[cold]
    pub(super) fn enumerate(
        &mut self,
        site: Place<'_>,
        sort: Sort,
        to: Out,
        index: u32,
    ) -> Result<(), Stop> {
        self.terms.tick()?;
        let next = index.checked_add(1).ok_or(Stop::Steps)?;
        if sort.nth(next).is_some() {
            self.push_choice(Alternative::Values { site: site.address(), next }, 0);
        }
        let value = sort.nth(index).expect("the choice point was left for it");
        let literal = self.terms.new_literal(&value);
        self.registers.set(to.0, literal);
        Ok(())
    }
}
