//! The server's standard input.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use lfvm_compiler::syntax::declaration_end;

use super::Halt;
use crate::Error;
use crate::cli::lines::{Line, Lines};

pub struct Console(Lines);

impl Console {
    pub fn open(is_interrupted: Arc<AtomicBool>) -> Result<Self, Error> {
        Lines::open(is_interrupted).map(Self)
    }

    pub fn forget_interrupt(&self) {
        self.0.forget_interrupt();
    }

    pub fn line(&self) -> Result<String, Halt> {
        match self.0.next() {
            Line::Text(line) => Ok(line.strip_suffix('\n').unwrap_or(&line).to_owned()),
            Line::Cancelled => Err(Halt::Interrupt),
            Line::End => Err(Halt::Exit),
        }
    }

    /// The next line that is not blank.
    pub fn command(&self) -> Result<String, Halt> {
        loop {
            let line = self.line()?;
            if !line.trim().is_empty() {
                return Ok(line);
            }
        }
    }

    /// A declaration or a goal: the text up to its dot, or up to a `%.` that ends a line. The rest
    /// of the last line is dropped. `None` if a `%.` is all that there is.
    pub fn phrase(&self) -> Result<Option<String>, Halt> {
        let mut text = String::new();
        loop {
            let line = self.line()?;
            text.extend([&line, "\n"]);
            if line.contains('.')
                && let Some(end) = declaration_end(&text)
            {
                text.truncate(end);
                return Ok(Some(text));
            }
            if let Some(before) = text.trim_end().strip_suffix("%.") {
                return Ok((!before.trim().is_empty()).then(|| before.to_owned()));
            }
        }
    }
}
