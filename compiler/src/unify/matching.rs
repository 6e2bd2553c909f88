//! Matching: unification that may solve only the variables of a pattern.
//!
//! The other variables stand for all their instances. Where one of them is in the way, the match
//! stays open, and goes on to look for a clash elsewhere.

use std::ops::Range;

use super::{Obstacle, Unifier};
use crate::lf::{Head, Term};

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Match {
    /// The subject is an instance of the pattern.
    Instance,
    /// An instance of the subject may be. These variables of it stand where the pattern is rigid.
    Open(Vec<u32>),
    /// No instance of the subject is.
    Clash,
}

pub(super) struct Matching {
    variables: Range<u32>,
    /// The rigid parts are compared first. What a repeated variable asks for is no reason to split:
    /// `X X` would ask for ever of `N (s N)`.
    is_skeleton: bool,
    /// `Some` once the match is open.
    blockers: Option<Vec<u32>>,
}

impl Matching {
    pub(super) fn may_solve(&self, variable: u32) -> bool {
        self.variables.contains(&variable)
    }

    pub(super) fn defers(&self) -> bool {
        self.is_skeleton
    }
}

impl Unifier<'_> {
    /// Matches each subject against its pattern, and leaves nothing assigned. The `variables` are
    /// those of the patterns. They occur in no subject, and their types are not looked at.
    pub(crate) fn matches(
        &mut self,
        pairs: impl IntoIterator<Item = (Term, Term)>,
        variables: Range<u32>,
    ) -> Match {
        let mark = self.mark();
        let outcome = self.apart(|this| {
            this.problem.matching = Some(Matching { variables, is_skeleton: true, blockers: None });
            let mut pairs = pairs.into_iter();
            if pairs.try_for_each(|(subject, pattern)| this.decompose(subject, pattern)).is_err() {
                return Match::Clash;
            }
            if let Some(blockers) = this.end_skeleton() {
                return Match::Open(blockers);
            }
            let is_solved = this.wake().is_ok() && this.constraints().is_empty();
            if is_solved && this.end_skeleton().is_none() {
                Match::Instance
            } else {
                Match::Open(Vec::new())
            }
        });
        if self.has_assigned_since(mark) {
            self.undo(mark);
        }
        if self.is_exhausted() { Match::Open(Vec::new()) } else { outcome }
    }

    /// Whether two terms are equal as they stand.
    pub(crate) fn are_equal(&mut self, left: Term, right: Term) -> bool {
        self.matches([(left, right)], 0..0) == Match::Instance
    }

    /// Gives the blockers so far.
    fn end_skeleton(&mut self) -> Option<Vec<u32>> {
        let matching = self.problem.matching.as_mut()?;
        matching.is_skeleton = false;
        matching.blockers.take()
    }

    /// An instance of a variable may ignore the arguments that clash.
    pub(super) fn excuse_arguments(
        &mut self,
        head: Head,
        obstacle: Obstacle,
    ) -> Result<(), Obstacle> {
        self.instantiable(head).and_then(|_| self.leave_open(None)).ok_or(obstacle)
    }

    /// Different heads clash, unless one is a variable or both are parameters, which may be the same.
    pub(super) fn excuse_heads(&mut self, subject: Head, pattern: Head) -> Result<(), Obstacle> {
        let blocker = self.instantiable(subject);
        let may_agree = blocker.or(self.instantiable(pattern)).is_some()
            || matches!((subject, pattern), (Head::Free(_), Head::Free(_)));
        may_agree.then(|| self.leave_open(blocker)).flatten().ok_or(Obstacle::Clash)
    }

    fn instantiable(&self, head: Head) -> Option<u32> {
        let Head::Free(variable) = head else { return None };
        self.is_flexible(variable).then_some(variable)
    }

    /// `None` if this is no match.
    fn leave_open(&mut self, blocker: Option<u32>) -> Option<()> {
        self.problem.matching.as_mut()?.blockers.get_or_insert_default().extend(blocker);
        Some(())
    }
}
