//! Higher-order pattern unification over typed terms, with a trail.
//!
//! A variable is a [`Head::Free`] of closed type; one that arises under binders takes them as
//! arguments. Values are not substituted eagerly: [`Unifier::head_normal`] looks through them.
//! Every assignment is forced by the equations, and [`Unification::Impossible`] is a proof.

mod equate;
mod occurrences;
mod pattern;
mod raise;
#[cfg(test)]
mod tests;

use super::theory::{Block, Snapshot};
use crate::hash::Set;
use crate::lf::{Head, Memo, Node, Store, Term};

pub(super) use self::raise::Scope;

/// The work that one unifier may do. A small DAG can stand for an enormous term.
const MOST_STEPS: u32 = 1 << 26;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Unification {
    /// The assignments made are the most general unifier.
    Solved,
    Impossible,
    /// Equations outside the pattern fragment remain. The assignments made hold in any unifier.
    Undecided,
}

/// One occurrence of a block in the context. Its `some` variables and then its parameters are
/// numbered from `first`. Two instances of a block may turn out to be the same.
#[derive(Clone, Copy)]
pub(super) struct Instance<'t> {
    pub(super) block: &'t Block,
    pub(super) first: u32,
    pub(super) end: u32,
}

impl Instance<'_> {
    pub(super) fn some_variables(self) -> std::ops::Range<u32> {
        self.first..self.first + self.block.some
    }

    pub(super) fn parameters(self) -> std::ops::Range<u32> {
        self.first + self.block.some..self.end
    }
}

struct Variable<'t> {
    classifier: Term,
    /// Closed and η-long.
    value: Option<Term>,
    /// Set for a parameter, which can equal only its counterpart in another instance.
    instance: Option<Instance<'t>>,
    /// Whether it cannot be solved for, as a parameter cannot.
    is_rigid: bool,
}

/// A state to return to.
#[derive(Clone, Copy)]
pub(super) struct Mark {
    variables: usize,
    trail: usize,
}

/// Assignments that were taken back and can be made again.
pub(super) struct Assignments(Vec<(u32, Option<Term>)>);

pub(super) struct Unifier<'t> {
    pub(super) snapshot: Snapshot<'t>,
    pub(super) store: Store<'t>,
    variables: Vec<Variable<'t>>,
    trail: Vec<u32>,
    /// The equations of the current problem that wait. Their loose indices are local parameters.
    postponed: Vec<(Term, Term)>,
    /// The equations of the current problem that unfolding has led to. Bodies repeat them.
    unfolded: Set<(Term, Term)>,
    steps: u32,
}

impl<'t> Unifier<'t> {
    pub(super) fn new(snapshot: Snapshot<'t>) -> Self {
        let (variables, trail, postponed, unfolded) = Default::default();
        let store = Store::new(snapshot.signature);
        Self { snapshot, store, variables, trail, postponed, unfolded, steps: 0 }
    }

    /// The number that the next variable gets.
    pub(super) fn count(&self) -> u32 {
        self.variables.len() as u32
    }

    pub(super) fn classifier(&self, variable: u32) -> Term {
        self.variables[variable as usize].classifier
    }

