//! Taking equations apart. Those outside the pattern fragment wait.

use smallvec::SmallVec;

use super::matching::Matching;
use super::{Instance, Mark, Sort, Unifier};
use crate::lf::{Binder, Head, Node, Spine, Term, Visited};
use crate::source::Span;
use crate::stack::deeper;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Unification {
    /// The assignments made are the most general unifier.
    Solved,
    Impossible,
    /// Equations outside the pattern fragment remain. The assignments made hold in any unifier.
    Undecided,
}

/// Why an equation is not solved.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Obstacle {
    Clash,
    /// A variable would have to contain itself.
    Occurs,
    /// A variable would have to mention a bound variable that it is not applied to.
    Escapes,
    /// It has no most general solution until more is known, or the unifier is exhausted.
    Undecided,
}

/// A waiting equation.
#[derive(Clone)]
pub(crate) struct Constraint {
    sides: [Term; 2],
    /// The binders around both sides, outermost first.
    context: Vec<Binder>,
    /// The source that gave rise to it.
    pub(crate) origin: Span,
}

/// Why two terms cannot be made equal.
pub(crate) struct Failure {
    pub(crate) obstacle: Obstacle,
    /// The earlier equation that has become false, if the fault is not in the terms themselves.
    pub(crate) constraint: Option<Constraint>,
}

/// Equations that are solved together.
#[derive(Default)]
pub(super) struct Problem {
    pub(super) constraints: Vec<Constraint>,
    /// The pairs that this round has met, and so has solved or left waiting.
    decomposed: Visited<(Term, Term)>,
    origin: Span,
    pub(super) matching: Option<Matching>,
}

/// A variable that may be solved, and its arguments.
pub(super) type Flexible = (u32, Spine);

