//! One search: from a goal to the machine, and from the machine's answers back to LF.

pub(crate) mod allowance;
mod answers;
mod conjuncts;
mod goal;
mod interaction;
mod recurring;
mod run;
mod watcher;

use std::borrow::Cow;
use std::fmt::Display;

use lfvm_compiler::kernel::{self, Verdict};
use lfvm_compiler::lf::{self, Goal, Solution, Store};
use lfvm_compiler::lower;
use lfvm_compiler::print::{self, Printer};
use lfvm_compiler::source::{Diagnostic, Sources, Span};
use lfvm_vm::{Spent, Stop, Strategy};

use crate::{
    Answer, Error, ErrorKind, Limits, Location, Program, Query, QueryKind, SearchOptions,
    Statistics, memory,
};
pub use answers::Answers;
use conjuncts::Conjuncts;
pub(crate) use goal::GOAL_FILE;
pub(crate) use watcher::{Milestone, Watcher};

/// A goal and what it refers to.
#[derive(Clone)]
pub(crate) struct Problem<'p> {
    pub program: &'p Program,
    /// Holds the goal's terms.
    pub store: Store<'p>,
    pub goal: Cow<'p, Goal>,
    /// Holds the goal's text.
    pub sources: Cow<'p, Sources>,
    /// Its place among the signature's queries, if it is one of them.
    pub index: Option<usize>,
    pub strategy: Strategy,
}

impl<'p> Problem<'p> {
    /// A goal that a declaration of the program poses.
    pub fn declared(program: &'p Program, goal: &'p Goal, index: Option<usize>) -> Self {
        let (goal, sources) = (Cow::Borrowed(goal), Cow::Borrowed(&program.sources));
        let query = index.map(|index| &program.signature.queries[index]);
        let tabled = query.filter(|query| query.kind == lf::QueryKind::Tabled);
        let strategy =
            tabled.map_or(Strategy::DepthFirst, |query| Strategy::Tabled { stages: query.tries });
        Self { program, store: Store::new(&program.signature), goal, sources, index, strategy }
    }

    /// `span` is the declaration that poses the goal.
    pub fn describe(
        &self,
        kind: QueryKind,
        span: Span,
        options: &SearchOptions,
    ) -> Result<Query, Error> {
        let mut store = self.store.clone();
        let printer = Printer::new(&mut store, self.goal.moment, print_options(options));
        let text = printer.with_variables(&self.goal.variables).whole_goal(&self.goal);
        Ok(Query {
            kind,
            location: Location::new(self.sources.file(span.file), span.start),
            goal: text.map_err(|cause| self.error(ErrorKind::Limit, cause))?,
            proof_name: self.goal.proof_name.clone(),
        })
    }

    /// Whether whoever reads the answers is to see their proofs.
    pub fn shows_proofs(&self, options: &SearchOptions) -> bool {
        options.proofs || self.goal.proof_name.is_some()
    }

    /// Whether it is searched as Elf has it.
    fn is_in_elf(&self, options: &SearchOptions) -> bool {
        !options.is_pure && self.program.signature.is_in_elf(self.goal.moment)
    }

    fn error(&self, kind: ErrorKind, message: impl Display) -> Error {
        Error::located(
            kind,
            [Diagnostic::error(self.goal.span, message.to_string())],
            &self.sources,
        )
    }

    fn place(&self) -> String {
        let Location { file, line, .. } =
            Location::new(self.sources.file(self.goal.span.file), self.goal.span.start);
        format!("{file}:{line}")
    }

    fn stopped_reading(&self, stop: Stop, limits: &Limits) -> Error {
        let mut notes = vec!["this happened while reading an answer back from the machine".into()];
        notes.extend((stop == Stop::Memory).then(|| memory::advice(limits.memory_in_force())));
        self.stopped(stop, notes)
    }

    fn stopped(&self, stop: Stop, notes: Vec<String>) -> Error {
        stopped(stop, self.goal.span, notes, &self.sources)
    }
}

pub(crate) fn print_options(options: &SearchOptions) -> print::Options {
    let memory = usize::try_from(options.limits.memory_in_force()).unwrap_or(usize::MAX);
    print::Options {
        unfold: options.unfold,
        limit: options.print.limit.min(memory),
        ..options.print
    }
}

/// A solution, and the store that holds its terms.
pub(crate) struct Found<'p> {
    pub store: Store<'p>,
    pub solution: Solution,
    /// What verifying it left to say.
    pub warning: Option<crate::Diagnostic>,
}

pub(crate) struct Search<'p> {
    problem: Problem<'p>,
    options: SearchOptions,
    conjuncts: Conjuncts<'p>,
    statistics: Statistics,
}

