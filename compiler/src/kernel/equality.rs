//! Equality of canonical terms, modulo definitions and the domains.

use super::{Checker, IllTyped, Verdict};
use crate::lf::{Head, MOST_UNFOLDINGS, Node, Term};
use crate::stack::deeper;

impl Checker<'_, '_> {
    /// Compares two terms of the same classifier, found by `unfoldings` steps of unfolding.
    pub(super) fn equal(
        &mut self,
        left: Term,
        right: Term,
        unfoldings: u32,
    ) -> Result<bool, IllTyped> {
        if left == right {
            return Ok(true);
        }
        if let Some(&known) = self.comparisons.get(&(left, right)) {
            return Ok(known);
        }
        let is_equal = deeper(|| {
            if let Some(operator) = self.store.operator(left).or(self.store.operator(right)) {
                return self.are_equal_operations(operator.sort, [left, right]);
            }
            Ok(self.are_congruent(left, right, unfoldings)?
                || !self.share_strict_head(left, right)
                    && self.are_equal_unfolded(left, right, unfoldings)?)
        })?;
        self.comparisons.insert((left, right), is_equal);
        Ok(is_equal)
    }

    fn are_congruent(
        &mut self,
        left: Term,
        right: Term,
        unfoldings: u32,
    ) -> Result<bool, IllTyped> {
        match (self.store.node(left), self.store.node(right)) {
            (Node::Type, Node::Type) => Ok(true),
            (Node::Pi(left_binder, left), Node::Pi(right_binder, right)) => {
                Ok(self.equal(left_binder.domain, right_binder.domain, unfoldings)?
                    && self.equal(left, right, unfoldings)?)
            }
            // Functions of one type have equal domains.
            (Node::Lam(_, left), Node::Lam(_, right)) => self.equal(left, right, unfoldings),
            (Node::App(left_head, left), Node::App(right_head, right))
                if left_head == right_head =>
            {
                let (left, right) = (self.store.arguments(left), self.store.arguments(right));
                for (&left, &right) in left.iter().zip(&right) {
                    if !self.equal(left, right, unfoldings)? {
                        return Ok(false);
                    }
                }
                Ok(left.len() == right.len())
            }
            _ => Ok(false),
        }
    }

    /// With no definition to unfold, only a constraint can make the terms equal.
    fn are_equal_unfolded(
        &mut self,
        left: Term,
        right: Term,
        unfoldings: u32,
    ) -> Result<bool, IllTyped> {
        if unfoldings == MOST_UNFOLDINGS {
            return Err(IllTyped::new("definitions unfold without end"));
        }
        match self.store.unfold_newer(left, right) {
            Some((left, right)) => self.equal(left, right, unfoldings + 1),
            None if self.is_constrained(left) || self.is_constrained(right) => {
                self.verdict = Verdict::Conditional;
                Ok(true)
            }
            None => Ok(false),
        }
    }

    /// Such terms differ if their arguments do. Strictness is trusted only to tell terms apart.
    fn share_strict_head(&self, left: Term, right: Term) -> bool {
        let shared =
            self.store.defined_head(left).filter(|&id| self.store.defined_head(right) == Some(id));
        shared.is_some_and(|id| self.store.signature.is_strict(id))
    }

    fn is_constrained(&self, term: Term) -> bool {
        matches!(self.store.node(term), Node::App(Head::Free(index), _) if self.constrained.contains(&index))
    }
}
