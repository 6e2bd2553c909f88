//! Entries and replies, from a terminal or from a pipe.

use std::collections::VecDeque;
use std::io::{self, IsTerminal};
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use lfvm_compiler::syntax::Progress;

use super::entry::{Reply, progress_of};
use super::terminal::{Response, Terminal};
use crate::Program;
use crate::cli::lines::Line;
use crate::cli::report::Failure;

const PROMPT: &str = "?- ";
const CONTINUATION: &str = "|  ";

pub struct Input {
    terminal: Option<Terminal>,
    /// Lines that were read and not used yet: the rest of a paste, or one that was no reply.
    pending: VecDeque<String>,
}

impl Input {
    pub fn open(is_interrupted: Arc<AtomicBool>) -> Result<Self, Failure> {
        let is_interactive = io::stdin().is_terminal() && io::stdout().is_terminal();
        Ok(Self {
            terminal: is_interactive.then(|| Terminal::open(is_interrupted)).transpose()?,
            pending: VecDeque::new(),
        })
    }

    pub fn is_interactive(&self) -> bool {
        self.terminal.is_some()
    }

    /// To be called when the program has changed but for its first `known` constants.
    pub fn learn_names(&mut self, program: &Program, known: usize) {
        if let Some(terminal) = &mut self.terminal {
            terminal.learn_names(program, known);
        }
    }

    /// The next goal or command; `None` at the end. The end of a pipe also ends an entry.
    pub fn entry(&mut self) -> io::Result<Option<String>> {
        let mut entry = String::new();
        loop {
            let is_first = entry.is_empty();
            let line = match self.line(if is_first { PROMPT } else { CONTINUATION })? {
                Line::Text(line) => line,
                Line::End if is_first => return Ok(None),
                Line::End if !self.is_interactive() => return Ok(Some(entry)),
                Line::End | Line::Cancelled => {
                    entry.clear();
                    continue;
                }
            };
            entry.extend([&line, "\n"]);
            // Only a dot or a comment's end can finish an entry: a long one is not scanned anew
            // for each line.
            if is_first || line.contains(['.', '%']) {
                match progress_of(&entry) {
                    Progress::Blank => entry.clear(),
                    Progress::Unfinished => {}
                    Progress::Finished => break,
                }
            }
        }
        if let Some(terminal) = &mut self.terminal {
            terminal.remember(entry.trim());
        }
        Ok(Some(entry))
    }

    /// What is wanted after an answer. A line that is no reply stays for the next entry.
    pub fn reply(&mut self) -> io::Result<Reply> {
        if let Some(terminal) = &mut self.terminal
            && self.pending.is_empty()
        {
            match terminal.reply()? {
                Response::Key(reply) => return Ok(reply),
                Response::Line(Line::Text(text)) if !text.is_empty() => self.queue(&text),
                Response::Line(_) => return Ok(Reply::Stop),
            }
        }
        let Line::Text(line) = self.line("")? else { return Ok(Reply::Stop) };
        Ok(Reply::of_line(&line).unwrap_or_else(|| {
            self.pending.push_front(line);
            Reply::Stop
        }))
    }

    fn line(&mut self, prompt: &str) -> io::Result<Line> {
        if self.pending.is_empty() {
            match self.terminal.as_mut().map_or_else(Line::read, |it| it.line(prompt))? {
                Line::Text(text) => self.queue(&text),
                other => return Ok(other),
            }
        }
        Ok(Line::Text(self.pending.pop_front().unwrap_or_default()))
    }

    fn queue(&mut self, text: &str) {
        self.pending.extend(text.lines().map(str::to_owned));
    }
}