impl<'p> Search<'p> {
    /// The search records proofs if `needs_proofs`, or if they are to be verified.
    pub fn start(
        problem: Problem<'p>,
        options: &SearchOptions,
        needs_proofs: bool,
        watcher: &mut dyn Watcher,
    ) -> Result<Self, Error> {
        let code = lower::Options {
            optimizations: options.optimizations.0,
            with_proofs: needs_proofs || options.verify,
        };
        options.console.begin_search();
        let conjuncts = Conjuncts::start(&problem, options, code, watcher)?;
        Ok(Self { problem, options: options.clone(), conjuncts, statistics: Statistics::default() })
    }

    pub fn statistics(&self) -> Statistics {
        let Spent { steps, time } = self.conjuncts.spent();
        Statistics { steps, time, ..self.statistics }
    }

    /// Whether the solution just found may have a successor.
    pub fn has_alternatives(&self) -> bool {
        self.conjuncts.has_alternatives()
    }

    /// Whether the solution just found may leave constraints.
    pub fn is_conditional(&mut self) -> bool {
        self.conjuncts.is_conditional()
    }

    pub fn finish(&mut self, watcher: &mut dyn Watcher) -> Statistics {
        self.conjuncts.finish(watcher);
        watcher.conclude(self.statistics());
        self.statistics()
    }

    /// Looks for the next solution, and tells whether there is one.
    pub fn advance(&mut self, watcher: &mut dyn Watcher) -> Result<bool, Error> {
        let _busy = self.options.progress.as_ref().map(|it| it.searching(self.problem.place()));
        let is_found = self.conjuncts.advance(&self.problem, &self.options, watcher)?;
        self.statistics.solutions += u64::from(is_found);
        self.statistics.is_exhausted = !is_found && !self.conjuncts.is_cut_short();
        Ok(is_found)
    }

    /// Reads the solution just found, and verifies it if the options say so.
    pub fn read(&mut self) -> Result<Found<'p>, Error> {
        let (mut store, solution) = self.conjuncts.read(&self.problem, &self.options.limits)?;
        let warning = if self.options.verify { self.verify(&mut store, &solution)? } else { None };
        Ok(Found { store, solution, warning })
    }

    /// Gives a warning if the kernel accepts the solution only on a condition.
    fn verify(
        &self,
        store: &mut Store,
        solution: &Solution,
    ) -> Result<Option<crate::Diagnostic>, Error> {
        let (Problem { goal, sources, .. }, number) = (&self.problem, self.statistics.solutions);
        match self.within_limits(store, |store| kernel::check_solution(store, goal, solution))? {
            Ok(Verdict::Valid) => Ok(None),
            Ok(Verdict::Conditional) => {
                let message =
                    format!("solution {number} is verified only up to its leftover constraints");
                let warning = Diagnostic::warning(goal.span, message);
                Ok(Some(crate::Diagnostic::located(warning, sources)))
            }
            Err(fault) => {
                let message = format!("the kernel rejects solution {number}: {}", fault.message);
                let error = Diagnostic::error(goal.span, message);
                Err(Error::rejected(Diagnostic { notes: fault.notes, ..error }, sources))
            }
        }
    }

    fn within_limits<'s, T>(
        &self,
        store: &mut Store<'s>,
        job: impl FnOnce(&mut Store<'s>) -> T,
    ) -> Result<T, Error> {
        let limits = &self.options.limits;
        allowance::within(limits, self.conjuncts.spent().time, store, job)
            .map_err(|stop| self.problem.stopped_reading(stop, limits))
    }

    pub fn print(&self, found: &mut Found) -> Result<Answer, Error> {
        let proof = found.solution.proof.filter(|_| self.problem.shows_proofs(&self.options));
        let mut goal = Cow::Borrowed(&*self.problem.goal);
        if !self.options.proofs {
            // The variable of a `sigma` is bound, so it is no part of the answer.
            for &witness in &self.problem.goal.witnesses {
                goal.to_mut().variables[witness as usize].name = None;
            }
        }
        let (solution, options) =
            (Solution { proof, ..found.solution.clone() }, print_options(&self.options));
        let printed = self
            .within_limits(&mut found.store, |store| solution.print(store, &goal, options))?
            .map_err(|cause| self.problem.error(ErrorKind::Limit, cause))?;
        Ok(Answer {
            bindings: printed.bindings,
            constraints: printed.constraints,
            proof: printed.proof,
        })
    }
}

/// The error for a search that a limit or an interrupt has ended.
pub(crate) fn stopped(stop: Stop, span: Span, notes: Vec<String>, sources: &Sources) -> Error {
    let kind = if stop == Stop::Interrupted { ErrorKind::Interrupted } else { ErrorKind::Limit };
    Error::located(
        kind,
        [Diagnostic { notes, ..Diagnostic::error(span, stop.to_string()) }],
        sources,
    )
}
