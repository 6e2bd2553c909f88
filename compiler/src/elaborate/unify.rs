//! Higher-order pattern unification, modulo definitions. Other equations are postponed.

use smallvec::SmallVec;

use super::expr::{Address, Binder, Expr, Head, Heap, Shape};
use super::pattern::{Obstacle, Pattern, Solver};
use super::variable::Variable;
use crate::hash::{Map, Set};
use crate::lf::{ConstId, Store, Term, Visited};
use crate::source::Span;
use crate::stack::deeper;

/// A postponed equation, closed by λs over its context.
#[derive(Clone, Copy)]
pub(super) struct Constraint<'a> {
    pub left: Expr<'a>,
    pub right: Expr<'a>,
    /// The term whose type gave rise to it.
    pub span: Span,
}

/// Why two terms cannot be made equal.
pub(super) struct Failure<'a> {
    pub obstacle: Obstacle,
    /// The earlier equation that has become false, if the fault is not in the terms themselves.
    pub constraint: Option<Constraint<'a>>,
}

pub(super) struct Unifier<'a, 's> {
    store: &'s Store<'s>,
    solver: Solver<'a>,
    /// The binders around the terms being compared, outermost first.
    pub context: Vec<Binder<'a>>,
    pub constraints: Vec<Constraint<'a>>,
    /// Pairs of lasting terms that are equal, so that shared definitions unfold only once.
    equal: Set<(Term, Term)>,
    /// Likewise the other pairs of rigid terms, within one equation.
    decomposed: Visited<[Address<'a>; 2]>,
    /// What each definition, with these arguments, has unfolded to.
    unfolded: Map<(ConstId, SmallVec<[Address<'a>; 4]>), Expr<'a>>,
    span: Span,
}

/// An unsolved variable and its arguments.
type Flexible<'a> = (&'a Variable<'a>, &'a [Expr<'a>]);

impl<'a, 's> Unifier<'a, 's> {
    pub(super) fn new(heap: Heap<'a>, store: &'s Store<'s>) -> Self {
        let (context, constraints, equal, decomposed, unfolded, span) = Default::default();
        Self {
            store,
            solver: Solver::new(heap),
            context,
            constraints,
            equal,
            decomposed,
            unfolded,
            span,
        }
    }

    /// Makes two terms of the same simple type equal, and retries what was postponed.
    pub(super) fn unify(
        &mut self,
        left: Expr<'a>,
        right: Expr<'a>,
        span: Span,
    ) -> Result<(), Failure<'a>> {
        let mut progress = self.solver.progress;
        (self.span, self.decomposed) = (span, Visited::default());
        self.equate(left, right).map_err(|obstacle| Failure { obstacle, constraint: None })?;
        while progress != self.solver.progress && !self.constraints.is_empty() {
            progress = self.solver.progress;
            let context = std::mem::take(&mut self.context);
            let retried = self.retry();
            self.context = context;
            retried?;
        }
        Ok(())
    }

    fn retry(&mut self) -> Result<(), Failure<'a>> {
        for constraint in std::mem::take(&mut self.constraints) {
            self.span = constraint.span;
            self.equate(constraint.left, constraint.right)
                .map_err(|obstacle| Failure { obstacle, constraint: Some(constraint) })?;
        }
        Ok(())
    }

    #[inline]
    fn equate(&mut self, left: Expr<'a>, right: Expr<'a>) -> Result<(), Obstacle> {
        let (left, right) = (self.solver.heap.resolve(left), self.solver.heap.resolve(right));
        let is_known = match (left.shape, right.shape) {
            // If the two turn out to differ, the whole declaration fails.
            (Shape::Lasting(one), Shape::Lasting(other)) => {
                one == other || !self.equal.insert((one, other))
            }
            _ => std::ptr::eq(left, right),
        };
        if is_known { Ok(()) } else { deeper(|| self.equate_nodes(left, right)) }
    }

    fn equate_nodes(&mut self, left: Expr<'a>, right: Expr<'a>) -> Result<(), Obstacle> {
        if self.solver.heap.0.gives_up() {
            return Err(Obstacle::Clash);
        }
        let solved = match (flexible(left), flexible(right)) {
            (None, None) if !self.decomposed.insert([left, right]) => return Ok(()),
            (None, None) => return self.equate_rigid(left, right),
            (Some(one), None) => self.assign(one, right),
            (None, Some(other)) => self.assign(other, left),
            (Some(one), Some(other)) if one.0 == other.0 => self.intersect(left, right),
            (Some(one), Some(other)) => {
                // Solving the one with more arguments avoids pruning; a name is worth keeping.
                let rank = |(variable, spine): Flexible| (spine.len(), variable.name.is_none());
                let mut attempts = [(one, right), (other, left)];
                if rank(other) > rank(one) {
                    attempts.reverse();
                }
                let [first, second] = attempts;
                let progress = self.solver.progress;
                match self.assign(first.0, first.1) {
                    Err(Obstacle::Undecided) if progress == self.solver.progress => {
                        self.assign(second.0, second.1)
                    }
                    result => result,
                }
            }
        };
        if solved == Err(Obstacle::Undecided) {
            self.postpone(left, right);
            return Ok(());
        }
        solved
    }

    fn equate_rigid(&mut self, left: Expr<'a>, right: Expr<'a>) -> Result<(), Obstacle> {
        let (heap, store) = (self.solver.heap, self.store);
        match (heap.open(store, left).shape, heap.open(store, right).shape) {
            (Shape::Type, Shape::Type) => Ok(()),
            (Shape::Pi(binder, body), Shape::Pi(other, other_body)) => {
                self.equate(binder.domain, other.domain)?;
                self.equate_under(binder, body, other_body)
            }
            // The two have the same type, so their domains are equal already.
            (Shape::Lam(binder, body), Shape::Lam(_, other_body)) => {
                self.equate_under(binder, body, other_body)
            }
            (Shape::App(head, spine), Shape::App(other, other_spine))
                if head == other && self.is_injective(head) =>
            {
                spine.iter().zip(other_spine).try_for_each(|(left, right)| self.equate(left, right))
            }
            (Shape::App(..), Shape::App(..)) => {
                let (left, right) = self.unfold_either(left, right).ok_or(Obstacle::Clash)?;
                self.equate(left, right)
            }
            _ => Err(Obstacle::Clash),
        }
    }

    fn equate_under(
        &mut self,
        binder: Binder<'a>,
        left: Expr<'a>,
        right: Expr<'a>,
    ) -> Result<(), Obstacle> {
        self.context.push(binder);
        let result = self.equate(left, right);
        self.context.pop();
        result
    }

    /// Unfolds the later definition at the head of two applications, which may be made of the
    /// earlier one.
    fn unfold_either(&mut self, left: Expr<'a>, right: Expr<'a>) -> Option<(Expr<'a>, Expr<'a>)> {
        let (heap, store) = (self.solver.heap, self.store);
        let [ours, theirs] = [left, right].map(|side| match heap.open(store, side).shape {
            Shape::App(head, spine) => self.definition(head).map(|(id, value)| (id, value, spine)),
            _ => None,
        });
        let is_left_later = ours.map(|it| it.0) > theirs.map(|it| it.0);
        let (id, value, spine) = if is_left_later { ours } else { theirs }?;
        let key = (id, spine.iter().map(|&argument| argument as Address).collect());
        let unfolded =
            *self.unfolded.entry(key).or_insert_with(|| heap.unfold(store, value, spine));
        Some(if is_left_later { (unfolded, right) } else { (left, unfolded) })
    }

    fn is_injective(&self, head: Head) -> bool {
        self.definition(head).is_none_or(|(id, _)| self.store.signature.is_strict(id))
    }

    fn definition(&self, head: Head) -> Option<(ConstId, Term)> {
        let Head::Const(id) = head else { return None };
        Some((id, self.store.signature.constant(id).definition?.value))
    }

    fn assign(&mut self, flexible: Flexible<'a>, value: Expr<'a>) -> Result<(), Obstacle> {
        let (variable, arguments) = flexible;
        let pattern = Pattern::of(self.solver.heap, arguments).ok_or(Obstacle::Undecided)?;
        self.solver.solve(variable, &pattern, value)
    }

    /// Equates two applications of one variable, by dropping the arguments that it cannot use.
    fn intersect(&mut self, left: Expr<'a>, right: Expr<'a>) -> Result<(), Obstacle> {
        let heap = self.solver.heap;
        let (Some((variable, ours)), Some((_, theirs))) = (flexible(left), flexible(right)) else {
            return Err(Obstacle::Undecided);
        };
        let pairs = ours.iter().zip(theirs);
        let agree: SmallVec<[bool; 16]> = pairs.map(|(a, b)| self.are_equal(a, b)).collect();
        if !agree.contains(&false) {
            return Ok(());
        }
        // Whatever the variable uses of a pattern must turn up on the other side too.
        let within = |pattern: &[Expr<'a>], other| {
            let turns_up = |index| heap.mentions(other, index);
            pattern.iter().map(|argument| heap.as_bound(argument).is_none_or(turns_up)).collect()
        };
        let kept = match (Pattern::of(heap, ours), Pattern::of(heap, theirs)) {
            (Some(_), Some(_)) => return self.solver.prune(variable, &agree),
            (Some(_), None) => within(ours, right),
            (None, Some(_)) => within(theirs, left),
            (None, None) => Vec::new(),
        };
        if !kept.contains(&false) {
            return Err(Obstacle::Undecided);
        }
        self.solver.prune(variable, &kept)?;
        self.equate(left, right)
    }

    /// Whether two objects are equal as they stand.
    fn are_equal(&mut self, left: Expr<'a>, right: Expr<'a>) -> bool {
        let (heap, store) = (self.solver.heap, self.store);
        let (left, right) = (heap.resolve(left), heap.resolve(right));
        match (left.shape, right.shape) {
            _ if std::ptr::eq(left, right) || heap.0.gives_up() => return true,
            (Shape::Lasting(one), Shape::Lasting(other)) if one == other => return true,
            _ => {}
        }
        deeper(|| match (heap.open(store, left).shape, heap.open(store, right).shape) {
            (Shape::Lam(_, body), Shape::Lam(_, other)) => self.are_equal(body, other),
            (Shape::App(head, spine), Shape::App(other, other_spine)) if head == other => {
                spine.iter().zip(other_spine).all(|(left, right)| self.are_equal(left, right))
            }
            (Shape::App(..), Shape::App(..)) => self
                .unfold_either(left, right)
                .is_some_and(|(left, right)| self.are_equal(left, right)),
            _ => false,
        })
    }

    fn postpone(&mut self, left: Expr<'a>, right: Expr<'a>) {
        let heap = self.solver.heap;
        let close = |body| self.context.iter().rfold(body, |body, &binder| heap.lam(binder, body));
        let (left, right) = (close(left), close(right));
        self.constraints.push(Constraint { left, right, span: self.span });
    }
}

fn flexible(expr: Expr<'_>) -> Option<Flexible<'_>> {
    match expr.shape {
        Shape::App(Head::Variable(variable), arguments) if variable.is_flexible => {
            Some((variable, arguments))
        }
        _ => None,
    }
}
