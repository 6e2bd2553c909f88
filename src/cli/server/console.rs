//! The server's standard input and output.

use std::io::{self, BufRead, Write};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::thread;
use std::time::Duration;

use lfvm_compiler::source::decode;
use lfvm_compiler::syntax::declaration_end;

use super::Halt;

/// How long an interrupt can go unnoticed while the server waits for input.
const PATIENCE: Duration = Duration::from_millis(50);

pub fn say(text: &str) -> io::Result<()> {
    let mut stdout = io::stdout().lock();
    stdout.write_all(text.as_bytes())?;
    stdout.flush()
}

pub struct Console {
    lines: Receiver<String>,
    is_interrupted: Arc<AtomicBool>,
}

impl Console {
    /// A signal does not end a read, so another thread does the reading.
    pub fn open(is_interrupted: Arc<AtomicBool>) -> Self {
        let (sender, lines) = mpsc::sync_channel(0);
        thread::spawn(move || {
            let mut lines = io::stdin().lock().split(b'\n').map_while(Result::ok);
            lines.try_for_each(|line| sender.send(decode(line)))
        });
        Self { lines, is_interrupted }
    }

    pub fn forget_interrupt(&self) {
        self.is_interrupted.store(false, Ordering::Relaxed);
    }

    pub fn line(&self) -> Result<String, Halt> {
        while !self.is_interrupted.load(Ordering::Relaxed) {
            match self.lines.recv_timeout(PATIENCE) {
                Ok(line) => return Ok(line),
                Err(RecvTimeoutError::Disconnected) => return Err(Halt::Exit),
                Err(RecvTimeoutError::Timeout) => {}
            }
        }
        Err(Halt::Interrupt)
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
