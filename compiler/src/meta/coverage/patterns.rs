//! Patterns: the arguments that a goal must be an instance of.

use std::ops::Range;

use crate::lf::{Arguments, Node, Term};
use crate::unify::{Sort, Unifier};

pub(super) struct Pattern {
    /// Those at the matched positions, under the goal's local parameters.
    pub(super) arguments: Arguments,
    /// Its own variables. Any other is the goal's, and matches only itself.
    pub(super) variables: Range<u32>,
}

/// Variables for patterns. A match leaves nothing assigned and asks for no type, so all patterns can
/// share them, and they have none.
pub(super) struct Pool {
    first: u32,
    terms: Vec<Term>,
}

impl Pool {
    /// The unifier must get no other variable while the pool grows.
    pub(super) fn new(unifier: &Unifier<'_>) -> Self {
        Self { first: unifier.count(), terms: Vec::new() }
    }

    /// The first `count` variables.
    pub(super) fn take(&mut self, unifier: &mut Unifier<'_>, count: usize) -> &[Term] {
        while self.terms.len() < count {
            debug_assert_eq!(unifier.count(), self.variables().end);
            self.terms.push(unifier.untyped(Sort::Unknown));
        }
        &self.terms[..count]
    }

    pub(super) fn variables(&self) -> Range<u32> {
        self.first..self.first + self.terms.len() as u32
    }

    /// The head of a closed rule.
    pub(super) fn head_of(
        &mut self,
        unifier: &mut Unifier<'_>,
        mut rule: Term,
        matched: &[usize],
    ) -> Pattern {
        let mut count = 0;
        while let Node::Pi(_, body) = unifier.store.node(rule) {
            (rule, count) = (body, count + 1);
        }
        let values = self.take(unifier, count);
        let store = &mut unifier.store;
        let arguments =
            matched.iter().map(|&it| store.instantiate(store.indices(rule)[it], values)).collect();
        Pattern { arguments, variables: self.variables() }
    }
}
