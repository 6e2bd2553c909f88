use clap::Args;
use lfvm_compiler::archive::Wanted;

use super::Inputs;
use super::flags::Flags;
use super::report::{Failure, Format, Reporter};
use crate::{LoadOptions, Queries};

/// Run each %query and %solve, and print the answers
#[derive(Args)]
#[command(after_help = "Example:\n  lfvm run --proofs examples/mini-ml.elf")]
pub struct Run {
    #[command(flatten)]
    inputs: Inputs,
    #[command(flatten)]
    pub format: Format,
    #[command(flatten)]
    flags: Flags,
}

impl Run {
    pub fn execute(&self, out: &mut Reporter) -> Result<(), Failure> {
        let options =
            LoadOptions { wanted: Wanted::Queries, ..self.flags.options(Queries::Answer) };
        self.inputs.load(&options, out)?;
        Ok(())
    }
}
