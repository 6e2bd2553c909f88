//! `lfvm lsp`: the Language Server Protocol.
//!
//! | Module | Job |
//! |---|---|
//! | `transport`, `session` | Messages, and which code answers each |
//! | `text`, `uri` | The client's positions and names of files |
//! | `configuration`, `workspace` | Which files are checked together, and what is published |
//! | `analysis`, `jobs` | Checking them again from the first change, and searching meanwhile |
//! | `index`, `walk` | What each name in the text refers to |
//! | `view` and the rest | The answers to requests |

mod actions;
mod analysis;
mod completion;
mod configuration;
mod hover;
mod index;
mod jobs;
mod rename;
mod session;
mod symbols;
mod text;
mod transport;
mod uri;
mod view;
mod walk;
mod workspace;

use std::process::ExitCode;
use std::time::Duration;

use clap::Args;

use super::flags::seconds;
use crate::{LoadOptions, Queries};

/// Serve an editor by the Language Server Protocol, on standard input and output
#[derive(Args)]
#[command(after_help = "Example:\n  lfvm lsp --unsafe")]
pub struct Lsp {
    /// Allow %trustme, %thaw and %assert
    #[arg(long = "unsafe")]
    allow_unsafe: bool,
    /// Bound the time of each %solve and %prove, which later declarations wait for
    #[arg(long, value_name = "SECONDS", value_parser = seconds, default_value = "2")]
    timeout: Duration,
    /// Has no effect; some clients pass it
    #[arg(long)]
    stdio: bool,
}

impl Lsp {
    pub fn execute(&self) -> ExitCode {
        let Self { allow_unsafe, timeout, .. } = *self;
        let mut options =
            LoadOptions { queries: Queries::Skip, allow_unsafe, ..LoadOptions::default() };
        options.search.limits.time = Some(timeout);
        session::serve(options)
    }
}
