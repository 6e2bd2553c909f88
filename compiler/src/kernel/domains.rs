//! What the kernel knows of the domains: when two operations are equal, and when a relation holds.
//! It trusts their normal forms, and none of their solvers.

use lfvm_bytecode_format::domain::{self, Operator, Sort, Value, View};

use super::{Checker, IllTyped, Verdict};
use crate::lf::{Builtin, Term};

impl Checker<'_, '_> {
    pub(super) fn are_equal_operations(
        &mut self,
        sort: Sort,
        sides: [Term; 2],
    ) -> Result<bool, IllTyped> {
        Ok(domain::are_equal(self, sort, sides)? || self.may_come_to_hold(&sides))
    }

    /// The arguments are well typed.
    pub(super) fn check_witness(
        &mut self,
        relation: Operator,
        arguments: &[Term],
    ) -> Result<(), IllTyped> {
        let holds = domain::holds(self, relation, arguments)?;
        let holds = holds.unwrap_or_else(|| self.may_come_to_hold(arguments));
        if holds { Ok(()) } else { Err(IllTyped::new("a relation is taken to hold, and does not")) }
    }

    /// Takes a claim about these terms on condition, if a leftover constraint bears on them.
    fn may_come_to_hold(&mut self, terms: &[Term]) -> bool {
        let variables = self.store.free_variables(terms.iter().copied());
        let is_constrained = variables.iter().any(|it| self.constrained.contains(it));
        if is_constrained {
            self.verdict = Verdict::Conditional;
        }
        is_constrained
    }
}

impl domain::Terms for Checker<'_, '_> {
    type Term = Term;
    type Error = IllTyped;

    fn view(&mut self, term: Term) -> Result<View<Term>, IllTyped> {
        Ok(self.store.view(term))
    }

    /// Outright: a constraint might make any two variables equal.
    fn are_equal_atoms(&mut self, left: Term, right: Term) -> Result<bool, IllTyped> {
        let constrained = std::mem::take(&mut self.constrained);
        let known = (!constrained.is_empty()).then(|| std::mem::take(&mut self.comparisons));
        let are_equal = self.equal(left, right, 0);
        self.constrained = constrained;
        known.into_iter().for_each(|known| self.comparisons = known);
        are_equal
    }

    fn charge(&mut self, weight: usize) -> Result<(), IllTyped> {
        self.store.charge(weight).map_err(|_| IllTyped::new("a value is too large to compute"))
    }

    fn literal(&mut self, sort: Sort, value: &Value) -> Term {
        self.store.literal(sort, value)
    }

    fn operation(&mut self, operator: Operator, operands: &[Term]) -> Term {
        self.store.builtin(Builtin::Operator(operator), operands)
    }
}
