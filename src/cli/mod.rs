//! The command line: one module for each command, and what they share.

mod check;
mod compile;
mod completions;
mod console;
mod disasm;
mod exhaustion;
mod export;
mod falsify;
mod flags;
mod interrupt;
mod json;
mod lines;
mod lsp;
mod outputs;
mod profile;
mod query;
mod repl;
mod report;
mod run;
mod server;
mod status;
mod streams;
mod system;
mod text;
mod trace;

use std::ffi::OsString;
use std::mem::ManuallyDrop;
use std::ops::ControlFlow;
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::{env, io};

use clap::{Args, CommandFactory, Parser, Subcommand};
use lfvm_compiler::source::visible;

use crate::output::Originals;
use crate::{LoadOptions, Program};
use report::{Failure, Format, Reporter, USAGE_EXIT_CODE, unless_closed};
pub use system::Allocator;

const AFTER_HELP: &str = "\
Examples:
  lfvm run examples/mini-ml.elf
  lfvm query 'of (lam [x] x) T' examples/mini-ml.elf
  lfvm compile examples/mini-ml.elf -o mini-ml.lfo

Exit codes:
  0  done
  1  the input is rejected, a %query count is wrong, the goal has no solution,
     or a counterexample was found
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
    Falsify(falsify::Falsify),
    Repl(repl::Repl),
    Trace(trace::Trace),
    Profile(profile::Profile),
    Disasm(disasm::Disasm),
    Export(export::Export),
    Server(server::Server),
    Lsp(lsp::Lsp),
    Completions(completions::Completions),
}

/// Runs the command that the arguments of the process name.
pub fn main() -> ExitCode {
    exhaustion::guarded(|| {
        Cli::try_parse_from(arguments()).map_or_else(usage, |cli| execute(cli.command))
    })
}

/// Under the name of Twelf's server, the command `server` is understood.
fn arguments() -> impl Iterator<Item = OsString> {
    let mut arguments = env::args_os();
    let name = arguments.next();
    let stem = name.as_ref().and_then(|name| Path::new(name).file_stem());
    let command = stem.is_some_and(|stem| stem == "twelf-server").then(|| "server".into());
    name.into_iter().chain(command).chain(arguments)
}

/// Prints the help, the version, or what is wrong with the arguments.
fn usage(error: clap::Error) -> ExitCode {
    // The message quotes arguments among its colours, so they are escaped before it is made.
    let shown = arguments().map(|it| visible::line(&it.to_string_lossy()).into_owned());
    let error = Cli::try_parse_from(shown).err().unwrap_or(error);
    let styled = error.render();
    let text = |is_colored| if is_colored { styled.ansi().to_string() } else { styled.to_string() };
    if error.use_stderr() {
        let _ = streams::write(io::stderr(), text(streams::wants_color(&io::stderr())).as_bytes());
        return ExitCode::from(USAGE_EXIT_CODE);
    }
    let text = text(streams::wants_color(&io::stdout()));
    Reporter::scope(Format::TEXT, |_| unless_closed(streams::write(io::stdout(), text.as_bytes())))
}

fn execute(command: Command) -> ExitCode {
    match command {
        Command::Run(run) => Reporter::scope(run.format, |out| run.execute(out)),
        Command::Check(check) => Reporter::scope(check.format, |out| check.execute(out)),
        Command::Compile(compile) => Reporter::scope(compile.format, |out| compile.execute(out)),
        Command::Query(query) => Reporter::scope(query.format, |out| query.execute(out)),
        Command::Falsify(falsify) => Reporter::scope(falsify.format, |out| falsify.execute(out)),
        Command::Repl(repl) => Reporter::scope(Format::TEXT, |out| repl.execute(out)),
        Command::Trace(trace) => Reporter::scope(trace.format, |out| trace.execute(out)),
        Command::Profile(profile) => Reporter::scope(profile.format, |out| profile.execute(out)),
        Command::Disasm(disasm) => Reporter::scope(Format::TEXT, |out| disasm.execute(out)),
        Command::Export(export) => Reporter::scope(Format::TEXT, |out| export.execute(out)),
        Command::Server(server) => {
            Reporter::scope(Format::TEXT, |_| unless_closed(server.execute()))
        }
        Command::Lsp(lsp) => lsp.execute(),
        Command::Completions(completions) => {
            Reporter::scope(Format::TEXT, |out| completions.execute(Cli::command(), out))
        }
    }
}

#[derive(Args)]
struct Inputs {
    /// Source and .cfg files to load in order, after at most one .lfo file; `-` is standard input
    #[arg(value_name = "INPUT", required = true)]
    paths: Vec<PathBuf>,
}

impl Inputs {
    fn originals<'o>(&'o self, program: &'o Program) -> Originals<'o> {
        Originals::new(program, self.paths.iter().map(PathBuf::as_path))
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
