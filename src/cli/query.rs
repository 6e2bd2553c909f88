use std::num::NonZeroU64;

use clap::Args;

use super::Inputs;
use super::flags::Flags;
use super::report::{Failure, Format, Reporter};
use crate::Queries;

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
    count: NonZeroU64,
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
        let count = if self.all { u64::MAX } else { self.count.get() };
        let report = |event| Ok::<_, Failure>(out.event(&event)?);
        let statistics =
            program.query_watched(&self.goal, &options.search, count, &mut (), report)?;
        Ok(program.require_solution(&self.goal, &options.search, statistics)?)
    }
}
