//! Ways to stop reduction: a normal form can be a tower of exponentials in its term.

use std::fmt;
use std::sync::Arc;

use super::{Signature, Store};

/// How many steps and new terms pass between two reviews of a budget.
const STRIDE: u64 = 1 << 8;

/// What a job has used, or may use.
#[derive(Clone, Copy, Debug, Default)]
pub struct Effort {
    /// Reductions, and nodes visited.
    pub steps: u64,
    /// The terms that the store has built.
    pub terms: usize,
}

/// Tells whether a job may go on.
pub type Supervisor = Arc<dyn Fn(Effort) -> bool + Send + Sync>;

#[derive(Clone)]
pub(super) struct Budget {
    limit: Effort,
    supervisor: Option<Supervisor>,
    steps: u64,
    /// The sum of steps and terms at which to review it.
    due_at: u64,
    is_spent: bool,
}

impl Default for Budget {
    fn default() -> Self {
        let limit = Effort { steps: u64::MAX, terms: usize::MAX };
        Self { limit, supervisor: None, steps: 0, due_at: STRIDE, is_spent: false }
    }
}

impl fmt::Debug for Budget {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Budget").field("steps", &self.steps).finish_non_exhaustive()
    }
}

impl<'s> Store<'s> {
    /// A store that is [exhausted](Self::is_exhausted) once it passes `limit`. It has `room` for so
    /// many terms from the start.
    pub(crate) fn limited(signature: &'s Signature, limit: Effort, room: usize) -> Self {
        let mut store = Self::new(signature);
        store.scratch.reserve(room, room);
        store.budget.limit = limit;
        store
    }

    /// Runs `job`, unless the supervisor stops it, which exhausts the store
    /// until the job has ended.
    pub fn supervised<T>(
        &mut self,
        supervisor: Supervisor,
        job: impl FnOnce(&mut Self) -> T,
    ) -> Option<T> {
        let budget = Budget { supervisor: Some(supervisor), ..Budget::default() };
        let outer = std::mem::replace(&mut self.budget, budget);
        let result = job(self);
        (!std::mem::replace(&mut self.budget, outer).is_spent).then_some(result)
    }

    /// Lets a supervisor exhaust the store for good.
    pub(crate) fn supervise(&mut self, supervisor: Supervisor) {
        self.budget.supervisor = Some(supervisor);
    }

    /// Once this holds nothing is reduced, so that any job ends soon. The terms that it builds keep
    /// their Πs, and mean nothing.
    pub(crate) fn is_exhausted(&self) -> bool {
        self.budget.is_spent || self.is_overgrown()
    }

    #[inline]
    pub(super) fn is_overgrown(&self) -> bool {
        self.scratch.size() > self.budget.limit.terms
    }

    /// Gives up on the job.
    pub(super) fn exhaust(&mut self) {
        self.budget.is_spent = true;
    }

    pub(crate) fn steps(&self) -> u64 {
        self.budget.steps
    }

    /// Counts a step, and tells whether it may be taken.
    #[inline]
    pub(crate) fn take_step(&mut self) -> bool {
        self.budget.steps += 1;
        if self.budget.steps + self.scratch.size() as u64 >= self.budget.due_at {
            self.review();
        }
        !self.budget.is_spent
    }

    #[cold]
    fn review(&mut self) {
        let effort = Effort { steps: self.budget.steps, terms: self.scratch.size() };
        self.budget.due_at = effort.steps + effort.terms as u64 + STRIDE;
        self.budget.is_spent = self.is_exhausted()
            || effort.steps > self.budget.limit.steps
            || self.budget.supervisor.as_ref().is_some_and(|may_go_on| !may_go_on(effort));
    }
}
