//! The limits of a search, as they hold for work on typed terms: on an answer, or in the prover.

use std::sync::atomic::Ordering;
use std::sync::{Arc, OnceLock};
use std::time::{Duration, Instant};

use lfvm_compiler::lf::{Effort, Store, Supervisor};
use lfvm_compiler::readback::NODE_BYTES;
use lfvm_vm::{LEAST_ANSWER_BYTES, Stop};

use crate::Limits;

/// Under a limit on steps, a job may take this many of its own, and so many more for each of those.
const LEAST_EFFORT: u64 = 1 << 24;
const EFFORT_PER_STEP: u64 = 1 << 10;

/// The memory that an answer may take.
pub(super) fn bytes(limits: &Limits) -> u64 {
    limits.memory_in_force().max(LEAST_ANSWER_BYTES)
}

/// Runs `job` within what is left to a search that has taken `spent`.
pub(super) fn within<'s, T>(
    limits: &Limits,
    spent: Duration,
    store: &mut Store<'s>,
    job: impl FnOnce(&mut Store<'s>) -> T,
) -> Result<T, Stop> {
    let (supervisor, cause) = supervisor(limits, spent);
    let result = store.supervised(supervisor, job);
    result.ok_or_else(|| *cause.get().expect("the supervisor says why it stops a job"))
}

/// What holds a job to the limits, and where it says why it has stopped one.
pub(crate) fn supervisor(limits: &Limits, spent: Duration) -> (Supervisor, Arc<OnceLock<Stop>>) {
    let (most_terms, cause) = (bytes(limits) / NODE_BYTES, Arc::new(OnceLock::new()));
    let Limits { steps, time, interrupt, .. } = limits.clone();
    let most_effort =
        steps.map(|it| it.saturating_mul(EFFORT_PER_STEP).saturating_add(LEAST_EFFORT));
    let deadline = time.and_then(|time| Instant::now().checked_add(time.saturating_sub(spent)));
    let noted = Arc::clone(&cause);
    let supervisor = move |effort: Effort| {
        let stop = if effort.terms as u64 > most_terms {
            Stop::Memory
        } else if interrupt.as_ref().is_some_and(|flag| flag.load(Ordering::Relaxed)) {
            Stop::Interrupted
        } else if deadline.is_some_and(|deadline| Instant::now() > deadline) {
            Stop::Time
        } else if most_effort.is_some_and(|most| effort.steps > most) {
            Stop::Steps
        } else {
            return true;
        };
        noted.get_or_init(|| stop);
        false
    };
    (Arc::new(supervisor), cause)
}
