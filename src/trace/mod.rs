//! A search, step by step, in the terms of the source.

mod narrator;
mod records;
mod step;

use std::io;
use std::mem::take;
use std::ops::ControlFlow;

use lfvm_compiler::lf::{ConstId, Role};
use lfvm_vm::{Candidate, Goal, Machine, Observer, Port, Stop, View};

use crate::search::{Problem, Watcher};
use crate::{Error, ErrorKind, Program, SearchOptions};
pub(crate) use narrator::{Declaration, Narrator};
use records::{Record, Records};
pub(crate) use step::{Step, StepKind};

/// What a trace shows. The default is every goal.
#[derive(Clone, Debug)]
pub(crate) struct Filter {
    /// Only goals of the families with these names, unless there are none.
    pub families: Vec<String>,
    /// Only goals down to this depth.
    pub depth: usize,
    /// About how many symbols of each argument.
    pub size: usize,
}

impl Filter {
    pub const DEFAULT_SIZE: usize = 60;

    /// Fails if a name is that of no family.
    pub fn check(&self, program: &Program) -> Result<(), Error> {
        let signature = &program.signature;
        let is_declared = |name: &str| {
            let mut families = signature.constants().iter().filter(|it| it.role == Role::Family);
            families.any(|it| signature.names.spelling(it.name) == name)
        };
        self.families.iter().find(|name| !is_declared(name)).map_or(Ok(()), |name| {
            Err(Error::new(ErrorKind::Usage, format!("there is no type family `{name}`")))
        })
    }

    fn admits(&self, family: &str, depth: usize) -> bool {
        depth <= self.depth
            && (self.families.is_empty() || self.families.iter().any(|name| name == family))
    }
}

impl Default for Filter {
    fn default() -> Self {
        Self { families: Vec::new(), depth: usize::MAX, size: Self::DEFAULT_SIZE }
    }
}

/// A [`Watcher`] that reports the steps of every search as they happen.
pub(crate) struct Tracer<'t> {
    filter: &'t Filter,
    unfold: bool,
    on_step: &'t mut dyn FnMut(&Step) -> io::Result<()>,
    failure: Option<io::Error>,
    /// Made at the first port of a search.
    narrator: Option<Narrator>,
    records: Records,
    /// The slots from the query's goal down.
    path: Vec<usize>,
    /// Those three for each stage that waits for the current one.
    outer: Vec<(Option<Narrator>, Records, Vec<usize>)>,
}

impl<'t> Tracer<'t> {
    /// If `on_step` fails, the search ends as interrupted and [`Tracer::finish`] has the cause.
    pub fn new(
        filter: &'t Filter,
        options: &SearchOptions,
        on_step: &'t mut dyn FnMut(&Step) -> io::Result<()>,
    ) -> Self {
        let (failure, narrator, records, path, outer) = Default::default();
        Self { filter, unfold: options.unfold, on_step, failure, narrator, records, path, outer }
    }

    pub fn finish(self) -> io::Result<()> {
        self.failure.map_or(Ok(()), Err)
    }

    fn follow(
        &mut self,
        problem: &Problem,
        port: Port,
        goal: Goal,
        view: &mut View,
    ) -> Result<(), Stop> {
        let start = || Narrator::new(problem, view, self.unfold, self.filter.size);
        let narrator = self.narrator.get_or_insert_with(start);
        if matches!(port, Port::Resume { .. }) && self.path.is_empty() {
            narrator.forget_variables();
        }
        narrator.catch_up(view);
        let slot = goal.slot as usize;
        let arrival = match port {
            Port::Call(_) => Some((view.steps(), None, false)),
            Port::Resume { candidate, step } => Some((step, candidate, candidate.is_none())),
            _ => None,
        };
        if let Some((number, candidate, is_consumer)) = arrival {
            self.records.put(Record::new(goal, number, candidate, is_consumer));
        }
        match port {
            Port::Attempt { candidate, .. } => self.records[slot].candidate = Some(candidate),
            Port::Consume => self.records[slot].is_consumer = true,
            Port::Call(_) | Port::Redo | Port::Resume { .. } => {
                let parent = self.path.last().and_then(|&parent| self.records[parent].candidate);
                narrator.enter(problem, view.code(), parent, goal);
                self.path.push(slot);
            }
            _ => {}
        }
        self.report(problem, port, goal, view)?;
        if let (Port::Exit { .. } | Port::Fail, Some(narrator)) = (port, &mut self.narrator) {
            narrator.leave();
            self.path.pop();
        }
        Ok(())
    }

