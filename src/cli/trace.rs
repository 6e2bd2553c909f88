use std::cell::RefCell;
use std::mem::ManuallyDrop;
use std::num::{NonZeroU64, NonZeroUsize};
use std::ops::ControlFlow;

use clap::Args;

use super::Inputs;
use super::flags::Flags;
use super::report::{Failure, Format, Reporter};
use crate::trace::{Filter, Step, Tracer};
use crate::{LoadOptions, Program, Queries, SearchOptions};

/// Show each %query and %solve, or one goal, being solved step by step
#[derive(Args)]
#[command(after_help = "Example:\n  lfvm trace examples/mini-ml.elf --goal 'of (lam [x] s x) T'")]
pub struct Trace {
    #[command(flatten)]
    inputs: Inputs,
    /// Trace this goal, and not the input's own queries
    #[arg(long)]
    goal: Option<String>,
    /// Trace the goal up to this many answers
    #[arg(short = 'n', value_name = "N", default_value = "1", requires = "goal")]
    count: NonZeroU64,
    /// Trace the goal through every answer
    #[arg(long, conflicts_with = "count", requires = "goal")]
    all: bool,
    /// Show only the goals of this type family; may be repeated
    #[arg(long, value_name = "NAME")]
    family: Vec<String>,
    /// Show only the goals down to this depth; the query's has depth 1
    #[arg(long, value_name = "N")]
    depth: Option<NonZeroUsize>,
    /// Show about this many symbols of each argument, and `...` for the rest
    #[arg(long, value_name = "N", default_value_t = Filter::DEFAULT_SIZE)]
    size: usize,
    #[command(flatten)]
    pub format: Format,
    #[command(flatten)]
    flags: Flags,
}

impl Trace {
    pub fn execute(&self, out: &mut Reporter) -> Result<(), Failure> {
        let depth = self.depth.map_or(usize::MAX, NonZeroUsize::get);
        let filter = Filter { families: self.family.clone(), depth, size: self.size };
        let Some(text) = &self.goal else {
            return self.queries(&self.flags.options(Queries::Answer), &filter, out);
        };
        let options = self.flags.options(Queries::Skip);
        let program = self.inputs.load(&options, out)?;
        let count = if self.all { u64::MAX } else { self.count.get() };
        goal(&program, text, &options.search, count, &filter, out)
    }

    fn queries(
        &self,
        options: &LoadOptions,
        filter: &Filter,
        out: &mut Reporter,
    ) -> Result<(), Failure> {
        let out = RefCell::new(out);
        let mut on_step = |step: &Step| out.borrow().step(step);
        let mut tracer = Tracer::new(filter, &options.search, &mut on_step);
        let mut written = Ok(());
        let (program, outcome) =
            Program::load_watched(&self.inputs.paths, options, &mut tracer, |event| {
                written = out.borrow_mut().event(&event);
                if written.is_ok() { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
            });
        let program = ManuallyDrop::new(program);
        written.and(tracer.finish())?;
        outcome?;
        Ok(filter.check(&program)?)
    }
}

/// Traces the search for at most `count` answers to a goal, and reports them.
pub fn goal(
    program: &Program,
    goal: &str,
    options: &SearchOptions,
    count: u64,
    filter: &Filter,
    out: &mut Reporter,
) -> Result<(), Failure> {
    filter.check(program)?;
    let out = RefCell::new(out);
    let mut on_step = |step: &Step| out.borrow().step(step);
    let mut tracer = Tracer::new(filter, options, &mut on_step);
    let on_event = |event| Ok::<_, Failure>(out.borrow_mut().event(&event)?);
    let outcome = program.query_watched(goal, options, count, &mut tracer, on_event);
    tracer.finish()?;
    Ok(program.require_solution(goal, options, outcome?)?)
}
