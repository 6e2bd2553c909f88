//! Taking equations apart.

use smallvec::SmallVec;

use super::occurrences::Occurrence;
use super::pattern::{Obstacle, Position};
use super::{Instance, Unification, Unifier};
use crate::lf::{ConstId, Head, Node, Role, Spine, Term};
use crate::stack::deeper;

/// An unassigned variable that is no parameter, and its arguments.
type Flexible = (u32, Spine);

impl Unifier<'_> {
    /// Solves equations between types, or between objects whose types the earlier equations make
    /// equal. Loose indices stand for the same local parameters on both sides. Whatever the
    /// outcome, assignments stay until they are undone.
    pub(in crate::meta) fn unify(&mut self, equations: &[(Term, Term)]) -> Unification {
        self.postponed.clear();
        let mut retried: Vec<_>;
        let mut pending = equations;
        loop {
            let mark = self.mark();
            self.unfolded.clear();
            match pending.iter().try_for_each(|&(left, right)| self.equate(left, right)) {
                Err(Obstacle::Clash) => return Unification::Impossible,
                Ok(()) if self.postponed.is_empty() => return Unification::Solved,
                Ok(()) if self.has_assigned_since(mark) => {}
                _ => return Unification::Undecided,
            }
            retried = std::mem::take(&mut self.postponed);
            pending = &retried;
        }
    }

    /// Whether two terms are equal as they stand.
    pub(in crate::meta) fn are_equal(&mut self, left: Term, right: Term) -> bool {
        let mark = self.mark();
        let is_solved = self.unify(&[(left, right)]) == Unification::Solved;
        let are_equal = is_solved && !self.has_assigned_since(mark);
        self.undo(mark);
        are_equal
    }

    /// Unfolds the later of the definitions at the heads of two terms, since it may be made of the
    /// earlier. `None` if there is neither.
    pub(in crate::meta) fn unfold_either(
        &mut self,
        left: Term,
        right: Term,
    ) -> Option<(Term, Term)> {
        if self.definition(left) > self.definition(right) {
            Some((self.store.unfold(left)?, right))
        } else {
            Some((left, self.store.unfold(right)?))
        }
    }

    fn definition(&self, term: Term) -> Option<ConstId> {
        let Node::App(Head::Const(id), _) = self.store.node(term) else { return None };
        self.snapshot.signature.constant(id).definition.map(|_| id)
    }

    /// A defined object is strict, but a defined family may ignore an argument.
    fn is_injective(&self, head: Head) -> bool {
        let Head::Const(id) = head else { return true };
        let constant = self.snapshot.signature.constant(id);
        constant.role != Role::Family || constant.definition.is_none()
    }

    /// Fails as undecided only when the unifier is exhausted.
    fn equate(&mut self, left: Term, right: Term) -> Result<(), Obstacle> {
        if left == right {
            return Ok(());
        }
        if !self.spend() {
            return Err(Obstacle::Undecided);
        }
        let (left, right) = (self.head_normal(left), self.head_normal(right));
        let solved = match (self.flexible(left), self.flexible(right)) {
            _ if left == right => Ok(()),
            (None, None) => return deeper(|| self.equate_rigid(left, right)),
            (Some(one), None) => self.solve(one, right),
            (None, Some(other)) => self.solve(other, left),
            (Some(one), Some(other)) if one.0 == other.0 => self.intersect(one, other.1),
            (Some(one), Some(other)) => {
                // Solving the one with more arguments avoids pruning.
                let rank = |(variable, spine): Flexible| (self.store.spine(spine).len(), variable);
                let mut attempts = [(one, right), (other, left)];
                if rank(other) > rank(one) {
                    attempts.reverse();
                }
                let ([first, second], mark) = (attempts, self.mark());
                match self.solve(first.0, first.1) {
                    Err(Obstacle::Undecided) if !self.has_assigned_since(mark) => {
                        self.solve(second.0, second.1)
                    }
                    solved => solved,
                }
            }
        };
        if solved == Err(Obstacle::Undecided) {
            self.postponed.push((left, right));
            return Ok(());
        }
        solved
    }

    pub(super) fn flexible(&self, term: Term) -> Option<Flexible> {
        let Node::App(Head::Free(variable), spine) = self.store.node(term) else { return None };
        (!self.is_rigid(variable)).then_some((variable, spine))
    }

    fn equate_rigid(&mut self, left: Term, right: Term) -> Result<(), Obstacle> {
        match (self.store.node(left), self.store.node(right)) {
            (Node::Type, Node::Type) => Ok(()),
            (Node::Pi(binder, body), Node::Pi(other, other_body)) => {
                self.equate(binder.domain, other.domain)?;
                self.equate(body, other_body)
            }
            (Node::Lam(_, body), Node::Lam(_, other_body)) => self.equate(body, other_body),
            (Node::App(head, spine), Node::App(other, other_spine))
                if head == other && self.is_injective(head) =>
            {
                self.equate_spines(spine, other_spine)
            }
            (Node::App(Head::Free(one), spine), Node::App(Head::Free(other), other_spine)) => {
                self.identify(one, other)?;
                self.equate_spines(spine, other_spine)
            }
            (Node::App(..), Node::App(..)) => {
                let (left, right) = self.unfold_either(left, right).ok_or(Obstacle::Clash)?;
                if self.unfolded.insert((left, right)) { self.equate(left, right) } else { Ok(()) }
            }
            _ => Err(Obstacle::Clash),
        }
    }

    fn equate_spines(&mut self, left: Spine, right: Spine) -> Result<(), Obstacle> {
        (0..self.store.spine(left).len()).try_for_each(|position| {
            self.equate(self.store.spine(left)[position], self.store.spine(right)[position])
        })
    }

    /// Makes two parameters the same, and with them their instances.
    fn identify(&mut self, one: u32, other: u32) -> Result<(), Obstacle> {
        let (older, newer) = (one.min(other), one.max(other));
        let place = |instance: Instance<'_>, parameter| parameter - instance.first;
        let (kept, merged) = (self.instance(older).zip(self.instance(newer)))
            .filter(|&(kept, merged)| {
                std::ptr::eq(kept.block, merged.block) && place(kept, older) == place(merged, newer)
            })
            .ok_or(Obstacle::Clash)?;
        for (kept, merged) in kept.parameters().zip(merged.parameters()) {
            let value = self.term(kept);
            self.assign(merged, value);
        }
        kept.some_variables().zip(merged.some_variables()).try_for_each(|(kept, merged)| {
            let (kept, merged) = (self.term(kept), self.term(merged));
            self.equate(kept, merged)
        })
    }

    fn solve(&mut self, (variable, spine): Flexible, value: Term) -> Result<(), Obstacle> {
        let pattern = self.pattern(spine).ok_or(Obstacle::Undecided)?;
        match self.occurrence(variable, value) {
            Occurrence::None => {}
            Occurrence::Flexible => return Err(Obstacle::Undecided),
            Occurrence::Rigid => return Err(Obstacle::Clash),
        }
        let body = self.invert(value, &pattern, 0, Position::Rigid)?;
        self.define(variable, body)
    }

    /// Equates two applications of one variable, by dropping the arguments that differ.
    fn intersect(&mut self, (variable, ours): Flexible, theirs: Spine) -> Result<(), Obstacle> {
        if let (Some(ours), Some(theirs)) = (self.pattern(ours), self.pattern(theirs)) {
            let agree: SmallVec<[bool; 8]> =
                ours.iter().zip(&theirs).map(|(a, b)| a == b).collect();
            return if agree.contains(&false) { self.prune(variable, &agree) } else { Ok(()) };
        }
        let (mark, waiting) = (self.mark(), self.postponed.len());
        let unfolded = std::mem::take(&mut self.unfolded);
        let are_equal = self.equate_spines(ours, theirs).is_ok()
            && !self.has_assigned_since(mark)
            && self.postponed.len() == waiting;
        self.undo(mark);
        self.postponed.truncate(waiting);
        self.unfolded = unfolded;
        if are_equal { Ok(()) } else { Err(Obstacle::Undecided) }
    }
}
