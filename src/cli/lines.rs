//! Lines of standard input, with a wait for them that Ctrl-C can end.

use std::io::{self, BufRead};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};
use std::thread;
use std::time::Duration;

use lfvm_compiler::source::decode;

/// How long an interrupt can go unnoticed.
const PATIENCE: Duration = Duration::from_millis(20);

pub enum Line {
    Text(String),
    /// By Ctrl-C.
    Cancelled,
    /// On a terminal, more may follow.
    End,
}

impl Line {
    /// Waits for the next one, whatever signals come.
    pub fn read() -> io::Result<Self> {
        let mut bytes = Vec::new();
        let length = io::stdin().lock().read_until(b'\n', &mut bytes)?;
        Ok(if length == 0 { Self::End } else { Self::Text(decode(bytes)) })
    }
}

/// Whatever reads standard input must do so through this, once it is set.
static OPENED: OnceLock<Lines> = OnceLock::new();

#[derive(Clone)]
pub struct Lines {
    lines: Arc<Mutex<Receiver<Line>>>,
    is_interrupted: Arc<AtomicBool>,
}

impl Lines {
    /// A signal does not end a read, so another thread does the reading.
    pub fn open(is_interrupted: Arc<AtomicBool>) -> Result<Self, crate::Error> {
        let (sender, lines) = mpsc::sync_channel(0);
        let read = move || while Line::read().is_ok_and(|line| sender.send(line).is_ok()) {};
        thread::Builder::new().spawn(read).map_err(|cause| {
            crate::Error::new(crate::ErrorKind::Limit, format!("cannot start a thread: {cause}"))
        })?;
        let opened = Self { lines: Arc::new(Mutex::new(lines)), is_interrupted };
        Ok(OPENED.get_or_init(|| opened).clone())
    }

    pub fn opened() -> Option<&'static Self> {
        OPENED.get()
    }

    pub fn forget_interrupt(&self) {
        self.is_interrupted.store(false, Ordering::Relaxed);
    }

    /// With its line end, if it has one. Each is cancelled until the interrupt is forgotten.
    pub fn next(&self) -> Line {
        while !self.is_interrupted.load(Ordering::Relaxed) {
            match self.lines.lock().unwrap_or_else(PoisonError::into_inner).recv_timeout(PATIENCE) {
                Ok(line) => return line,
                Err(RecvTimeoutError::Disconnected) => return Line::End,
                Err(RecvTimeoutError::Timeout) => {}
            }
        }
        Line::Cancelled
    }
}
