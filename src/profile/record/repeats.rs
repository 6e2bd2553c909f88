//! Noticing that one goal is called over and over.
//!
//! Hashing every goal would cost more than solving it. Each call earns a little credit and each
//! node hashed spends some, so a short search is examined whole and a long one in stretches.

use std::num::NonZeroU64;

use lfvm_bytecode_format::{FamilyId, Map, hash_of};
use lfvm_vm::View;

use crate::goal_printer::GoalPrinter;
use crate::search::Problem;

/// Credit is counted in the work of fingerprints, and looking a goal up costs this much more.
const LOOKUP_PRICE: i64 = 48;
const FIRST_CREDIT: i64 = 1 << 18;
const STRETCH: i64 = 1 << 17;
/// A larger goal is not compared.
const MOST_NODES: usize = 2000;
const MOST_GOALS: usize = 1 << 15;
/// How many goals may be printed, and about how many symbols of each argument.
const MOST_PRINTED: usize = 1 << 10;
const PRINTED_SIZE: usize = 16;
/// A goal is worth a word once it is called this often, and takes this many calls each time.
const OFTEN: u64 = 5;
const COSTLY: u64 = 4;

/// The calls of one goal.
pub struct Tally {
    pub family: FamilyId,
    pub count: u64,
    /// The calls that it takes to its first exit or its failure; 0 until that is known.
    pub calls_each: u64,
    pub text: Option<String>,
}

impl Tally {
    pub fn repeated_calls(&self) -> u64 {
        (self.count - 1).saturating_mul(self.calls_each)
    }

    fn is_notable(&self) -> bool {
        self.count >= OFTEN && self.calls_each >= COSTLY
    }
}

/// The goals of one search, by their hashes.
pub struct Repeats {
    goals: Map<NonZeroU64, Tally>,
    credit: i64,
    /// What it takes to examine the next call: nothing within a stretch, and much between two.
    least_credit: i64,
    printed: usize,
    /// How many calls were looked at.
    pub examined: u64,
    pub has_forgotten: bool,
}

impl Default for Repeats {
    fn default() -> Self {
        Self {
            goals: Map::default(),
            credit: FIRST_CREDIT,
            least_credit: 0,
            printed: 0,
            examined: 0,
            has_forgotten: false,
        }
    }
}

impl Repeats {
    /// Counts a call. The result is for [`Self::measure`], if the goal's cost is still unknown.
    #[inline(always)]
    pub fn note(&mut self, problem: &Problem, view: &mut View) -> Option<NonZeroU64> {
        self.credit += 1;
        if self.credit < self.least_credit { None } else { self.examine(problem, view) }
    }

    #[inline(never)]
    fn examine(&mut self, problem: &Problem, view: &mut View) -> Option<NonZeroU64> {
        self.examined += 1;
        let goal = *view.goal();
        let fingerprint = view.fingerprint(0..view.arity(), MOST_NODES).ok()?;
        self.credit -= LOOKUP_PRICE + fingerprint.work as i64;
        self.least_credit = if self.credit < 0 { STRETCH } else { 0 };
        let hash = hash_of((fingerprint.hash, goal.family, goal.names, goal.assumptions));
        let hash = NonZeroU64::new(hash).filter(|_| fingerprint.is_whole)?;
        if self.goals.len() == MOST_GOALS {
            self.forget_cheapest();
        }
        let unseen = Tally { family: goal.family, count: 0, calls_each: 0, text: None };
        let tally = self.goals.entry(hash).or_insert(unseen);
        tally.count += 1;
        if tally.is_notable() && tally.text.is_none() && self.printed < MOST_PRINTED {
            let mut printer = GoalPrinter::new(problem, view, false, PRINTED_SIZE);
            tally.text = printer.goal(problem, view).ok();
            self.printed += 1;
        }
        (tally.calls_each == 0).then_some(hash)
    }

    pub fn measure(&mut self, hash: NonZeroU64, calls: u64) {
        if let Some(tally) = self.goals.get_mut(&hash) {
            tally.calls_each = calls;
        }
    }

    fn forget_cheapest(&mut self) {
        let mut costs: Vec<_> = self.goals.values().map(Tally::repeated_calls).collect();
        let median = *costs.select_nth_unstable(MOST_GOALS / 2).1;
        self.goals.retain(|_, tally| tally.repeated_calls() > median);
        self.has_forgotten = true;
    }

    /// For each family, the notable goal whose repeats cost the most.
    pub fn worst(&self) -> impl Iterator<Item = &Tally> {
        let mut worst = Map::<FamilyId, &Tally>::default();
        for tally in self.goals.values().filter(|it| it.is_notable()) {
            let so_far = worst.entry(tally.family).or_insert(tally);
            if tally.repeated_calls() > so_far.repeated_calls() {
                *so_far = tally;
            }
        }
        worst.into_values()
    }
}
