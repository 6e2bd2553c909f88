//! What can be typed at the prompt, and where it ends.

use std::fmt::Write;
use std::path::PathBuf;

use lfvm_compiler::syntax::{Progress, progress, starts_with_directive};
use rustyline::completion::unescape;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Action {
    Solve,
    Type,
    Clauses,
    Add,
    Load,
    Reload,
    Profile,
    Trace,
    Why,
    Falsify,
    Help,
    Quit,
}

/// What follows the name of a command.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Operand {
    Nothing,
    Name,
    Term,
    File,
    Goal,
    Declaration,
}

impl Operand {
    fn placeholder(self) -> &'static str {
        match self {
            Self::Nothing => "",
            Self::Name => "NAME",
            Self::Term => "TERM",
            Self::File => "FILE",
            Self::Goal => "GOAL.",
            Self::Declaration => "DECLARATION.",
        }
    }

    fn ends_at_dot(self) -> bool {
        matches!(self, Self::Goal | Self::Declaration)
    }
}

pub struct Command {
    pub name: &'static str,
    pub operand: Operand,
    action: Action,
    purpose: &'static str,
}

const fn command(
    name: &'static str,
    operand: Operand,
    action: Action,
    purpose: &'static str,
) -> Command {
    Command { name, operand, action, purpose }
}

/// An abbreviation stands for the first command that it fits.
pub const COMMANDS: &[Command] = &[
    command("type", Operand::Term, Action::Type, "Show a term's type, or a constant's declaration"),
    command("clauses", Operand::Name, Action::Clauses, "List a family's clauses in search order"),
    command("add", Operand::Declaration, Action::Add, "Add a declaration to the program"),
    command("load", Operand::File, Action::Load, "Load one more file"),
    command("reload", Operand::Nothing, Action::Reload, "Load every file afresh"),
    command("profile", Operand::Goal, Action::Profile, "Show where the search spends its work"),
    command("trace", Operand::Goal, Action::Trace, "Show the search step by step"),
    command("why", Operand::Goal, Action::Why, "Explain why a goal has no solution"),
    command("falsify", Operand::Name, Action::Falsify, "Look for a counterexample to a theorem"),
    command("help", Operand::Nothing, Action::Help, "Show this list"),
    command("quit", Operand::Nothing, Action::Quit, "Leave; so does Ctrl-D"),
];

impl Command {
    pub fn find(abbreviation: &str) -> Option<&'static Self> {
        let fits = |command: &&Self| command.name.starts_with(abbreviation);
        COMMANDS.iter().find(fits).filter(|_| !abbreviation.is_empty())
    }

    fn usage(&self) -> String {
        format!(":{} {}", self.name, self.operand.placeholder()).trim_end().into()
    }
}

pub fn help() -> String {
    let mut text = String::new();
    let mut row = |usage: &str, purpose: &str| {
        writeln!(text, "  {usage:<18} {purpose}").expect("writing to a string cannot fail");
    };
    row("GOAL.", "Solve a goal; `D : GOAL.` shows the proof too");
    row(";", "After an answer: the next one; `*` gives all the rest");
    COMMANDS.iter().for_each(|command| row(&command.usage(), command.purpose));
    text + "A command may be cut short, as in `:r`. Tab completes. Ctrl-C stops a search.\n"
}

/// The word after the colon and the text after that, if `text` is a command. No goal starts with
/// a colon.
pub fn split_command(text: &str) -> Option<(&str, &str)> {
    let text = text.trim_start().strip_prefix(':')?;
    Some(text.split_at(text.find(|next: char| !next.is_alphanumeric()).unwrap_or(text.len())))
}

/// Whether the lines typed so far make an entry.
pub fn progress_of(text: &str) -> Progress {
    match split_command(text) {
        Some((name, rest)) => match Command::find(name) {
            Some(command) if command.operand.ends_at_dot() => match progress(rest) {
                Progress::Blank => Progress::Unfinished,
                progress => progress,
            },
            _ => Progress::Finished,
        },
        None if Reply::of_line(text).is_some() => Progress::Finished,
        None => progress(text),
    }
}

/// What an entry asks for and of what, or why it makes no sense.
pub fn parse(text: &str) -> Result<(Action, &str), String> {
    let text = text.trim();
    let Some((name, rest)) = split_command(text) else {
        if Reply::of_line(text).is_some() {
            return Err(format!("`{text}` asks for more answers, but no search is under way"));
        }
        return Ok((if starts_with_directive(text) { Action::Add } else { Action::Solve }, text));
    };
    let command = Command::find(name)
        .ok_or_else(|| format!("there is no command `:{name}`; `:help` lists them"))?;
    let mut operand = rest.trim_start();
    if !command.operand.ends_at_dot() {
        operand = operand.strip_suffix('.').unwrap_or(operand).trim_end();
    }
    if operand.is_empty() != (command.operand == Operand::Nothing) {
        return Err(format!("expected `{}`", command.usage()));
    }
    Ok((command.action, operand))
}

/// A file name as it is typed or completed: bare, quoted or with `\` escapes, and `~` for home.
pub fn path(operand: &str) -> PathBuf {
    let unquoted = |mark| operand.strip_prefix(mark)?.strip_suffix(mark);
    let name = match unquoted('"').or_else(|| unquoted('\'')) {
        Some(name) => name.into(),
        None => unescape(operand, cfg!(unix).then_some('\\')),
    };
    let in_home = name.strip_prefix("~/").and_then(|rest| Some(dirs::home_dir()?.join(rest)));
    in_home.unwrap_or_else(|| name.as_ref().into())
}

/// What the user wants after an answer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reply {
    Next,
    All,
    Stop,
}

impl Reply {
    /// The request for more answers that a line consists of, if it is one.
    pub fn of_line(line: &str) -> Option<Self> {
        match line.trim() {
            ";" => Some(Self::Next),
            "*" => Some(Self::All),
            _ => None,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_goal_or_declaration_ends_at_a_dot_outside_comments() {
        for text in ["p X.", "p\nX. % so", ":add a : type.", ":type a", ":nonsense", ";", "p %."] {
            assert_eq!(progress_of(text), Progress::Finished, "{text}");
        }
        for text in ["p X", "p % so.", "p %{ so.", "%{", ":add", ":trace p", ":a a : type. b"] {
            assert_eq!(progress_of(text), Progress::Unfinished, "{text}");
        }
        assert_eq!(progress_of(" % so.\n%{ . }%"), Progress::Blank);
    }

    #[test]
    fn commands_may_be_cut_short_and_may_end_with_a_dot() {
        assert_eq!(parse(":t  plus."), Ok((Action::Type, "plus")));
        assert_eq!(parse(":tr p X."), Ok((Action::Trace, "p X.")));
        assert_eq!(parse(":q."), Ok((Action::Quit, "")));
        assert_eq!(parse("%solve d : p."), Ok((Action::Add, "%solve d : p.")));
        assert_eq!(parse("%{ so }% p."), Ok((Action::Solve, "%{ so }% p.")));
        assert_eq!(parse(":load"), Err("expected `:load FILE`".into()));
        assert_eq!(parse(":reload a.elf"), Err("expected `:reload`".into()));
    }
}
