//! Goals and the declarations that pose them.

use super::{GoalShapes, Moment, Term};
use crate::source::Span;

/// A free variable of a goal or of an answer.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Variable {
    /// `None` for one that the user did not write: an implicit argument, or `_`.
    pub name: Option<String>,
    /// Its type, without loose indices. It may mention earlier variables.
    pub classifier: Term,
}

/// A type to find an inhabitant of.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Goal {
    /// What each [`Head::Free`](super::Head::Free) stands for.
    pub variables: Vec<Variable>,
    /// The `X` of each `sigma [X:A]`, in the order that their types are solved, all before `formula`.
    pub witnesses: Vec<u32>,
    /// Unlike in a clause, a named binder here counts as used even if nothing mentions it.
    pub formula: Term,
    /// Equations to unify before the search, each closed by λs over its context: the values that
    /// reconstruction found for named variables, then the equations that it postponed.
    pub constraints: Vec<(Term, Term)>,
    /// The `D` of `D : goal`.
    pub proof_name: Option<String>,
    pub shapes: GoalShapes,
    /// The goal sees what was declared before this.
    pub moment: Moment,
    pub span: Span,
}

impl Goal {
    /// The types to solve, in order.
    pub(crate) fn conjuncts(&self) -> impl Iterator<Item = Term> {
        (0..=self.witnesses.len()).map(|number| self.conjunct(number))
    }

    /// The type that a conjunct solves, counted from 0. The last is `formula`.
    pub fn conjunct(&self, number: usize) -> Term {
        let witness = self.witnesses.get(number).map(|&index| &self.variables[index as usize]);
        witness.map_or(self.formula, |variable| variable.classifier)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum QueryKind {
    Plain,
    Tabled,
}

/// A `%query` or `%querytabled`. `None` stands for `*`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Query {
    pub kind: QueryKind,
    pub expected: Option<u64>,
    /// The most solutions to look for; for a tabled query, the most stages.
    pub tries: Option<u64>,
    pub goal: Goal,
    /// The whole declaration.
    pub span: Span,
}

/// One solution of a [`Goal`]. Its terms have no loose indices.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Solution {
    /// What each [`Head::Free`](super::Head::Free) stands for: the variables left unbound,
    /// each after those that its type mentions. A variable of the goal keeps its name.
    pub variables: Vec<Variable>,
    /// The value of each variable of the goal.
    pub bindings: Vec<Term>,
    /// The equations still postponed, each closed by λs over its context. A relation that waits is
    /// the equation between its atom and the literal `true`.
    pub constraints: Vec<(Term, Term)>,
    /// The variables that stand for erased arguments whose values a constraint still hides.
    pub undetermined: Vec<u32>,
    /// An inhabitant of `formula`, if the search recorded its inferences.
    pub proof: Option<Term>,
    /// The goal under `bindings`.
    pub formula: Term,
}
