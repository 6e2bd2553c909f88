//! The machines of a search: one for each conjunct of its goal that has been reached.

use std::time::Instant;

use lfvm_bytecode_format::Optimization;
use lfvm_compiler::kernel;
use lfvm_compiler::lf::{Primitive, Solution, Store};
use lfvm_compiler::lower::Options;
use lfvm_compiler::readback::{self, Conjunct, Conjunction, Unreadable};
use lfvm_vm::{Spent, Stop, Strategy, Suspended};

use super::run::Run;
use super::{Problem, Watcher, allowance, interaction, recurring};
use crate::lowering::PooledMachine;
use crate::{Error, ErrorKind, Limits, SearchOptions, memory};

/// A conjunct that is at a solution.
struct Waiting<'p> {
    run: Run<'p>,
    machine: Suspended,
    has_alternatives: bool,
}

pub(super) struct Conjuncts<'p> {
    /// First to last.
    waiting: Vec<Waiting<'p>>,
    /// The solutions of those; `None` if the goal can have no more than one conjunct.
    conjunction: Option<Conjunction<'p>>,
    current: Run<'p>,
    machine: PooledMachine,
    /// How the last conjunct is compiled.
    code: Options,
    spent: Spent,
    is_cut_short: bool,
    /// Whether a solution may leave a variable of a `%closed` family.
    closes: bool,
    /// Whether a unifier that was chosen by simple types may be ill typed.
    checks_unifiers: bool,
}

impl<'p> Conjuncts<'p> {
    pub fn start(
        whole: &Problem<'p>,
        options: &SearchOptions,
        code: Options,
        watcher: &mut dyn Watcher,
    ) -> Result<Self, Error> {
        let (signature, is_in_elf) = (whole.store.signature, whole.is_in_elf(options));
        let closes = is_in_elf && signature.has_closed_family(whole.goal.moment);
        let checks_unifiers = is_in_elf && signature.has_dependent_data();
        // Both look at the variables that only a proof shows.
        let code = Options { with_proofs: code.with_proofs || closes || checks_unifiers, ..code };
        let conjunction = (closes || !whole.goal.witnesses.is_empty())
            .then(|| Conjunction::new(whole.store.clone(), &whole.goal));
        let first = conjunction
            .as_ref()
            .map(|all| Run::pose(whole, all, code, &options.limits, Spent::default()));
        let mut current = first.transpose()?.flatten().unwrap_or_else(|| Run {
            problem: whole.clone(),
            conjunct: Conjunct::default(),
            code,
            bytes_below: 0,
        });
        let machine = whole.program.lowering.pool(code).start(current.compile(options)?);
        watcher.begin(&current.problem, &machine);
        let (waiting, spent, is_cut_short) = Default::default();
        Ok(Self {
            waiting,
            conjunction,
            current,
            machine,
            code,
            spent,
            is_cut_short,
            closes,
            checks_unifiers,
        })
    }

    pub fn spent(&self) -> Spent {
        self.spent
    }

    /// Whether a tabled search had to end with consumers still due.
    pub fn is_cut_short(&self) -> bool {
        self.is_cut_short
    }

    pub fn has_alternatives(&self) -> bool {
        self.machine.has_alternatives() || self.waiting.iter().any(|it| it.has_alternatives)
    }

    pub fn is_conditional(&mut self) -> bool {
        !self.machine.answer().is_ok_and(|answer| answer.constraints.is_empty())
    }

    /// Tells the watcher of the end of each machine. The search cannot go on after this.
    pub fn finish(&mut self, watcher: &mut dyn Watcher) {
        while self.retreat(watcher) {}
        watcher.end(&self.current.problem, &self.machine);
    }

    /// Looks for the next solution of the last conjunct, and tells whether there is one.
    pub fn advance(
        &mut self,
        whole: &Problem<'p>,
        options: &SearchOptions,
        watcher: &mut dyn Watcher,
    ) -> Result<bool, Error> {
        loop {
            if !self.search(whole, options, watcher)? {
                self.is_cut_short |= self.machine.ran_out_of_stages();
                if self.is_cut(whole) || !self.retreat(watcher) {
                    return Ok(false);
                }
            } else if !self.is_well_typed(&options.limits)? {
                continue;
            } else if self.waiting.len() == whole.goal.witnesses.len() && !self.closes {
                return Ok(true);
            } else {
                let start = Instant::now();
                let has_next = self.proceed(whole, options);
                self.spent.time += start.elapsed();
                if !has_next? {
                    return Ok(true);
                }
                watcher.begin(&self.current.problem, &self.machine);
            }
            self.machine.catch_up(self.spent, self.current.bytes_below);
        }
    }

    /// Whether the current conjunct is a `!` of the goal, which commits to those before it.
    fn is_cut(&self, whole: &Problem<'p>) -> bool {
        let Problem { store, goal, strategy, .. } = &self.current.problem;
        self.waiting.len() <= whole.goal.witnesses.len()
            && *strategy == Strategy::DepthFirst
            && store.primitive(goal.formula) == Some(Primitive::Cut)
    }

