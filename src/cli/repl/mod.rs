//! The interactive prompt.

mod answers;
mod complete;
mod describe;
mod entry;
mod input;
mod session;
mod terminal;
mod tools;
mod workspace;

use std::path::PathBuf;

use clap::Args;

use super::flags::Flags;
use super::interrupt;
use super::report::{Failure, Reporter};
use crate::Queries;
use session::Session;

/// Solve goals at a `?-` prompt; the input's own queries are not run
#[derive(Args)]
#[command(after_help = format!(
    "At the prompt:\n{}\nExample:\n  lfvm repl examples/mini-ml.elf",
    entry::help()
))]
pub struct Repl {
    /// Source and .cfg files to load in order, after at most one .lfo file
    #[arg(value_name = "INPUT")]
    paths: Vec<PathBuf>,
    #[command(flatten)]
    flags: Flags,
}

impl Repl {
    pub fn execute(&self, out: &mut Reporter) -> Result<(), Failure> {
        self.paths.iter().try_for_each(|path| workspace::check_is_file(path))?;
        let mut options = self.flags.options(Queries::Skip);
        options.search.limits.interrupt = Some(interrupt::catch());
        Session::new(self.paths.clone(), options, out)?.run()
    }
}