impl Unifier<'_> {
    /// Makes two terms of the same simple type equal, and retries the equations that wait. Loose
    /// indices stand for the same bound variables on both sides.
    pub(crate) fn equate(&mut self, left: Term, right: Term, origin: Span) -> Result<(), Failure> {
        let before = self.solved;
        (self.problem.origin, self.problem.decomposed) = (origin, Visited::default());
        self.decompose(left, right).map_err(|obstacle| Failure { obstacle, constraint: None })?;
        if self.solved > before && !self.problem.constraints.is_empty() {
            self.wake()
        } else {
            Ok(())
        }
    }

    /// The equations that [`Unifier::equate`] has left waiting.
    pub(crate) fn constraints(&self) -> &[Constraint] {
        &self.problem.constraints
    }

    pub(crate) fn drop_constraints(&mut self) {
        self.problem.constraints.clear();
    }

    /// Runs `work`, and takes back all that it did unless it succeeds.
    pub(crate) fn attempt(&mut self, work: impl FnOnce(&mut Self) -> bool) -> bool {
        let start = self.save();
        let has_succeeded = work(self);
        if !has_succeeded {
            self.restore(start);
        }
        has_succeeded
    }

    /// A mark, with the equations that wait.
    pub(crate) fn save(&self) -> (Mark, Vec<Constraint>) {
        (self.mark(), self.problem.constraints.clone())
    }

    pub(crate) fn restore(&mut self, (mark, constraints): (Mark, Vec<Constraint>)) {
        self.undo(mark);
        self.problem.constraints = constraints;
    }

    /// Solves equations on their own: between types, or between objects whose types the earlier
    /// ones make equal. Whatever the outcome, assignments stay until they are undone.
    pub(crate) fn unify(&mut self, equations: &[(Term, Term)]) -> Unification {
        self.apart(|this| {
            let equate = |&(left, right): &_| this.equate(left, right, Span::default());
            match equations.iter().try_for_each(equate) {
                _ if this.is_exhausted() => Unification::Undecided,
                Err(_) => Unification::Impossible,
                Ok(()) if this.constraints().is_empty() => Unification::Solved,
                Ok(()) => Unification::Undecided,
            }
        })
    }

    /// Runs `work` on a problem of its own.
    pub(super) fn apart<R>(&mut self, work: impl FnOnce(&mut Self) -> R) -> R {
        let outer = std::mem::take(&mut self.problem);
        let result = work(self);
        self.problem = outer;
        result
    }

    /// Retries the equations that wait, for as long as that solves a variable.
    pub(super) fn wake(&mut self) -> Result<(), Failure> {
        loop {
            let (before, waiting) = (self.solved, std::mem::take(&mut self.problem.constraints));
            self.problem.decomposed = Visited::default();
            let round = waiting.into_iter().try_for_each(|mut constraint| {
                self.problem.origin = constraint.origin;
                std::mem::swap(&mut self.context, &mut constraint.context);
                let outcome = self.decompose(constraint.sides[0], constraint.sides[1]);
                std::mem::swap(&mut self.context, &mut constraint.context);
                outcome.map_err(|obstacle| Failure { obstacle, constraint: Some(constraint) })
            });
            if round.is_err() || self.solved == before || self.problem.constraints.is_empty() {
                return round;
            }
        }
    }

    /// Fails as undecided only when the unifier is exhausted.
    #[inline]
    pub(super) fn decompose(&mut self, left: Term, right: Term) -> Result<(), Obstacle> {
        if left == right || !self.problem.decomposed.insert((left, right)) {
            return Ok(());
        }
        self.decompose_nodes(left, right)
    }

    fn decompose_nodes(&mut self, left: Term, right: Term) -> Result<(), Obstacle> {
        if !self.store.take_step() {
            return Err(Obstacle::Undecided);
        }
        let (left, right) = (self.head_normal(left), self.head_normal(right));
        if let Some(sort) = self.operation_sort(left, right).filter(|_| left != right) {
            return self.decompose_operations(sort, [left, right]);
        }
        let solved = match (self.flexible(left), self.flexible(right)) {
            _ if left == right => Ok(()),
            (None, None) => return deeper(|| self.decompose_rigid(left, right)),
            _ if self.problem.matching.as_ref().is_some_and(Matching::defers) => {
                Err(Obstacle::Undecided)
            }
            (Some(one), None) => self.solve(one, right),
            (None, Some(other)) => self.solve(other, left),
            (Some(one), Some(other)) if one.0 == other.0 => {
                if self.intersect(one, other.1) {
                    return deeper(|| self.decompose_nodes(left, right));
                }
                if self.spines_are_equal(one.1, other.1) {
                    Ok(())
                } else {
                    Err(Obstacle::Undecided)
                }
            }
            (Some(one), Some(other)) => {
                let mut attempts = [(one, right), (other, left)];
                if self.preference(other) > self.preference(one) {
                    attempts.reverse();
                }
                let ([first, second], before) = (attempts, self.solved);
                match self.solve(first.0, first.1) {
                    Err(Obstacle::Undecided) if self.solved == before => {
                        self.solve(second.0, second.1)
                    }
                    solved => solved,
                }
            }
        };
        if solved == Err(Obstacle::Undecided) {
            self.postpone(left, right);
            return Ok(());
        }
        solved
    }

    #[inline]
    pub(super) fn flexible(&self, term: Term) -> Option<Flexible> {
        let Node::App(Head::Free(variable), spine) = self.store.node(term) else { return None };
        let may_solve = match &self.problem.matching {
            Some(matching) => matching.may_solve(variable),
            None => self.is_flexible(variable),
        };
        may_solve.then_some((variable, spine))
    }

    /// Of two variables the greater is solved. With more arguments it needs no pruning; a name is
    /// worth keeping, and so is the older of two unknowns.
    pub(super) fn preference(&self, (variable, spine): Flexible) -> (usize, Option<u32>) {
        let is_unknown = self.variables[variable as usize].sort == Sort::Unknown;
        (self.store.spine(spine).len(), is_unknown.then_some(variable))
    }

    fn decompose_rigid(&mut self, left: Term, right: Term) -> Result<(), Obstacle> {
        match (self.store.node(left), self.store.node(right)) {
            (Node::Type, Node::Type) => Ok(()),
            (Node::Pi(binder, body), Node::Pi(other, other_body)) => {
                self.decompose(binder.domain, other.domain)?;
                self.decompose_under(binder, body, other_body)
            }
            // The two have the same type, so their domains are equal already.
            (Node::Lam(binder, body), Node::Lam(_, other)) => {
                self.decompose_under(binder, body, other)
            }
            (Node::App(head, spine), Node::App(other, other_spine))
                if head == other && self.store.is_injective(head) =>
            {
                let outcome = self.decompose_spines(spine, other_spine);
                outcome.or_else(|obstacle| self.excuse_arguments(head, obstacle))
            }
            (Node::App(head, spine), Node::App(other, other_spine)) => {
                if let Some((left, right)) = self.store.sharing(|it| it.unfold_newer(left, right)) {
                    self.decompose(left, right)
                } else if self.problem.matching.is_some() {
                    self.excuse_heads(head, other)
                } else {
                    self.identify(head, other)?;
                    self.decompose_spines(spine, other_spine)
                }
            }
            // The arguments of an unknown need not be η-long.
            _ if self.as_bound(left).is_some_and(|it| self.as_bound(right) == Some(it)) => Ok(()),
            _ => Err(Obstacle::Clash),
        }
    }

    fn decompose_under(&mut self, binder: Binder, left: Term, right: Term) -> Result<(), Obstacle> {
        self.context.push(binder);
        let outcome = self.decompose(left, right);
        self.context.pop();
        outcome
    }

    fn decompose_spines(&mut self, left: Spine, right: Spine) -> Result<(), Obstacle> {
        let count = self.store.spine(left).len().min(self.store.spine(right).len());
        let is_matching = self.problem.matching.is_some();
        (0..count).try_for_each(|step| {
            // A match may start with the explicit arguments, which are the most likely to clash.
            let position = if is_matching { count - 1 - step } else { step };
            self.decompose(self.store.spine(left)[position], self.store.spine(right)[position])
        })
    }

    /// Makes two parameters the same, and with them their instances.
    fn identify(&mut self, one: Head, other: Head) -> Result<(), Obstacle> {
        let (Head::Free(one), Head::Free(other)) = (one, other) else {
            return Err(Obstacle::Clash);
        };
        let (older, newer) = (one.min(other), one.max(other));
        let place = |instance: Instance, parameter| (instance.block, parameter - instance.first);
        let (kept, merged) = (self.instance(older).zip(self.instance(newer)))
            .filter(|&(kept, merged)| {
                newer >= self.fixed && place(kept, older) == place(merged, newer)
            })
            .ok_or(Obstacle::Clash)?;
        for (kept, merged) in kept.parameters().zip(merged.parameters()) {
            let kept = self.term(kept);
            self.assign(merged, self.store.body(kept));
        }
        kept.some_variables().zip(merged.some_variables()).try_for_each(|(kept, merged)| {
            let (kept, merged) = (self.term(kept), self.term(merged));
            self.decompose(kept, merged)
        })
    }

    /// Given two applications of one variable, prunes the arguments that it cannot use, and tells
    /// whether there were any.
    fn intersect(&mut self, (variable, ours): Flexible, theirs: Spine) -> bool {
        if self.store.run(ours).is_some_and(|run| self.store.run(theirs) == Some(run)) {
            return false;
        }
        let mut indices = |spine| self.pattern(spine).and_then(|_| self.indices_in(spine));
        let kept: SmallVec<[bool; 8]> = match (indices(ours), indices(theirs), theirs, ours) {
            // `[x] [y] x + y` solves `F x y = F y x`.
            (Some(ours), Some(theirs), ..) if self.has_commutative_operators() => {
                let stays = |(a, b)| theirs.contains(a) && ours.contains(b);
                ours.iter().zip(&theirs).map(stays).collect()
            }
            (Some(ours), Some(theirs), ..) => {
                ours.iter().zip(&theirs).map(|(a, b)| a == b).collect()
            }
            // Whatever the variable uses of a pattern must turn up on the other side too.
            (Some(pattern), None, other, _) | (None, Some(pattern), _, other) => {
                let arguments = self.store.arguments(other);
                let other: Vec<_> = arguments.into_iter().map(|it| self.resolve(it)).collect();
                let turns_up =
                    |&index: &u32| other.iter().any(|&it| self.store.mentions(it, index));
                pattern.iter().map(turns_up).collect()
            }
            (None, None, ..) => return false,
        };
        kept.contains(&false) && self.prune(variable, &kept).is_ok()
    }

    fn spines_are_equal(&mut self, left: Spine, right: Spine) -> bool {
        self.store.run(left).is_some_and(|run| self.store.run(right) == Some(run))
            || (self.store.arguments(left).into_iter().zip(self.store.arguments(right)))
                .all(|(left, right)| self.are_equal(left, right))
    }

    pub(super) fn postpone(&mut self, left: Term, right: Term) {
        // A match ends before anyone can see its equations.
        let context =
            if self.problem.matching.is_some() { Vec::new() } else { self.context.clone() };
        self.problem.constraints.push(Constraint {
            sides: [left, right],
            context,
            origin: self.problem.origin,
        });
    }

    /// The two sides, closed by λs over their context, and resolved.
    pub(crate) fn sides(&mut self, constraint: &Constraint) -> [Term; 2] {
        constraint.sides.map(|side| {
            let closed =
                constraint.context.iter().rfold(side, |body, &it| self.store.lam(it, body));
            self.resolve(closed)
        })
    }
}