    /// The block that a variable is a parameter of, if it is one.
    pub(super) fn instance(&self, variable: u32) -> Option<Instance<'t>> {
        self.variables[variable as usize].instance
    }

    pub(super) fn is_rigid(&self, variable: u32) -> bool {
        self.variables[variable as usize].is_rigid
    }

    /// Makes a variable stand for one unknown term. [`Unification::Impossible`] then means only
    /// that no unifier serves for all such terms.
    pub(super) fn fix(&mut self, variable: u32) {
        self.variables[variable as usize].is_rigid = true;
    }

    /// A variable as a canonical term.
    pub(super) fn term(&mut self, variable: u32) -> Term {
        self.store.eta_expand(Head::Free(variable), &[], self.classifier(variable))
    }

    fn declare(&mut self, classifier: Term) -> u32 {
        self.variables.push(Variable { classifier, value: None, instance: None, is_rigid: false });
        self.count() - 1
    }

    fn value(&self, variable: u32) -> Option<Term> {
        self.variables[variable as usize].value
    }

    fn assign(&mut self, variable: u32, value: Term) {
        self.variables[variable as usize].value = Some(value);
        self.trail.push(variable);
    }

    pub(super) fn mark(&self) -> Mark {
        Mark { variables: self.variables.len(), trail: self.trail.len() }
    }

    pub(super) fn has_assigned_since(&self, mark: Mark) -> bool {
        self.trail.len() > mark.trail
    }

    /// Takes back the assignments and the variables made since `mark`.
    pub(super) fn undo(&mut self, mark: Mark) {
        for variable in self.trail.drain(mark.trail..) {
            self.variables[variable as usize].value = None;
        }
        self.variables.truncate(mark.variables);
    }

    /// Takes back the assignments made since `mark`, and keeps the variables.
    pub(super) fn suspend(&mut self, mark: Mark) -> Assignments {
        let take = |variable| (variable, self.variables[variable as usize].value.take());
        Assignments(self.trail.drain(mark.trail..).map(take).collect())
    }

    pub(super) fn resume(&mut self, assignments: &Assignments) {
        for &(variable, value) in &assignments.0 {
            self.variables[variable as usize].value = value;
            self.trail.push(variable);
        }
    }

    /// Counts one step of work, and says whether it may be done.
    pub(super) fn spend(&mut self) -> bool {
        self.steps = self.steps.saturating_add(1);
        !self.is_exhausted()
    }

    /// Once this holds, whatever takes work is undecided.
    pub(super) fn is_exhausted(&self) -> bool {
        self.steps > MOST_STEPS
    }

    /// Replaces an assigned variable at the head of `term` until none is left there.
    #[inline]
    pub(super) fn head_normal(&mut self, mut term: Term) -> Term {
        while let Node::App(Head::Free(variable), spine) = self.store.node(term)
            && let Some(value) = self.value(variable)
        {
            term = match self.store.spine(spine) {
                [] => value,
                _ => self.store.apply(value, &self.store.arguments(spine)),
            };
        }
        term
    }

    /// Replaces every assigned variable.
    pub(super) fn resolve(&mut self, term: Term) -> Term {
        self.resolve_with(term, &mut Memo::default())
    }

    fn resolve_with(&mut self, term: Term, memo: &mut Memo) -> Term {
        if !self.store.has_free(term) {
            return term;
        }
        memo.cached(term, 0, |memo| {
            let term = self.head_normal(term);
            let inside = |this: &mut Self, term, _| Ok(this.resolve_with(term, memo));
            let Ok(resolved) = self.rebuild::<std::convert::Infallible>(term, None, inside);
            resolved
        })
    }

    /// Rebuilds one node, with another head if one is given. `inside` maps each child, and is told
    /// how many binders the node puts around it.
    fn rebuild<E>(
        &mut self,
        term: Term,
        head: Option<Head>,
        mut inside: impl FnMut(&mut Self, Term, u32) -> Result<Term, E>,
    ) -> Result<Term, E> {
        crate::stack::deeper(|| match self.store.node(term) {
            Node::Type => Ok(term),
            node @ (Node::Pi(mut binder, body) | Node::Lam(mut binder, body)) => {
                binder.domain = inside(self, binder.domain, 0)?;
                let body = inside(self, body, 1)?;
                Ok(match node {
                    Node::Pi(..) => self.store.pi(binder, body),
                    _ => self.store.lam(binder, body),
                })
            }
            Node::App(own, spine) => {
                let mut arguments = self.store.arguments(spine);
                for argument in &mut arguments {
                    *argument = inside(self, *argument, 0)?;
                }
                let head = head.unwrap_or(own);
                let is_same = head == own && arguments[..] == *self.store.spine(spine);
                Ok(if is_same { term } else { self.store.app(head, &arguments) })
            }
        })
    }
}
