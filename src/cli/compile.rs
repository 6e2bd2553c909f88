use std::io::{self, IsTerminal};
use std::path::{Path, PathBuf};

use clap::Args;

use super::flags::Flags;
use super::report::{Failure, Format, Reporter, Summary, unless_closed};
use super::{Inputs, outputs, streams, text};
use crate::output::Originals;
use crate::{Queries, object};

/// Check, run each %solve, and write bytecode; queries are compiled, not run
#[derive(Args)]
#[command(after_help = "Example:\n  lfvm compile examples/mini-ml.elf -o mini-ml.lfo")]
pub struct Compile {
    #[command(flatten)]
    inputs: Inputs,
    /// The file to write, or `-` for standard output [default: the last input, with the extension .lfo]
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
        let is_piped = outputs::is_standard_output(&output);
        if is_piped && self.format.json {
            return Err(Failure::Usage("only one format can go to standard output".into()));
        }
        if is_piped && io::stdout().is_terminal() {
            return Err(Failure::Usage("a .lfo is no text: redirect standard output".into()));
        }
        let options = self.flags.options(Queries::Skip);
        let program = self.inputs.load(&options, out)?;
        // A `.lfo` may be compiled again in place, but it grows in place only if `-o` says so.
        let (paths, object) = (&self.inputs.paths, program.object.as_ref().map(|it| &*it.path));
        let is_alone = paths.len() == 1 && object == Some(&paths[0]);
        let may_replace = !is_piped && (is_alone || self.output.is_some());
        let inputs = paths.iter().map(PathBuf::as_path).chain(object);
        let originals =
            Originals::new(&program, inputs.filter(|it| !(may_replace && object::is_object(it))));
        outputs::write(&[(&output, program.encode(options.search.optimizations)?)], &originals)?;
        if is_piped {
            streams::remark(&text::summary(&Summary::new(&program, None)));
            return Ok(());
        }
        unless_closed(out.summary(&Summary::new(&program, Some(&output))))
    }

    fn output(&self) -> Result<PathBuf, Failure> {
        let last_file = self.inputs.paths.iter().rfind(|&path| path != Path::new("-"));
        let output = self.output.clone().or_else(|| Some(last_file?.with_extension("lfo")));
        output.ok_or_else(|| Failure::Usage("name the output file with `-o`".into()))
    }
}
