//! One job: generating cases, and deciding the conclusion of each.

use std::borrow::Cow;
use std::sync::atomic::Ordering;
use std::time::Instant;

use lfvm_compiler::falsify::{Case, Fuel, Instance};
use lfvm_compiler::lf::{Goal, Store};
use lfvm_vm::Strategy;

use super::hunt::Hunt;
use crate::search::{Found, Problem, Search};
use crate::{Limits, SearchOptions};

/// About what starting a search or reading an answer costs, in steps.
const OVERHEAD: u64 = 500;
/// The steps for the first, depth-first look at a conclusion.
const GLANCE: u64 = 1 << 11;
/// The steps for each later search of a conclusion, in the first round.
const CONCLUSION: u64 = 1 << 14;
/// A random search that takes this many steps for each unit of its size has lost its way.
const STEPS_PER_CHOICE: u64 = 64;
/// The memory of each search, unless the limits give one.
const MOST_BYTES: u64 = 256 << 20;

/// A ground case whose conclusion has no solution.
pub(super) struct Find<'h> {
    pub store: Store<'h>,
    pub instance: Instance,
    pub case: Case,
    pub size: u32,
    /// An output that has no solution even alone, if only that shows it.
    pub culprit: Option<u32>,
}

/// Why a job ended early.
pub(super) enum Halt<'h> {
    Found(Box<Find<'h>>),
    /// It ran out of work or of time, or was interrupted.
    Spent,
}

pub(super) type Outcome<'h, T = ()> = Result<T, Halt<'h>>;

/// What has been tried. [`Falsification`](super::Falsification) describes the fields.
#[derive(Clone, Copy, Default)]
pub(super) struct Tally {
    pub cases: u64,
    pub undecided: u64,
    pub exhausted_size: u32,
    pub largest_size: u32,
    pub is_exhausted: bool,
    pub is_trivial: bool,
    /// In steps of the machine.
    pub work: u64,
}

impl Tally {
    pub fn add(&mut self, job: Self) {
        self.cases += job.cases;
        self.undecided += job.undecided;
        self.largest_size = self.largest_size.max(job.largest_size);
        self.work += job.work;
    }
}

/// One of `count` interleaved parts of a goal's solutions.
#[derive(Clone, Copy)]
pub(super) struct Share {
    pub number: usize,
    pub count: usize,
}

impl Share {
    pub const ALL: Self = Self { number: 0, count: 1 };
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Verdict {
    Holds,
    Fails,
    Undecided,
}

/// What to do with each ground case, given the fuel that it left.
type Visit<'v, 'h> = dyn FnMut(&mut Worker<'h>, Store<'h>, Case, u32) -> Outcome<'h> + 'v;

pub(super) struct Worker<'h> {
    pub hunt: Hunt<'h>,
    most_work: u64,
    pub tally: Tally,
}

impl<'h> Worker<'h> {
    pub fn new(hunt: Hunt<'h>, most_work: u64) -> Self {
        Self { hunt, most_work, tally: Tally::default() }
    }

    /// Whether the conclusion holds without regard to the inputs or the context.
    pub fn is_trivial(&mut self) -> bool {
        let (mut store, instance, _) = self.begin(&[]);
        let outputs = instance.fixed_conclusion(&mut store);
        outputs.is_some_and(|outputs| self.decide(&store, &outputs, None) == Verdict::Holds)
    }

