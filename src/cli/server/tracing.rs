//! Traces and breakpoints, for `Trace.*`.

use std::{fmt, io};

use super::console::Console;
use super::{Halt, required};
use crate::Program;
use crate::cli::streams::say;
use crate::trace::{Filter, Step, StepKind};

const ACTIONS: &str = "\
<newline> - continue with the current settings
n - stop at the next step
s - skip to where this goal succeeds or fails
r - remove all breakpoints, and continue
t - trace everything
u - trace nothing
g - show the goal
";

/// How many symbols of an argument the highest detail shows.
const FULL_SIZE: usize = 1 << 20;

/// Some families and clauses.
#[derive(Default, PartialEq)]
pub enum Selection {
    #[default]
    None,
    Named(Vec<String>),
    All,
}

impl Selection {
    pub fn named(program: &Program, names: &str) -> Result<Self, Halt> {
        let declared = |name| match program.lookup(name) {
            Some(id) => Ok(program.signature.name_of(id).to_owned()),
            None => Err(Halt::Abort(format!("{name} has not been declared\n"))),
        };
        let names = required(names, "identifier")?.split_whitespace();
        names.map(declared).collect::<Result<_, _>>().map(Self::Named)
    }

    fn has(&self, step: &Step) -> bool {
        let clause = step.source.name.as_deref().filter(|_| is_clause(step));
        match self {
            Self::None => false,
            Self::Named(names) => names.iter().any(|it| it == step.family || Some(&**it) == clause),
            Self::All => true,
        }
    }
}

impl fmt::Display for Selection {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::None => f.write_str("None"),
            Self::Named(names) => write!(f, "Some [ {}]", names.join(" ")),
            Self::All => f.write_str("All"),
        }
    }
}

#[derive(Default)]
pub struct Tracing {
    pub traced: Selection,
    pub breakpoints: Selection,
}

/// Where the user has asked a search to stop next.
#[derive(Clone, Copy, Default)]
pub enum Pace {
    #[default]
    Breakpoint,
    NextStep,
    /// At the end of the goal with this number.
    EndOf(u64),
}

impl Tracing {
    pub fn is_on(&self) -> bool {
        self.traced != Selection::None || self.breakpoints != Selection::None
    }

    pub fn filter(detail: usize) -> Filter {
        let size = if detail >= 2 { FULL_SIZE } else { Filter::DEFAULT_SIZE };
        Filter { size, ..Filter::default() }
    }

    /// Shows a step if it is traced, and asks what to do if the search is to stop there.
    pub fn follow(
        &mut self,
        step: &Step,
        pace: &mut Pace,
        detail: usize,
        console: &Console,
    ) -> io::Result<()> {
        let is_end = matches!(
            step.kind,
            StepKind::Exit | StepKind::Fail | StepKind::Answer | StepKind::Wait
        );
        let stops = match *pace {
            Pace::Breakpoint => self.breakpoints.has(step),
            Pace::NextStep => true,
            Pace::EndOf(number) => is_end && step.number == number,
        };
        if stops || self.traced.has(step) && (detail > 0 || is_clause(step)) {
            say(&step.to_string())?;
        }
        if stops {
            *pace = self.ask(step, console)?;
        }
        Ok(())
    }

    fn ask(&mut self, step: &Step, console: &Console) -> io::Result<Pace> {
        loop {
            say("Action (? for help): ")?;
            match console.line().map_err(|_| io::ErrorKind::Interrupted)?.trim() {
                "" => return Ok(Pace::Breakpoint),
                "n" => return Ok(Pace::NextStep),
                "s" => return Ok(Pace::EndOf(step.number)),
                "r" => {
                    self.breakpoints = Selection::None;
                    return Ok(Pace::Breakpoint);
                }
                "t" => self.traced = Selection::All,
                "u" => self.traced = Selection::None,
                "g" => say(&format!("{}.\n", step.goal))?,
                _ => say(ACTIONS)?,
            }
        }
    }
}

fn is_clause(step: &Step) -> bool {
    matches!(step.kind, StepKind::Clause { .. })
}