    /// Has the kernel check the current solution, if it may rest on a unifier that is ill typed.
    fn is_well_typed(&mut self, limits: &Limits) -> Result<bool, Error> {
        if !self.checks_unifiers || !self.machine.has_enumerated() {
            return Ok(true);
        }
        let (mut store, mut solution) = match self.read_conjunct(limits) {
            Err(misfit) if misfit.kind() == ErrorKind::Rejected => return Ok(false),
            outcome => outcome?,
        };
        let problem = &self.current.problem;
        solution.bindings.truncate(problem.goal.variables.len());
        let check =
            |store: &mut Store| kernel::check_solution(store, &problem.goal, &solution).is_ok();
        allowance::within(limits, self.spent.time, &mut store, check)
            .map_err(|stop| problem.stopped_reading(stop, limits))
    }

    /// Runs the current machine to its next solution, and gives it the code that it asks for. The
    /// time for that is not the search's.
    fn search(
        &mut self,
        whole: &Problem<'p>,
        options: &SearchOptions,
        watcher: &mut dyn Watcher,
    ) -> Result<bool, Error> {
        let (program, machine) = (whole.program, &mut *self.machine);
        loop {
            let start = Instant::now();
            let outcome = watcher.advance(&mut self.current.problem, machine);
            self.spent = Spent { steps: machine.steps(), time: self.spent.time + start.elapsed() };
            let Run { problem, code, .. } = &self.current;
            if interaction::perform(problem, machine, *code, options)? {
                continue;
            }
            let Some(request) = machine.request() else {
                return outcome.map_err(|stop| {
                    let mut notes = recurring::notes(program, &machine.recurring());
                    if stop == Stop::Memory {
                        notes.push(memory::advice(options.limits.memory_in_force()));
                    }
                    whole.stopped(stop, notes)
                });
            };
            (program.lowering)
                .supply(machine, request, &program.signature, whole.goal.moment, self.current.code)
                .map_err(|fault| fault.located(&whole.sources))?;
        }
    }

    /// Goes on to the next conjunct, if there is one, under the solution that the current one is at.
    fn proceed(&mut self, whole: &Problem<'p>, options: &SearchOptions) -> Result<bool, Error> {
        let (store, solution) = self.read_conjunct(&options.limits)?;
        let conjunction = self.conjunction.as_mut().expect("the goal has another conjunct");
        conjunction.push(&self.current.conjunct, store, solution);
        let Some(mut next) = Run::pose(whole, conjunction, self.code, &options.limits, self.spent)?
        else {
            conjunction.pop();
            return Ok(false);
        };
        next.bytes_below = self.current.bytes_below + self.machine.bytes();
        let has_alternatives = self.machine.has_alternatives();
        let machine = self.machine.nest(next.compile(options)?);
        let run = std::mem::replace(&mut self.current, next);
        self.waiting.push(Waiting { run, machine, has_alternatives });
        Ok(true)
    }

    /// Ends the current conjunct and returns to the one before, if there is one.
    fn retreat(&mut self, watcher: &mut dyn Watcher) -> bool {
        let Some(Waiting { run, machine, .. }) = self.waiting.pop() else { return false };
        watcher.end(&self.current.problem, &self.machine);
        self.conjunction.iter_mut().for_each(Conjunction::pop);
        self.machine.resume(machine);
        self.current = run;
        true
    }

    /// The solution of the whole goal, when the last conjunct is at one.
    pub fn read(
        &mut self,
        whole: &Problem<'p>,
        limits: &Limits,
    ) -> Result<(Store<'p>, Solution), Error> {
        let (store, solution) = self.read_conjunct(limits)?;
        let Some(conjunction) = &mut self.conjunction else { return Ok((store, solution)) };
        conjunction.push(&self.current.conjunct, store, solution);
        let mut store = whole.store.clone();
        let combine = |store: &mut Store| conjunction.solution(store, &whole.goal);
        let solution = allowance::within(limits, self.spent.time, &mut store, combine);
        conjunction.pop();
        Ok((store, solution.map_err(|stop| whole.stopped_reading(stop, limits))?))
    }

    /// The solution that the current conjunct is at.
    fn read_conjunct(&mut self, limits: &Limits) -> Result<(Store<'p>, Solution), Error> {
        let Run { problem, conjunct, code, .. } = &self.current;
        let stopped = |stop| problem.stopped_reading(stop, limits);
        let answer = self.machine.answer().map_err(stopped)?;
        // Each solution gets a store of its own, so that a long run of them takes no more space.
        let mut store = problem.store.clone();
        let erased = code.optimizations.has(Optimization::Erasure);
        let read = |store: &mut Store| {
            readback::solution(store, &problem.goal, &answer, erased, allowance::bytes(limits))
                .map(|solution| conjunct.complete(store, solution))
        };
        match allowance::within(limits, self.spent.time, &mut store, read).map_err(stopped)? {
            Ok(solution) => Ok((store, solution)),
            Err(Unreadable::Misfit(misfit)) => Err(problem.error(ErrorKind::Rejected, misfit)),
            Err(Unreadable::TooLarge) => Err(stopped(Stop::Memory)),
        }
    }
}
