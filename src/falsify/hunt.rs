//! The order in which cases are tried, and its division among the cores.
//!
//! Rounds of exhaustive search by size alternate with rounds of random search, each with twice the
//! work of the one before. Jobs are bounded by work and not by time, and of those that find
//! something the first in order wins, so a run repeats.

use std::num::NonZero;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::thread;
use std::time::Instant;

use lfvm_compiler::falsify::{Generators, Theorem};

use super::FalsifyOptions;
use super::shrink::shrink;
use super::worker::{Find, Halt, Outcome, Share, Tally, Worker};
use crate::Program;

/// The work of the first round's exhaustive half, in steps of the machine.
const FIRST_ROUND: u64 = 1 << 19;
/// The greatest size that the first round tries exhaustively.
const FIRST_SIZES: u32 = 32;
/// The work of one job of random search. A round has as many as make three times its exhaustive work.
const BATCH: u64 = 1 << 17;
/// The most contexts to search exhaustively at one size.
const MOST_CONTEXTS: usize = 64;
/// Rounds stop growing here.
const LAST_DOUBLING: u32 = 10;

/// One theorem's search.
#[derive(Clone, Copy)]
pub(super) struct Hunt<'h> {
    /// The one that has the generators.
    pub program: &'h Program,
    pub generators: &'h Generators,
    pub theorem: &'h Theorem,
    pub options: &'h FalsifyOptions,
    pub deadline: Option<Instant>,
    /// Budgets grow with it.
    pub round: u32,
    cores: usize,
}

impl<'h> Hunt<'h> {
    pub fn new(
        program: &'h Program,
        generators: &'h Generators,
        theorem: &'h Theorem,
        options: &'h FalsifyOptions,
        deadline: Option<Instant>,
    ) -> Self {
        let cores = thread::available_parallelism().map_or(1, NonZero::get);
        Self { program, generators, theorem, options, deadline, round: 0, cores }
    }

    pub fn is_interrupted(&self) -> bool {
        let flag = self.options.search.limits.interrupt.as_ref();
        flag.is_some_and(|flag| flag.load(Ordering::Relaxed))
    }

    pub fn is_over(&self) -> bool {
        self.is_interrupted() || self.deadline.is_some_and(|deadline| Instant::now() >= deadline)
    }

    pub fn run(mut self) -> (Option<Find<'h>>, Tally) {
        let mut tally = Tally::default();
        if Worker::new(self, FIRST_ROUND).is_trivial() {
            return (None, Tally { is_exhausted: true, is_trivial: true, ..tally });
        }
        let (mut size, mut seeds) = (0, fastrand::Rng::with_seed(self.options.seed));
        while !self.is_over() {
            if let Some(find) = self.deepen(&mut size, &mut tally) {
                return (Some(find), tally);
            }
            if self.round == 0 && self.tried_everything(&mut tally) {
                break;
            }
            let (first, jobs) = (seeds.u64(..), (3 * self.work() / BATCH) as usize);
            let sample =
                |worker: &mut Worker<'h>, job| worker.sample(first.wrapping_add(job as u64));
            if let Err(Halt::Found(find)) = self.parallel(jobs, BATCH, &mut tally, sample) {
                return (Some(shrink(self, *find)), tally);
            }
            self.round += 1;
        }
        (None, tally)
    }

    fn work(&self) -> u64 {
        FIRST_ROUND << self.round.min(LAST_DOUBLING)
    }

    /// Tries all cases of one size after another, until the round's work is done.
    fn deepen(&self, size: &mut u32, tally: &mut Tally) -> Option<Find<'h>> {
        let end = tally.work + self.work();
        while tally.work < end && *size <= FIRST_SIZES << self.round.min(LAST_DOUBLING) {
            let contexts = self.contexts(*size);
            let whole = *size;
            let enumerate = |worker: &mut Worker<'h>, job: usize| {
                let share = Share { number: job % self.cores, count: self.cores };
                worker.enumerate(&contexts[job / self.cores], whole, share)
            };
            let jobs = contexts.len() * self.cores;
            match self.parallel(jobs, self.work() / self.cores as u64, tally, enumerate) {
                Ok(()) if contexts.len() < MOST_CONTEXTS => tally.exhausted_size = whole,
                Ok(()) => {}
                Err(Halt::Found(find)) => return Some(*find),
                Err(Halt::Spent) => break,
            }
            *size += 1;
        }
        None
    }

    /// The sequences of blocks, shortest first. Each block counts twice towards a size.
    fn contexts(&self, size: u32) -> Vec<Vec<usize>> {
        let (mut contexts, mut next) = (vec![Vec::new()], 0);
        while let Some(shorter) =
            contexts.get(next).filter(|it| it.len() < size as usize / 2).cloned()
            && contexts.len() < MOST_CONTEXTS
        {
            let blocks = 0..self.theorem.block_count();
            contexts.extend(blocks.map(|block| [&shorter[..], &[block]].concat()));
            next += 1;
        }
        contexts.truncate(MOST_CONTEXTS);
        contexts
    }

    /// Whether the cases are finite, and none is larger than those that were exhausted.
    fn tried_everything(&self, tally: &mut Tally) -> bool {
        let is_finite = self.theorem.block_count() == 0 && !self.generators.omits_literals;
        tally.is_exhausted =
            is_finite && Worker::new(*self, BATCH).has_no_case_above(tally.exhausted_size);
        tally.is_exhausted
    }

    /// Runs numbered jobs, each with so much work, and gives the first find, or else whether one
    /// ran out of work.
    pub fn parallel(
        &self,
        jobs: usize,
        work: u64,
        tally: &mut Tally,
        job: impl Fn(&mut Worker<'h>, usize) -> Outcome<'h> + Sync,
    ) -> Outcome<'h> {
        let (next, end) = (AtomicUsize::new(0), AtomicUsize::new(jobs));
        let take_jobs = || {
            let mut done = Vec::new();
            loop {
                let number = next.fetch_add(1, Ordering::Relaxed);
                if number >= end.load(Ordering::Relaxed) {
                    return done;
                }
                let mut worker = Worker::new(*self, work);
                let outcome = job(&mut worker, number);
                if matches!(outcome, Err(Halt::Found(_))) || outcome.is_err() && self.is_over() {
                    end.fetch_min(number, Ordering::Relaxed);
                }
                done.push((number, worker.tally, outcome));
            }
        };
        let mut done = thread::scope(|scope| {
            // What a thread that cannot be started would have done, the others do.
            let spawn = |_| thread::Builder::new().spawn_scoped(scope, take_jobs);
            let others = Vec::from_iter((1..self.cores.min(jobs)).flat_map(spawn));
            let mut done = take_jobs();
            for other in others {
                done.extend(other.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)));
            }
            done
        });
        done.sort_unstable_by_key(|it| it.0);
        let mut whole = Ok(());
        for (_, own, outcome) in done {
            tally.add(own);
            match outcome {
                Err(Halt::Found(_)) => return outcome,
                _ => whole = whole.and(outcome),
            }
        }
        whole
    }
}
