//! The machines of a search: one for each stage of its goal that has been reached.

use std::borrow::Cow;
use std::time::Instant;

use lfvm_bytecode_format::Optimization;
use lfvm_compiler::lf::{Solution, Store};
use lfvm_compiler::readback::{self, Stage, Unreadable};
use lfvm_vm::{Machine, Spent, Stop};

use super::{Problem, Watcher, allowance, recurring};
use crate::lowering::{Compiled, Flavor};
use crate::{Error, ErrorKind, Limits, SearchOptions, memory};

/// One stage being searched.
struct Run<'p> {
    stage: Stage,
    /// Has the stage's own goal.
    problem: Problem<'p>,
    machine: Machine,
    /// What the machines of the earlier stages hold.
    bytes_below: u64,
}

impl<'p> Run<'p> {
    fn new(
        stage: Stage,
        problem: Problem<'p>,
        compiled: Compiled,
        options: &SearchOptions,
        bytes_below: u64,
    ) -> Self {
        let Limits { steps, time, interrupt, .. } = options.limits.clone();
        let memory = Some(options.limits.memory_in_force());
        let progress = options.progress.as_ref().map(|it| it.steps.clone());
        let limits = lfvm_vm::Limits { steps, time, memory, interrupt, progress };
        let mut machine = Machine::new(compiled.code, &compiled.entry, problem.strategy, limits);
        if options.collect_always {
            machine.collect_always();
        }
        Self { stage, problem, machine, bytes_below }
    }
}

pub(super) struct Stages<'p> {
    /// The stages that are at a solution, first to last.
    waiting: Vec<Run<'p>>,
    current: Run<'p>,
    /// Of the last stage. The others always record proofs.
    flavor: Flavor,
    spent: Spent,
    is_cut_short: bool,
}

impl<'p> Stages<'p> {
    pub fn start(
        whole: &Problem<'p>,
        options: &SearchOptions,
        flavor: Flavor,
        watcher: &mut dyn Watcher,
    ) -> Result<Self, Error> {
        let (lowering, last) = (&whole.program.lowering, whole.goal.stages.len());
        let mut problem = Problem { goal: Cow::Owned(whole.goal.stage(0)), ..whole.clone() };
        let mut compile = |number| {
            let flavor = Flavor { with_proofs: flavor.with_proofs || number < last, ..flavor };
            let shipped = whole.index.filter(|_| last == 0);
            match shipped.and_then(|index| lowering.shipped_query(index, flavor)) {
                Some(compiled) => Ok(compiled),
                None => lowering
                    .goal(&mut problem.store, &whole.goal.stage(number), flavor)
                    .map_err(|error| Error::rejected(error, &whole.sources)),
            }
        };
        // The families that the later stages reach are compiled once, not once for each solution.
        (1..=last).try_for_each(|number| compile(number).map(drop))?;
        let compiled = compile(0)?;
        let current = Run::new(Stage::default(), problem, compiled, options, 0);
        watcher.begin(&current.problem, &current.machine);
        let (waiting, spent) = Default::default();
        Ok(Self { waiting, current, flavor, spent, is_cut_short: false })
    }

    pub fn spent(&self) -> Spent {
        self.spent
    }

    /// Whether a tabled search had to end with consumers still due.
    pub fn is_cut_short(&self) -> bool {
        self.is_cut_short
    }

    pub fn has_alternatives(&self) -> bool {
        self.runs().any(|run| run.machine.has_alternatives())
    }

    pub fn finish(&self, watcher: &mut dyn Watcher) {
        self.runs().rev().for_each(|run| watcher.end(&run.problem, &run.machine));
    }

    fn runs(&self) -> impl DoubleEndedIterator<Item = &Run<'p>> {
        self.waiting.iter().chain([&self.current])
    }

    /// Looks for the next solution of the last stage, and tells whether there is one.
    pub fn advance(
        &mut self,
        whole: &Problem<'p>,
        options: &SearchOptions,
        watcher: &mut dyn Watcher,
    ) -> Result<bool, Error> {
        loop {
            let start = Instant::now();
            let outcome = self.proceed(whole, options, watcher);
            self.spent.time += start.elapsed();
            if let Some(is_found) = outcome? {
                return Ok(is_found);
            }
            self.current.machine.catch_up(self.spent, self.current.bytes_below);
        }
    }

    /// Runs the current stage. `None` if that only led to another stage.
    fn proceed(
        &mut self,
        whole: &Problem<'p>,
        options: &SearchOptions,
        watcher: &mut dyn Watcher,
    ) -> Result<Option<bool>, Error> {
        let Run { stage, problem, machine, .. } = &mut self.current;
        let outcome = watcher.advance(problem, machine);
        self.spent.steps = machine.steps();
        let is_found = outcome.map_err(|stop| {
            let mut notes = recurring::notes(whole.program, &machine.recurring());
            if stop == Stop::Memory {
                notes.push(memory::advice(options.limits.memory_in_force()));
            }
            whole.stopped(stop, notes)
        })?;
        if !is_found {
            self.is_cut_short |= machine.ran_out_of_stages();
            let Some(earlier) = self.waiting.pop() else { return Ok(Some(false)) };
            watcher.end(problem, machine);
            self.current = earlier;
        } else if stage.is_last(&whole.goal) {
            return Ok(Some(true));
        } else {
            let next = self.next_run(whole, options)?;
            watcher.begin(&next.problem, &next.machine);
            self.waiting.push(std::mem::replace(&mut self.current, next));
        }
        Ok(None)
    }

    fn next_run(&mut self, whole: &Problem<'p>, options: &SearchOptions) -> Result<Run<'p>, Error> {
        let (mut store, solution) = self.read(&options.limits)?;
        let next = |store: &mut Store| self.current.stage.next(store, &whole.goal, solution);
        let (stage, goal) = allowance::within(&options.limits, self.spent.time, &mut store, next)
            .map_err(|stop| whole.stopped_reading(stop, &options.limits))?;
        let with_proofs = self.flavor.with_proofs || !stage.is_last(&whole.goal);
        let compiled = (whole.program.lowering)
            .passing_goal(&mut store, &goal, Flavor { with_proofs, ..self.flavor })
            .map_err(|error| Error::rejected(error, &whole.sources))?;
        let (goal, sources) = (Cow::Owned(goal), whole.sources.clone());
        let problem = Problem { store, goal, sources, ..*whole };
        let bytes_below = self.current.bytes_below + self.current.machine.bytes();
        Ok(Run::new(stage, problem, compiled, options, bytes_below))
    }

    /// The solution that the current stage is at, for the variables of the whole goal.
    pub fn read(&mut self, limits: &Limits) -> Result<(Store<'p>, Solution), Error> {
        let Run { stage, problem, machine, .. } = &mut self.current;
        let stopped = |stop| problem.stopped_reading(stop, limits);
        let answer = machine.answer().map_err(stopped)?;
        // Each solution gets a store of its own, so that a long run of them takes no more space.
        let mut store = problem.store.clone();
        let erased = self.flavor.optimizations.has(Optimization::Erasure);
        let read = |store: &mut Store| {
            readback::solution(store, &problem.goal, &answer, erased, allowance::bytes(limits))
                .map(|solution| stage.widen(store, solution))
        };
        match allowance::within(limits, self.spent.time, &mut store, read).map_err(stopped)? {
            Ok(solution) => Ok((store, solution)),
            Err(Unreadable::Misfit(misfit)) => Err(problem.error(ErrorKind::Rejected, misfit)),
            Err(Unreadable::TooLarge) => Err(stopped(Stop::Memory)),
        }
    }
}
