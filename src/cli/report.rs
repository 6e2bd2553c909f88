//! Where output goes, and how a command's outcome becomes an exit code.

use std::io;
use std::path::Path;
use std::process::ExitCode;

use clap::Args;
use lfvm_compiler::source::visible;
use serde::Serialize;

use super::{exhaustion, json, streams, text};
use crate::trace::Step;
use crate::{Diagnostic, ErrorKind, Event, Program, Theorems};

pub const USAGE_EXIT_CODE: u8 = 2;
pub const LIMIT_EXIT_CODE: u8 = 3;
/// The exit code that shells give a process that a closed pipe ended.
const CLOSED_PIPE_EXIT_CODE: u8 = 141;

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
    /// A counterexample has been shown.
    Refuted,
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
            // What was still to come might have been rejected.
            Self::Output(error) if streams::is_closed(error) => CLOSED_PIPE_EXIT_CODE,
            Self::Usage(_) | Self::Output(_) => USAGE_EXIT_CODE,
            Self::Refuted => 1,
            Self::Program(error) => match error.kind() {
                ErrorKind::Usage | ErrorKind::Io | ErrorKind::Damaged => USAGE_EXIT_CODE,
                ErrorKind::Limit => LIMIT_EXIT_CODE,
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
        exhaustion::report_in(format);
        super::console::write_in(format);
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
        self.print_terms(&rendered)
    }

    /// Like [`Reporter::print`], for text whose lines may be broken.
    pub fn print_terms(&self, text: &str) -> io::Result<()> {
        if self.format.json { streams::say_json(text) } else { streams::say_terms(text) }
    }

    pub fn step(&self, step: &Step) -> io::Result<()> {
        self.print(&if self.format.json { json::step(step) } else { step.to_string() })
    }

    pub fn summary(&self, summary: &Summary) -> io::Result<()> {
        self.print(&if self.format.json { json::summary(summary) } else { text::summary(summary) })
    }

    /// The text must be in the format of the command.
    pub fn print(&self, text: &str) -> io::Result<()> {
        if self.format.json { streams::say_json(text) } else { streams::say(text) }
    }

    pub fn failure(&self, failure: &Failure) -> io::Result<()> {
        match failure {
            Failure::Program(error) => {
                return error.diagnostics().iter().try_for_each(|error| self.diagnostic(error));
            }
            Failure::Usage(message) if self.format.json => self.print(&json::error(message))?,
            Failure::Usage(message) => {
                streams::remark(&format!("error: {}\n", visible::line(message)))
            }
            Failure::Refuted => {}
            Failure::Output(error) if streams::is_closed(error) => {}
            Failure::Output(error) => {
                streams::remark(&format!("error: cannot write to standard output: {error}\n"));
            }
        }
        Ok(())
    }

    pub fn diagnostic(&self, diagnostic: &Diagnostic) -> io::Result<()> {
        if self.format.json {
            return self.print(&json::diagnostic(diagnostic));
        }
        streams::complain(diagnostic);
        Ok(())
    }
}

/// For output that comes once the verdict is known, which a reader that leaves cannot change.
pub fn unless_closed(written: Result<(), impl Into<Failure>>) -> Result<(), Failure> {
    match written.map_err(Into::into) {
        Err(Failure::Output(error)) if streams::is_closed(&error) => Ok(()),
        outcome => outcome,
    }
}