    /// Tries a share of the cases of exactly one size, in a context of these blocks.
    pub fn enumerate(&mut self, blocks: &[usize], size: u32, share: Share) -> Outcome<'h> {
        let (store, instance, general) = self.begin(blocks);
        let fuel = size - 2 * blocks.len() as u32;
        self.ground(store, general, fuel, share, &mut |worker, store, case, left| match left {
            0 => worker.test(store, &instance, case, size),
            _ => Ok(()),
        })
    }

    /// Whether that can be shown, of the empty context, by running out of cases.
    pub fn has_no_case_above(&mut self, size: u32) -> bool {
        let (store, _, general) = self.begin(&[]);
        self.bounds_all(store, general, size).unwrap_or(false)
    }

    /// Endless fuel is not counted, so a goal's solutions are counted with it and without.
    fn bounds_all(&mut self, store: Store<'h>, case: Case, size: u32) -> Outcome<'h, bool> {
        if case.is_ground() {
            return Ok(true);
        }
        let (mut bounded, mut endless, mut are_bounded) = (0, 0, true);
        self.refine(&store, &case, Fuel::Endless, Share::ALL, &mut |_, _, _, _| {
            endless += 1;
            Ok(())
        })?;
        self.refine(
            &store,
            &case,
            Fuel::Size(size),
            Share::ALL,
            &mut |worker, store, case, left| {
                bounded += 1;
                are_bounded &= worker.bounds_all(store, case, left)?;
                Ok(())
            },
        )?;
        Ok(are_bounded && bounded == endless)
    }

    /// Tries random cases until the work is done.
    pub fn sample(&mut self, seed: u64) -> Outcome<'h> {
        const ROUNDS_OF_GROUNDING: usize = 8;
        let mut random = fastrand::Rng::with_seed(seed);
        loop {
            self.charge(OVERHEAD)?;
            let kinds = self.hunt.theorem.block_count();
            let length = if kinds == 0 { 0 } else { random.usize(0..=3) };
            let blocks = Vec::from_iter((0..length).map(|_| random.usize(..kinds)));
            let (mut store, instance, mut case) = self.begin(&blocks);
            // Mostly shallow, as most faults are, with a long tail for lists and numbers.
            let mut depth = 2 + random.u32(..4) + (random.u32(..).trailing_zeros().pow(2)).min(60);
            let mut used = 2 * length as u32;
            for _ in 0..ROUNDS_OF_GROUNDING {
                let size = 12 * depth.min(16);
                let fuel = Fuel::Random { size, depth, seed: random.u64(..) };
                let Some(goal) = self.hunt.generators.goal(&mut store, &case, fuel) else { break };
                let found = self.first(&store, goal, STEPS_PER_CHOICE * u64::from(size));
                let Some(Found { store: next, solution, .. }) = found else { break };
                store = next;
                let (refined, left) = case.refined(&mut store, solution);
                (case, used) = (refined, used + size - left);
                // What the premises leave open seldom matters, so it is mostly kept small.
                if random.u8(..6) > 0 {
                    depth = random.u32(1..=depth.min(3));
                }
            }
            if case.is_ground() {
                self.test(store, &instance, case, used)?;
            }
        }
    }

    fn begin(&self, blocks: &[usize]) -> (Store<'h>, Instance, Case) {
        let mut store = Store::new(&self.hunt.program.signature);
        let instance = self.hunt.theorem.instance(&mut store, blocks);
        let general = instance.general_case(&mut store);
        (store, instance, general)
    }

    /// Visits a share of the ground instances of a case, up to a size.
    pub fn ground(
        &mut self,
        store: Store<'h>,
        case: Case,
        size: u32,
        share: Share,
        visit: &mut Visit<'_, 'h>,
    ) -> Outcome<'h> {
        self.charge(1)?;
        if case.is_ground() {
            return if share.number == 0 { visit(self, store, case, size) } else { Ok(()) };
        }
        if size == 0 {
            return Ok(());
        }
        self.refine(&store, &case, Fuel::Size(size), share, &mut |worker, store, case, left| {
            worker.ground(store, case, left, Share::ALL, visit)
        })
    }

    /// Visits the case under each of a share of the solutions of its next goal.
    fn refine(
        &mut self,
        store: &Store<'h>,
        case: &Case,
        fuel: Fuel,
        share: Share,
        visit: &mut Visit<'_, 'h>,
    ) -> Outcome<'h> {
        let mut store = store.clone();
        let Some(goal) = self.hunt.generators.goal(&mut store, case, fuel) else { return Ok(()) };
        let mut search = self.start(store, goal, self.most_work).ok_or(Halt::Spent)?;
        for number in 0.. {
            let before = search.statistics().steps;
            let outcome = search.advance(&mut ());
            self.charge(search.statistics().steps - before)?;
            if !outcome.map_err(|_| Halt::Spent)? {
                break;
            }
            if number % share.count == share.number {
                self.charge(OVERHEAD)?;
                let Found { mut store, solution, .. } = search.read().map_err(|_| Halt::Spent)?;
                let (refined, left) = case.refined(&mut store, solution);
                visit(self, store, refined, left)?;
            }
        }
        Ok(())
    }

    /// Halts with the case if it is a counterexample.
    pub fn test(
        &mut self,
        mut store: Store<'h>,
        instance: &Instance,
        case: Case,
        size: u32,
    ) -> Outcome<'h> {
        let outputs = instance.conclusion(&mut store, &case);
        let mut verdict = self.decide(&store, &outputs, None);
        // One output may have endless solutions, and another none.
        let premises = Some(outputs.premises(&store))
            .filter(|it| it.len() > 1 && verdict == Verdict::Undecided);
        let culprit = premises
            .into_iter()
            .flatten()
            .find(|&it| self.decide(&store, &outputs, Some(it)) == Verdict::Fails);
        if culprit.is_some() {
            verdict = Verdict::Fails;
        }
        if verdict == Verdict::Undecided && self.hunt.is_over() {
            return Err(Halt::Spent);
        }
        self.tally.cases += 1;
        self.tally.largest_size = self.tally.largest_size.max(size);
        if let Some(progress) = &self.hunt.options.search.progress {
            progress.steps.fetch_add(1, Ordering::Relaxed);
        }
        if verdict == Verdict::Fails
            && self.hunt.generators.can_refute
            && case.is_well_typed(&mut store, instance)
        {
            return Err(Halt::Found(Box::new(Find {
                store,
                instance: instance.clone(),
                case,
                size,
                culprit,
            })));
        }
        self.tally.undecided += u64::from(verdict != Verdict::Holds);
        Ok(())
    }

    /// Searches depth first, then fairly, then depth first for longer. Only a search with endless
    /// fuel can show that there is no solution. It is for all the outputs, or `only` one.
    fn decide(&mut self, store: &Store<'h>, outputs: &Case, only: Option<u32>) -> Verdict {
        let attempt = |worker: &mut Self, fuel, steps| {
            let mut store = store.clone();
            let goal = worker.hunt.generators.conclusion_goal(&mut store, outputs, only, fuel);
            worker.attempt(store, goal, steps)
        };
        let verdict = attempt(self, Fuel::Endless, GLANCE);
        if verdict != Verdict::Undecided {
            return verdict;
        }
        let steps = CONCLUSION << self.hunt.round.min(16);
        for size in std::iter::successors(Some(2), |size| Some(size + size / 2)).take(12) {
            match attempt(self, Fuel::Size(size), steps) {
                Verdict::Holds => return Verdict::Holds,
                Verdict::Fails => {}
                Verdict::Undecided => break,
            }
        }
        attempt(self, Fuel::Endless, self.hunt.options.search.limits.steps.unwrap_or(steps))
    }

    /// Looks for a solution that leaves no constraint.
    pub fn attempt(&mut self, store: Store<'h>, goal: Goal, steps: u64) -> Verdict {
        let Some(mut search) = self.start(store, goal, steps) else { return Verdict::Undecided };
        let verdict = loop {
            match search.advance(&mut ()) {
                Ok(true) if search.is_conditional() => self.tally.work += OVERHEAD,
                Ok(true) => break Verdict::Holds,
                Ok(false) if search.statistics().solutions == 0 => break Verdict::Fails,
                _ => break Verdict::Undecided,
            }
        };
        self.tally.work += search.statistics().steps;
        verdict
    }

    fn first(&mut self, store: &Store<'h>, goal: Goal, steps: u64) -> Option<Found<'h>> {
        let mut search = self.start(store.clone(), goal, steps)?;
        let outcome = search.advance(&mut ());
        self.tally.work += search.statistics().steps + OVERHEAD;
        outcome.ok()?.then(|| search.read().ok())?
    }

    fn start(&mut self, store: Store<'h>, goal: Goal, steps: u64) -> Option<Search<'h>> {
        let Hunt { program, options, deadline, .. } = self.hunt;
        let given = &options.search.limits;
        let limits = Limits {
            steps: Some(given.steps.map_or(steps, |most| most.min(steps))),
            time: deadline.map(|it| it.saturating_duration_since(Instant::now())),
            memory: Some(given.memory.unwrap_or(MOST_BYTES)),
            interrupt: given.interrupt.clone(),
        };
        let options = SearchOptions {
            limits,
            verify: false,
            is_pure: true,
            progress: None,
            console: Default::default(),
            ..options.search
        };
        let (goal, sources) = (Cow::Owned(goal), Cow::Borrowed(&program.sources));
        let strategy = Strategy::DepthFirst;
        self.tally.work += OVERHEAD;
        let problem = Problem { program, store, goal, sources, index: None, strategy };
        Search::start(problem, &options, false, &mut ()).ok()
    }

    fn charge(&mut self, work: u64) -> Outcome<'h> {
        self.tally.work += work;
        if self.tally.work > self.most_work || self.hunt.is_over() {
            Err(Halt::Spent)
        } else {
            Ok(())
        }
    }
}