    /// Reports a port of the last goal of the path, if the filter admits it.
    fn report(
        &mut self,
        problem: &Problem,
        port: Port,
        goal: Goal,
        view: &mut View,
    ) -> Result<(), Stop> {
        let family = ConstId(view.code().family(goal.family).constant);
        let (family, depth) = (problem.program.signature.name_of(family), self.path.len());
        let Some(narrator) = self.narrator.as_mut().filter(|_| self.filter.admits(family, depth))
        else {
            return Ok(());
        };
        let parent = self.path.iter().nth_back(1).map(|&parent| &self.records[parent]);
        let (slot, mut source) = (goal.slot as usize, parent.and_then(|it| it.candidate));
        let mut instance = None;
        let kind = match port {
            Port::Attempt { .. } | Port::Answer { is_new: true } => return Ok(()),
            Port::Call(_) => {
                let (names, assumed) =
                    parent.map_or((0, 0), |it| (it.goal.names, it.goal.assumptions));
                let is_detached = parent.is_some_and(|it| it.text().is_none());
                let levels = names..goal.names;
                let parameters =
                    levels.filter_map(|it| narrator.parameter(problem, view, it)).collect();
                let assumptions = (assumed..goal.assumptions)
                    .filter_map(|it| narrator.assumption(problem, view, it).transpose())
                    .collect::<Result<_, _>>()?;
                self.records.describe_last(narrator.goal(problem, view, goal)?);
                StepKind::Call { parameters, assumptions, is_detached }
            }
            Port::Matched => {
                source = self.records[slot].candidate;
                let assumption = match source {
                    Some(Candidate::Assumption { position, .. }) => {
                        narrator.assumption(problem, view, position)?
                    }
                    _ => None,
                };
                StepKind::Clause { assumption }
            }
            Port::Exit { .. } => {
                instance = Some(narrator.goal(problem, view, goal)?);
                if self.records[slot].is_consumer { StepKind::Answer } else { StepKind::Exit }
            }
            Port::Answer { is_new: false } => {
                instance = Some(narrator.goal(problem, view, goal)?);
                StepKind::Repeat
            }
            Port::Resume { .. } => {
                self.records.describe_last(narrator.goal(problem, view, goal)?);
                StepKind::Resume
            }
            Port::Consume => StepKind::Table,
            Port::Fail if self.records[slot].is_consumer => StepKind::Wait,
            Port::Redo => StepKind::Redo,
            Port::Fail => StepKind::Fail,
        };
        let record = &self.records[slot];
        let (number, goal) = (record.number, instance.as_deref().or(record.text()).unwrap_or(""));
        let source = Declaration::of(problem, view.code(), source);
        (self.on_step)(&Step { kind, depth, number, family, goal, source }).map_err(|cause| {
            self.failure = Some(cause);
            Stop::Interrupted
        })
    }
}

impl Watcher for Tracer<'_> {
    fn begin(&mut self, _: &Problem, _: &Machine) {
        self.outer.push((self.narrator.take(), take(&mut self.records), take(&mut self.path)));
    }

    fn end(&mut self, _: &Problem, _: &Machine) {
        (self.narrator, self.records, self.path) = self.outer.pop().unwrap_or_default();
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
        self.tracer.records.bytes() + size_of_val(&*self.tracer.path)
    }

    fn port(&mut self, port: Port, goal: Goal, view: &mut View<'_>) -> ControlFlow<()> {
        self.stop = self.tracer.follow(self.problem, port, goal, view).err();
        if self.stop.is_some() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    }
}
