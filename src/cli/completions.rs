use clap::{Args, Command};
use clap_complete::Shell;

use super::report::{Failure, Reporter, unless_closed};

const EXAMPLES: &str = "\
Examples:
  lfvm completions bash > ~/.local/share/bash-completion/completions/lfvm
  lfvm completions zsh > ~/.zfunc/_lfvm
  lfvm completions fish > ~/.config/fish/completions/lfvm.fish";

/// Print a script that lets a shell complete commands and flags
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Completions {
    /// The shell to write for
    shell: Shell,
}

impl Completions {
    pub fn execute(&self, mut grammar: Command, out: &mut Reporter) -> Result<(), Failure> {
        // Into memory, because the generator panics if a write fails.
        let mut script = Vec::new();
        clap_complete::generate(self.shell, &mut grammar, "lfvm", &mut script);
        unless_closed(out.print(&String::from_utf8_lossy(&script)))
    }
}
