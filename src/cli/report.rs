//! Where output goes, and how a command's outcome becomes an exit code.

use std::io::{self, IsTerminal, Write};
use std::path::Path;
use std::process::ExitCode;

use clap::Args;
use serde::Serialize;

use super::{json, status, text};
use crate::trace::Step;
use crate::{Diagnostic, ErrorKind, Event, Program, Theorems};

#[derive(Args, Clone, Copy)]
pub struct Format {
    /// Write JSON Lines on standard output, and nothing else there
    #[arg(long)]
    pub json: bool,
}

impl Format {
    pub const TEXT: Self = Self { json: false };
}

pub enum Failure {
    Program(crate::Error),
    Usage(String),
    Output(io::Error),
}

impl From<crate::Error> for Failure {
    fn from(error: crate::Error) -> Self {
        Self::Program(error)
    }
}

impl From<io::Error> for Failure {
    fn from(error: io::Error) -> Self {
        Self::Output(error)
    }
}

impl Failure {
    fn exit_code(&self) -> u8 {
        match self {
            // The reader has seen all that it wants, as with `lfvm run ... | head`.
            Self::Output(error) if error.kind() == io::ErrorKind::BrokenPipe => 0,
            Self::Usage(_) | Self::Output(_) => 2,
            Self::Program(error) => match error.kind() {
                ErrorKind::Usage | ErrorKind::Io | ErrorKind::Damaged => 2,
                ErrorKind::Limit => 3,
                ErrorKind::Interrupted => super::interrupt::EXIT_CODE,
                _ => 1,
            },
        }
    }
}

/// What `check` and `compile` end with.
#[derive(Serialize)]
pub struct Summary {
    pub constants: usize,
    pub queries: usize,
    #[serde(with = "TheoremsJson")]
    pub theorems: Theorems,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub output: Option<String>,
}

#[derive(Serialize)]
#[serde(remote = "Theorems")]
struct TheoremsJson {
    checked: usize,
    trusted: usize,
    skipped: usize,
    unproved: usize,
}

impl Summary {
    pub fn new(program: &Program, output: Option<&Path>) -> Self {
        Self {
            constants: program.constant_count(),
            queries: program.query_count(),
            theorems: program.theorems(),
            output: output.map(|path| path.display().to_string()),
        }
    }
}

/// Writes each event as it happens.
pub struct Reporter {
    format: Format,
    transcript: text::Transcript,
}

impl Reporter {
    /// Runs a command and reports how it failed, if it did.
    pub fn scope(
        format: Format,
        command: impl FnOnce(&mut Self) -> Result<(), Failure>,
    ) -> ExitCode {
        let mut reporter = Self { format, transcript: text::Transcript::default() };
        let Err(failure) = command(&mut reporter) else { return ExitCode::SUCCESS };
        // If the explanation cannot be written either, the exit code is all that is left.
        let _ = reporter.failure(&failure);
        ExitCode::from(failure.exit_code())
    }

    pub fn event(&mut self, event: &Event) -> io::Result<()> {
        let rendered = match event {
            Event::Warning(warning) => return self.diagnostic(warning),
            _ if self.format.json => json::event(event),
            _ => self.transcript.event(event),
        };
        self.print(&rendered)
    }

    pub fn step(&self, step: &Step) -> io::Result<()> {
        self.print(&if self.format.json { json::step(step) } else { step.to_string() })
    }

    pub fn summary(&self, summary: &Summary) -> io::Result<()> {
        self.print(&if self.format.json { json::summary(summary) } else { text::summary(summary) })
    }

    pub fn print(&self, text: &str) -> io::Result<()> {
        let _screen = status::clear();
        let mut stdout = io::stdout().lock();
        stdout.write_all(text.as_bytes())?;
        stdout.flush()
    }

    pub fn failure(&self, failure: &Failure) -> io::Result<()> {
        match failure {
            Failure::Program(error) => {
                error.diagnostics().iter().try_for_each(|error| self.diagnostic(error))
            }
            Failure::Usage(message) if self.format.json => self.print(&json::usage_error(message)),
            Failure::Usage(message) => writeln!(io::stderr(), "error: {message}"),
            Failure::Output(error) if error.kind() != io::ErrorKind::BrokenPipe => {
                writeln!(io::stderr(), "error: cannot write to standard output: {error}")
            }
            Failure::Output(_) => Ok(()),
        }
    }

    pub fn diagnostic(&self, diagnostic: &Diagnostic) -> io::Result<()> {
        if self.format.json {
            return self.print(&json::diagnostic(diagnostic));
        }
        let rendered =
            if wants_color() { format!("{diagnostic:#}\n\n") } else { format!("{diagnostic}\n\n") };
        let _screen = status::clear();
        // Answers still matter to a user who has closed standard error.
        let _ = io::stderr().write_all(rendered.as_bytes());
        Ok(())
    }
}

fn wants_color() -> bool {
    let is_set = |name| std::env::var_os(name).is_some_and(|value| !value.is_empty());
    let is_dumb = std::env::var_os("TERM").is_some_and(|terminal| terminal == "dumb");
    !is_set("NO_COLOR") && (is_set("CLICOLOR_FORCE") || io::stderr().is_terminal() && !is_dumb)
}
