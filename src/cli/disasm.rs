use clap::Args;

use super::Inputs;
use super::flags::Flags;
use super::report::{Failure, Reporter, unless_closed};
use crate::Queries;

/// Print the bytecode and its indexes
#[derive(Args)]
#[command(after_help = "Example:\n  lfvm disasm examples/mini-ml.elf --family eval")]
pub struct Disasm {
    #[command(flatten)]
    inputs: Inputs,
    /// Print only the code of this type family
    #[arg(long, value_name = "NAME", allow_hyphen_values = true)]
    family: Option<String>,
    #[command(flatten)]
    flags: Flags,
}

impl Disasm {
    pub fn execute(&self, out: &mut Reporter) -> Result<(), Failure> {
        let options = self.flags.options(Queries::Skip);
        let program = self.inputs.load(&options, out)?;
        let listing = program.disassemble(self.family.as_deref(), options.search.optimizations)?;
        unless_closed(out.print(&listing))
    }
}
