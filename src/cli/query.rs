use std::num::NonZeroU64;

use clap::Args;
use lfvm_compiler::archive::Wanted;
use lfvm_compiler::source::normalize;

use super::Inputs;
use super::flags::Flags;
use super::report::{Failure, Format, Reporter, unless_closed};
use crate::{Event, LoadOptions, Queries};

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
        let wanted = Wanted::Goal(normalize(self.goal.clone()));
        let options = LoadOptions { wanted, ..self.flags.options(Queries::Skip) };
        let program = self.inputs.load(&options, out)?;
        let count = if self.all { u64::MAX } else { self.count.get() };
        let mut is_solved = false;
        let report = |event| {
            is_solved |= matches!(event, Event::Solution(_));
            Ok::<_, Failure>(out.event(&event)?)
        };
        match program.query_watched(&self.goal, &options.search, count, &mut (), report) {
            Ok(statistics) => {
                Ok(program.require_solution(&self.goal, &options.search, statistics)?)
            }
            Err(failure) if is_solved => unless_closed(Err(failure)),
            Err(failure) => Err(failure),
        }
    }
}
