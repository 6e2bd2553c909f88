use std::num::NonZeroUsize;

use crate::{Event, Queries};
use clap::Args;

use super::Inputs;
use super::flags::Flags;
use super::report::{Failure, Format, Reporter};

/// Solve one goal; the input's own queries are not run
#[derive(Args)]
#[command(after_help = "Example:\n  lfvm query 'D : of (lam [x] x) T' examples/mini-ml.elf")]
pub struct Query {
    /// A type to inhabit, or `D : type` to see the proof as well
    goal: String,
    #[command(flatten)]
    inputs: Inputs,
    /// Give at most this many answers
    #[arg(short = 'n', value_name = "N", default_value = "1")]
    count: NonZeroUsize,
    /// Give every answer
    #[arg(long, conflicts_with = "count")]
    all: bool,
    #[command(flatten)]
    pub format: Format,
    #[command(flatten)]
    flags: Flags,
}

impl Query {
    pub fn execute(&self, out: &mut Reporter) -> Result<(), Failure> {
        let options = self.flags.options(Queries::Skip);
        let program = self.inputs.load(&options, out)?;
        let mut answers = program.query(&self.goal, &options.search)?;
        out.event(&Event::Query(answers.query()?))?;

        let count = if self.all { usize::MAX } else { self.count.get() };
        let outcome = answers
            .by_ref()
            .take(count)
            .try_for_each(|answer| Ok::<_, Failure>(out.event(&Event::Solution(answer?))?));
        let statistics = answers.statistics();
        out.event(&Event::Done(statistics))?;
        outcome?;
        if statistics.solutions == 0 { Err(Failure::NoSolution) } else { Ok(()) }
    }
}
