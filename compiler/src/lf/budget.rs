//! A way to stop reduction from outside: a normal form can be a tower of exponentials in its term.

use std::fmt;
use std::sync::Arc;

use super::Store;

/// How many steps and new terms pass between two questions to the supervisor.
const STRIDE: u64 = 1 << 8;

/// What a supervised job has used so far.
#[derive(Clone, Copy, Debug, Default)]
pub struct Effort {
    /// Reductions, and nodes read from an answer.
    pub steps: u64,
    /// The terms that the store has built.
    pub terms: usize,
}

/// Tells whether a job may go on.
pub type Supervisor = Arc<dyn Fn(Effort) -> bool + Send + Sync>;

#[derive(Clone)]
pub(super) struct Budget {
    supervisor: Supervisor,
    steps: u64,
    /// The sum of steps and terms at which to ask again.
    due_at: u64,
    is_spent: bool,
}

impl fmt::Debug for Budget {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Budget").field("steps", &self.steps).finish_non_exhaustive()
    }
}

impl Store<'_> {
    /// Runs `job`, unless the supervisor stops it. From then on nothing is reduced, so the job ends
    /// soon, with a result that means nothing and is dropped.
    pub fn supervised<T>(
        &mut self,
        supervisor: Supervisor,
        job: impl FnOnce(&mut Self) -> T,
    ) -> Option<T> {
        self.budget = Some(Budget { supervisor, steps: 0, due_at: STRIDE, is_spent: false });
        let result = job(self);
        self.budget.take().is_some_and(|budget| !budget.is_spent).then_some(result)
    }

    /// Counts a step, and tells whether it may be taken.
    #[inline]
    pub(crate) fn take_step(&mut self) -> bool {
        let terms = self.scratch_count();
        let Some(budget) = &mut self.budget else { return true };
        budget.steps += 1;
        let sum = budget.steps + terms as u64;
        if sum >= budget.due_at && !budget.is_spent {
            budget.due_at = sum + STRIDE;
            budget.is_spent = !(budget.supervisor)(Effort { steps: budget.steps, terms });
        }
        !budget.is_spent
    }
}
