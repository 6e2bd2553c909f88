//! The command line: one module for each command, and what they share.

mod check;
mod compile;
mod completions;
mod disasm;
mod export;
mod flags;
mod interrupt;
mod json;
mod profile;
mod query;
mod repl;
mod report;
mod run;
mod server;
mod status;
mod text;
mod trace;

use std::fs;
use std::mem::ManuallyDrop;
use std::ops::ControlFlow;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use clap::{Args, CommandFactory, Parser, Subcommand};

use crate::{LoadOptions, Program};
use report::{Failure, Format, Reporter};

const AFTER_HELP: &str = "\
Examples:
  lfvm run examples/mini-ml.elf
  lfvm query 'of (lam [x] x) T' examples/mini-ml.elf
  lfvm compile examples/mini-ml.elf -o mini-ml.lfo

Exit codes:
  0  done
  1  the input is rejected, a %query count is wrong, or the goal has no solution
  2  bad usage, or a file that cannot be read or written
  3  a step, time or memory limit was reached";

/// A compiler and bytecode VM for LF signatures in Twelf's syntax
#[derive(Parser)]
#[command(version, after_help = AFTER_HELP)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    Run(run::Run),
    Check(check::Check),
    Compile(compile::Compile),
    Query(query::Query),
    Repl(repl::Repl),
    Trace(trace::Trace),
    Profile(profile::Profile),
    Disasm(disasm::Disasm),
    Export(export::Export),
    Server(server::Server),
    Completions(completions::Completions),
}

/// Runs the command that the arguments of the process name.
pub fn main() -> ExitCode {
    match Cli::parse().command {
        Command::Run(run) => Reporter::scope(run.format, |out| run.execute(out)),
        Command::Check(check) => Reporter::scope(check.format, |out| check.execute(out)),
        Command::Compile(compile) => Reporter::scope(compile.format, |out| compile.execute(out)),
        Command::Query(query) => Reporter::scope(query.format, |out| query.execute(out)),
        Command::Repl(repl) => Reporter::scope(Format::TEXT, |out| repl.execute(out)),
        Command::Trace(trace) => Reporter::scope(trace.format, |out| trace.execute(out)),
        Command::Profile(profile) => Reporter::scope(profile.format, |out| profile.execute(out)),
        Command::Disasm(disasm) => Reporter::scope(Format::TEXT, |out| disasm.execute(out)),
        Command::Export(export) => Reporter::scope(Format::TEXT, |out| export.execute(out)),
        Command::Server(server) => Reporter::scope(Format::TEXT, |_| server.execute()),
        Command::Completions(completions) => {
            Reporter::scope(Format::TEXT, |out| completions.execute(Cli::command(), out))
        }
    }
}

#[derive(Args)]
struct Inputs {
    /// One .lfo file, or source and .cfg files to load in order; `-` is standard input
    #[arg(value_name = "INPUT", required = true)]
    paths: Vec<PathBuf>,
}

impl Inputs {
    /// Refuses an output that would replace an input, or a source file that one names.
    fn check_output(&self, program: &Program, output: &Path) -> Result<(), Failure> {
        let Ok(target) = fs::canonicalize(output) else { return Ok(()) };
        let sources = program.sources.files().iter().map(|file| Path::new(&file.name));
        let mut inputs = self.paths.iter().map(PathBuf::as_path).chain(sources);
        if inputs.any(|input| fs::canonicalize(input).is_ok_and(|it| it == target)) {
            let message = format!("the output `{}` is also an input", output.display());
            return Err(Failure::Usage(message));
        }
        Ok(())
    }

    /// The program is never freed: the process ends soon after, which is quicker.
    fn load(
        &self,
        options: &LoadOptions,
        out: &mut Reporter,
    ) -> Result<ManuallyDrop<Program>, Failure> {
        let mut written = Ok(());
        let program = Program::load(&self.paths, options, |event| {
            written = out.event(&event);
            if written.is_ok() { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
        });
        written?;
        Ok(ManuallyDrop::new(program?))
    }
}
