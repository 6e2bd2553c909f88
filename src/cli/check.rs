use clap::Args;

use super::Inputs;
use super::flags::Flags;
use super::report::{Failure, Format, Reporter, Summary, unless_closed};
use crate::Queries;

/// Do the work of `run`, printing only diagnostics and a summary
#[derive(Args)]
#[command(after_help = "Example:\n  lfvm check --verify examples/mini-ml.elf")]
pub struct Check {
    #[command(flatten)]
    inputs: Inputs,
    #[command(flatten)]
    pub format: Format,
    #[command(flatten)]
    flags: Flags,
}

impl Check {
    pub fn execute(&self, out: &mut Reporter) -> Result<(), Failure> {
        let program = self.inputs.load(&self.flags.options(Queries::Count), out)?;
        unless_closed(out.summary(&Summary::new(&program, None)))
    }
}
