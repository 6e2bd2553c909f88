//! A search, step by step, in the terms of the source.

mod filter;
mod step;
mod texts;

use std::io;
use std::ops::ControlFlow;

use lfvm_compiler::lf::ConstId;
use lfvm_vm::{Candidate, Goal, Machine, Observer, Port, Stop, View};

use crate::SearchOptions;
use crate::goal_printer::{Declaration, GoalPrinter};
use crate::search::{Problem, Watcher};
pub(crate) use filter::Filter;
pub(crate) use step::{Step, StepKind};
use texts::Texts;

/// A [`Watcher`] that reports the steps of every search as they happen.
pub(crate) struct Tracer<'t> {
    filter: &'t Filter,
    unfold: bool,
    on_step: &'t mut dyn FnMut(&Step) -> io::Result<()>,
    failure: Option<io::Error>,
    current: Conjunct,
    /// The conjuncts that wait for the current one.
    outer: Vec<Conjunct>,
}

/// What is kept only while one machine lasts.
#[derive(Default)]
struct Conjunct {
    /// Made at the first port.
    printer: Option<GoalPrinter>,
    texts: Texts,
}

impl<'t> Tracer<'t> {
    /// If `on_step` fails, the search ends as interrupted and [`Tracer::finish`] has the cause.
    pub fn new(
        filter: &'t Filter,
        options: &SearchOptions,
        on_step: &'t mut dyn FnMut(&Step) -> io::Result<()>,
    ) -> Self {
        let (failure, current, outer) = Default::default();
        Self { filter, unfold: options.unfold, on_step, failure, current, outer }
    }

    pub fn finish(self) -> io::Result<()> {
        self.failure.map_or(Ok(()), Err)
    }

    /// Keeps the printer in step with the path, and reports the port if the filter admits its goal.
    fn follow(
        &mut self,
        problem: &Problem,
        port: Port,
        goal: &Goal,
        view: &mut View,
    ) -> Result<(), Stop> {
        let Conjunct { printer, texts } = &mut self.current;
        let start = || GoalPrinter::new(problem, view, self.unfold, self.filter.size);
        let printer = printer.get_or_insert_with(start);
        if port == Port::Resume && goal.parent.is_none() {
            printer.forget_variables();
        }
        printer.catch_up(view);
        if matches!(port, Port::Call { .. } | Port::Redo | Port::Resume) {
            printer.enter(problem, view);
        }
        let family = ConstId(goal.family.0);
        let is_shown = self.filter.admits(problem.program, family, goal.depth as usize);
        let (family, depth) = (problem.program.signature.name_of(family), goal.depth as usize);
        let kind = if is_shown { step_kind(printer, texts, problem, port, view)? } else { None };
        if matches!(port, Port::Call { .. } | Port::Resume) {
            texts.put(goal.slot, is_shown.then(|| printer.goal(problem, view)).transpose()?);
        }
        if let Some(kind) = kind {
            let is_solved = matches!(port, Port::Exit { .. } | Port::Answer { .. });
            let instance = is_solved.then(|| printer.goal(problem, view)).transpose()?;
            let text = instance.as_deref().or(texts.get(goal.slot)).unwrap_or("");
            let running = if port == Port::Matched { Some(goal) } else { view.parent() };
            let source = Declaration::of(problem, view.code(), running.and_then(|it| it.candidate));
            let step = Step { kind, depth, number: goal.step, family, goal: text, source };
            (self.on_step)(&step).map_err(|cause| {
                self.failure = Some(cause);
                Stop::Interrupted
            })?;
        }
        if matches!(port, Port::Exit { .. } | Port::Fail) {
            printer.leave();
        }
        Ok(())
    }
}

/// What a trace makes of a port; `None` if it leaves it out.
fn step_kind(
    printer: &mut GoalPrinter,
    texts: &Texts,
    problem: &Problem,
    port: Port,
    view: &mut View,
) -> Result<Option<StepKind>, Stop> {
    let goal = *view.goal();
    Ok(Some(match port {
        Port::Attempt { .. } | Port::Answer { is_new: true } => return Ok(None),
        Port::Call { .. } => {
            let (names, assumed) = view.parent().map_or((0, 0), |it| (it.names, it.assumptions));
            let parameters =
                (names..goal.names).filter_map(|it| printer.parameter(problem, view, it)).collect();
            let assumptions = (assumed..goal.assumptions)
                .filter_map(|it| printer.assumption(problem, view, it).transpose())
                .collect::<Result<_, _>>()?;
            let is_detached = goal.parent.is_some_and(|parent| texts.get(parent).is_none());
            StepKind::Call { parameters, assumptions, is_detached }
        }
        Port::Matched => match goal.candidate {
            Some(Candidate::Assumption { position, .. }) => {
                StepKind::Clause { assumption: printer.assumption(problem, view, position)? }
            }
            Some(Candidate::Clause(id)) if problem.program.solved_family(ConstId(id)).is_some() => {
                return Ok(None);
            }
            _ => StepKind::Clause { assumption: None },
        },
        Port::Exit { .. } if goal.is_consumer => StepKind::Answer,
        Port::Exit { .. } => StepKind::Exit,
        Port::Redo => StepKind::Redo,
        Port::Fail if goal.is_consumer => StepKind::Wait,
        Port::Fail => StepKind::Fail,
        Port::Consume => StepKind::Table,
        Port::Answer { is_new: false } => StepKind::Repeat,
        Port::Resume => StepKind::Resume,
    }))
}

impl Watcher for Tracer<'_> {
    fn begin(&mut self, _: &Problem, _: &Machine) {
        self.outer.push(std::mem::take(&mut self.current));
    }

    fn end(&mut self, _: &Problem, _: &Machine) {
        self.current = self.outer.pop().unwrap_or_default();
    }

    fn advance(&mut self, problem: &mut Problem, machine: &mut Machine) -> Result<bool, Stop> {
        let mut tracing = Tracing { tracer: self, problem, stop: None };
        machine.next_observed(&mut tracing).map_err(|stop| tracing.stop.unwrap_or(stop))
    }
}

/// A tracer at work on one problem.
struct Tracing<'o, 't, 'p> {
    tracer: &'o mut Tracer<'t>,
    problem: &'o Problem<'p>,
    /// Why it broke off.
    stop: Option<Stop>,
}

impl Observer for Tracing<'_, '_, '_> {
    fn keeps_arguments(&self) -> bool {
        true
    }

    fn bytes(&self) -> usize {
        self.tracer.current.texts.bytes()
    }

    fn port(&mut self, port: Port, goal: &Goal, view: &mut View<'_>) -> ControlFlow<()> {
        self.stop = self.tracer.follow(self.problem, port, goal, view).err();
        if self.stop.is_some() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    }
}
