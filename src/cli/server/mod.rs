//! Twelf's server protocol: a command a line, each answered by `%% OK %%` or `%% ABORT %%`.

mod configuration;
mod console;
mod echo;
mod listings;
mod monitor;
mod parameters;
mod session;
mod tex;
mod timers;
mod tracing;
mod transcript;

use std::io;

use clap::Args;

use super::flags::Flags;
use super::interrupt;
use super::report::Failure;
use super::streams::say;
use crate::{ErrorKind, Queries};
use console::Console;
use session::Session;

/// Speak Twelf's server protocol on standard input and output
#[derive(Args)]
#[command(
    after_help = "Example:\n  printf 'loadFile examples/mini-ml.elf\\nquit\\n' | lfvm server"
)]
pub struct Server {
    #[command(flatten)]
    flags: Flags,
}

impl Server {
    pub fn execute(&self) -> Result<(), Failure> {
        let mut options = self.flags.options(Queries::Answer);
        let is_interrupted = interrupt::catch();
        options.search.limits.interrupt = Some(is_interrupted.clone());
        (options.stops_at_first_error, options.demands_proofs) = (true, true);
        let mut session = Session::new(options, Console::open(is_interrupted)?);
        let mut outcome = session.execute("version");
        loop {
            session.console.forget_interrupt();
            match outcome {
                Ok(()) => say("%% OK %%\n")?,
                Err(Halt::Abort(reason)) => say(&format!("{reason}%% ABORT %%\n"))?,
                Err(Halt::Fault(error)) => say(&(session.describe(&error) + "%% ABORT %%\n"))?,
                Err(Halt::Interrupt) => say("\ninterrupt\n%% ABORT %%\n")?,
                Err(Halt::Exit) => return Ok(()),
                Err(Halt::Output(error)) => return Err(error.into()),
            }
            outcome = session.console.command().and_then(|line| session.execute(&line));
        }
    }
}

type Outcome = Result<(), Halt>;

/// Why a command did not end with `%% OK %%`.
#[derive(Debug)]
enum Halt {
    /// It failed, for a reason that is given in whole lines.
    Abort(String),
    /// Likewise, for a fault in what it loaded or searched.
    Fault(crate::Error),
    Interrupt,
    /// It asks the server to exit, or the input has ended.
    Exit,
    Output(io::Error),
}

impl Halt {
    /// A command that cannot be carried out as it is written.
    fn refusal(message: impl std::fmt::Display) -> Self {
        Self::Abort(format!("Server error: {message}\n"))
    }
}

impl From<io::Error> for Halt {
    fn from(error: io::Error) -> Self {
        Self::Output(error)
    }
}

impl From<crate::Error> for Halt {
    fn from(error: crate::Error) -> Self {
        match error.kind() {
            ErrorKind::Interrupted => Self::Interrupt,
            _ => Self::Fault(error),
        }
    }
}

fn say_line(text: impl std::fmt::Display) -> Outcome {
    Ok(say(&format!("{text}\n"))?)
}

/// The first word, and the rest without white space around it.
fn split_word(text: &str) -> (&str, &str) {
    let text = text.trim();
    text.split_once(char::is_whitespace).map_or((text, ""), |(word, rest)| (word, rest.trim()))
}

fn required<'a>(argument: &'a str, what: &str) -> Result<&'a str, Halt> {
    if argument.is_empty() { Err(Halt::refusal(format!("Missing {what}"))) } else { Ok(argument) }
}

fn no_more(arguments: &str) -> Result<(), Halt> {
    if arguments.is_empty() { Ok(()) } else { Err(Halt::refusal("Extraneous arguments")) }
}

fn only_word<'a>(arguments: &'a str, what: &str) -> Result<&'a str, Halt> {
    let (word, rest) = split_word(arguments);
    no_more(rest)?;
    required(word, what)
}
