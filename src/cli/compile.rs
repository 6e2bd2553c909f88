use std::fs;
use std::path::{Path, PathBuf};

use clap::Args;

use super::flags::Flags;
use super::report::{Failure, Format, Reporter, Summary};
use super::{Inputs, interrupt};
use crate::{Queries, object};

/// Check, run each %solve, and write bytecode; queries are compiled, not run
#[derive(Args)]
#[command(after_help = "Example:\n  lfvm compile examples/mini-ml.elf -o mini-ml.lfo")]
pub struct Compile {
    #[command(flatten)]
    inputs: Inputs,
    /// The file to write [default: the last input, with the extension .lfo]
    #[arg(short, long, value_name = "OUT.lfo")]
    output: Option<PathBuf>,
    #[command(flatten)]
    pub format: Format,
    #[command(flatten)]
    flags: Flags,
}

impl Compile {
    pub fn execute(&self, out: &mut Reporter) -> Result<(), Failure> {
        let output = self.output()?;
        let options = self.flags.options(Queries::Skip);
        let program = self.inputs.load(&options, out)?;
        // A `.lfo` may be compiled again in place.
        if fs::canonicalize(&output).is_ok_and(|target| !object::is_object(&target)) {
            self.inputs.check_output(&program, &output)?;
        }
        let bytes = program.encode(options.search.optimizations)?;
        interrupt::deferred(|| object::write_file(&output, &bytes))?;
        Ok(out.summary(&Summary::new(&program, Some(&output)))?)
    }

    fn output(&self) -> Result<PathBuf, Failure> {
        let last_file = self.inputs.paths.iter().rfind(|&path| path != Path::new("-"));
        let output = self.output.clone().or_else(|| Some(last_file?.with_extension("lfo")));
        output.ok_or_else(|| Failure::Usage("name the output file with `-o`".into()))
    }
}
