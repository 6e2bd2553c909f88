//! The loop: read an entry, act on it, report what went wrong.

use std::path::PathBuf;
use std::sync::atomic::Ordering;

use super::entry::{self, Action};
use super::input::Input;
use super::workspace::Workspace;
use super::{answers, describe, tools};
use crate::cli::report::{Failure, Reporter, Summary, unless_closed};
use crate::{ErrorKind, LoadOptions};

const GREETING: &str = concat!(
    "lfvm ",
    env!("CARGO_PKG_VERSION"),
    ". End a goal with a dot. `:help` lists the commands; Ctrl-D leaves.\n"
);

pub struct Session<'o> {
    workspace: Workspace,
    input: Input,
    out: &'o mut Reporter,
    is_over: bool,
}

impl<'o> Session<'o> {
    pub fn new(
        paths: Vec<PathBuf>,
        options: LoadOptions,
        out: &'o mut Reporter,
    ) -> Result<Self, Failure> {
        let input = Input::open(options.search.limits.interrupt.clone().unwrap_or_default())?;
        Ok(Self { workspace: Workspace::new(paths, options), input, out, is_over: false })
    }

    pub fn run(mut self) -> Result<(), Failure> {
        self.start()?;
        unless_closed(self.converse())
    }

    fn converse(&mut self) -> Result<(), Failure> {
        while !self.is_over {
            self.forget_interrupt();
            let Some(text) = self.input.entry()? else { break };
            self.forget_interrupt();
            self.act(&text).or_else(|failure| self.survive(failure))?;
        }
        Ok(())
    }

    /// If the files do not load, a person can mend them and reload, but a script cannot.
    fn start(&mut self) -> Result<(), Failure> {
        if !self.input.is_interactive() {
            return self.workspace.reload(self.out).map(drop);
        }
        self.out.print(GREETING)?;
        self.reload().or_else(|failure| {
            self.survive(failure)?;
            Ok(self.out.print("The program is empty; `:reload` tries again.\n")?)
        })
    }

    fn act(&mut self, text: &str) -> Result<(), Failure> {
        let (action, operand) = entry::parse(text).map_err(Failure::Usage)?;
        let Workspace { program, options, .. } = &mut self.workspace;
        match action {
            Action::Solve => {
                answers::offer(program, operand, &options.search, &mut self.input, self.out)
            }
            Action::Type => Ok(self.out.print_terms(&describe::type_of(program, operand)?)?),
            Action::Clauses => Ok(self.out.print_terms(&describe::clauses(program, operand)?)?),
            Action::Add => self.changing(|session| session.add(operand)),
            Action::Load => self.changing(|session| session.load(entry::path(operand))),
            Action::Reload => self.changing(Self::reload),
            Action::Profile => tools::profile(program, operand, &options.search, self.out),
            Action::Trace => tools::trace(program, operand, &options.search, self.out),
            Action::Why => tools::why(program, operand, &options.search, self.out),
            Action::Falsify => tools::falsify(program, operand, &options.search, self.out),
            Action::Help => Ok(self.out.print(&entry::help())?),
            Action::Quit => {
                self.is_over = true;
                Ok(())
            }
        }
    }

    /// Shows each constant as it was reconstructed.
    fn add(&mut self, declarations: &str) -> Result<(), Failure> {
        let known = self.workspace.program.constant_count();
        self.workspace.add(declarations, self.out)?;
        self.input.learn_names(&self.workspace.program, known);
        // They are added even if one is too large to show.
        match describe::constants_after(&self.workspace.program, known) {
            Ok(text) => Ok(self.out.print(&text)?),
            Err(error) => self.survive(error.into()),
        }
    }

    fn load(&mut self, path: PathBuf) -> Result<(), Failure> {
        if self.workspace.has_file(&path) {
            return self.reload();
        }
        self.workspace.load(path, self.out)?;
        self.welcome_program()
    }

    fn reload(&mut self) -> Result<(), Failure> {
        if self.workspace.reload(self.out)? {
            self.out.print("The declarations added at the prompt are gone.\n")?;
        }
        self.welcome_program()
    }

    fn changing(
        &mut self,
        load: impl FnOnce(&mut Self) -> Result<(), Failure>,
    ) -> Result<(), Failure> {
        load(self).or_else(|failure| {
            self.survive(failure)?;
            Ok(self.out.print("The program is unchanged.\n")?)
        })
    }

    fn welcome_program(&mut self) -> Result<(), Failure> {
        self.input.learn_names(&self.workspace.program, 0);
        Ok(self.out.summary(&Summary::new(&self.workspace.program, None))?)
    }

    /// Reports a failure. Only one to write ends the session.
    fn survive(&self, failure: Failure) -> Result<(), Failure> {
        if let Failure::Output(_) = failure {
            return Err(failure);
        }
        let is_interrupt =
            matches!(&failure, Failure::Program(it) if it.kind() == ErrorKind::Interrupted);
        if is_interrupt && self.input.is_interactive() {
            // The terminal has echoed `^C`.
            self.out.print("\n")?;
        }
        Ok(self.out.failure(&failure)?)
    }

    fn forget_interrupt(&self) {
        if let Some(flag) = &self.workspace.options.search.limits.interrupt {
            flag.store(false, Ordering::Relaxed);
        }
    }
}
