//! Bounds on a search, and the meter that enforces them.

use std::fmt;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::time::{Duration, Instant};

/// Bounds on one search; `None` sets no bound.
#[derive(Clone, Debug, Default)]
pub struct Limits {
    /// The most atomic goals to call, and unifiers to try. It also bounds the work between two calls.
    pub steps: Option<u64>,
    /// The most time to search for. The time between two solutions, which is the caller's, is free.
    pub time: Option<Duration>,
    /// The most bytes of heap, trail and stacks.
    pub memory: Option<u64>,
    /// Stops the search soon after it is set.
    pub interrupt: Option<Arc<AtomicBool>>,
    /// Is kept close to the number of steps taken.
    pub progress: Option<Arc<AtomicU64>>,
}

/// What a search has used of its [`Limits`].
#[derive(Clone, Copy, Debug, Default)]
pub struct Spent {
    pub steps: u64,
    pub time: Duration,
}

/// Why a machine stopped before it was done.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
// As wide as a cell or an address, so that a `Result` of either is two whole words, which stay in
// registers. A narrower error makes the dispatch loop take results apart and put them together.
#[repr(u64)]
pub enum Stop {
    Steps,
    Time,
    Memory,
    /// Binders nest deeper, or a term has more arguments, than a node's header can say.
    Nesting,
    Interrupted,
    /// It goes on once its [request](crate::Machine::request) or its
    /// [interaction](crate::Machine::interaction) is met. Every other stop is final.
    Unlinked,
}

impl fmt::Display for Stop {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Steps => "the step limit was reached",
            Self::Time => "the time limit was reached",
            Self::Memory => "the memory limit was reached",
            Self::Nesting => "the limit on nested binders was reached",
            Self::Interrupted => "the search was interrupted",
            Self::Unlinked => "the search needs code that it was not given",
        })
    }
}

impl std::error::Error for Stop {}

/// Why the machine cannot go on to the next instruction.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Abort {
    /// Backtrack.
    Fail,
    Stop(Stop),
}

impl From<Stop> for Abort {
    fn from(stop: Stop) -> Self {
        Self::Stop(stop)
    }
}

pub(crate) type Attempt<T = ()> = Result<T, Abort>;

/// Fails unless the condition holds.
#[inline(always)]
pub(crate) fn require(condition: bool) -> Attempt {
    if condition { Ok(()) } else { Err(Abort::Fail) }
}

/// An answer is far larger than the heap that it is read from, so it may take this much however
/// small the limit on its search.
pub const LEAST_ANSWER_BYTES: u64 = 256 << 20;

/// What 32-bit addresses leave room for.
const MOST_BYTES: u64 = 16 << 30;

/// Unification, reduction and tabling can go on for ever without a call. Under a limit on steps,
/// they may visit this many nodes between two calls, and so many more for each step of the limit.
const LEAST_WORK: u64 = 1 << 22;
const WORK_PER_STEP: u64 = 1 << 6;

#[derive(Debug)]
pub(crate) struct Meter {
    pub(crate) limits: Limits,
    pub(crate) spent: Duration,
    /// What other machines under the same limits hold.
    pub(crate) bytes_elsewhere: u64,
    /// The nodes visited since the machine last paused at a call.
    pub(crate) work: u64,
    resumed: Instant,
}

impl Meter {
    pub(crate) fn new(limits: Limits) -> Self {
        Self { limits, spent: Duration::ZERO, bytes_elsewhere: 0, work: 0, resumed: Instant::now() }
    }

    pub(crate) fn resume(&mut self) {
        if self.limits.time.is_some() {
            self.resumed = Instant::now();
        }
    }

    pub(crate) fn suspend(&mut self) {
        if self.limits.time.is_some() {
            self.spent += self.resumed.elapsed();
        }
    }

    pub(crate) fn publish(&self, steps: u64) {
        self.limits.progress.iter().for_each(|shown| shown.store(steps, Ordering::Relaxed));
    }

    pub(crate) fn memory_limit(&self) -> u64 {
        let left = self.limits.memory.map(|limit| limit.saturating_sub(self.bytes_elsewhere));
        left.map_or(MOST_BYTES, |left| left.min(MOST_BYTES))
    }

    /// The greatest [weight](lfvm_bytecode_format::domain::Value::weight) to compute with. One step
    /// of arithmetic cannot be stopped, and takes many times the memory of its result.
    pub(crate) fn heaviest_value(&self) -> usize {
        let limit = self.memory_limit();
        (limit / 1024).max((limit / 16).min(1 << 20)) as usize
    }

    /// Whether the recent work went into terms rather than into calls.
    pub(crate) fn is_busy_with_terms(&self) -> bool {
        self.work > LEAST_WORK
    }

    /// Checks every limit but that on the number of calls.
    #[cold]
    pub(crate) fn check(&self, bytes: u64) -> Result<(), Stop> {
        let most_work = |steps: u64| steps.saturating_mul(WORK_PER_STEP).saturating_add(LEAST_WORK);
        if bytes > self.memory_limit() {
            Err(Stop::Memory)
        } else if self.limits.interrupt.as_ref().is_some_and(|flag| flag.load(Ordering::Relaxed)) {
            Err(Stop::Interrupted)
        } else if self.limits.time.is_some_and(|most| self.spent + self.resumed.elapsed() > most) {
            Err(Stop::Time)
        } else if self.limits.steps.is_some_and(|steps| self.work > most_work(steps)) {
            Err(Stop::Steps)
        } else {
            Ok(())
        }
    }
}
