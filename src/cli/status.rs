//! The line of progress on standard error. It appears only on a terminal, and only once the
//! command has been busy for a while without writing anything else.

use std::io::{self, IsTerminal, Write};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, LazyLock, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use lfvm_compiler::source::visible;

use super::streams;
use crate::progress::Progress;

const PATIENCE: Duration = Duration::from_millis(700);
const REFRESH: Duration = Duration::from_millis(100);
/// Returns to the start of the line and clears it.
const ERASE: &str = "\r\x1b[K";

/// A process has one terminal, and so one of these.
static LINE: LazyLock<Option<Arc<StatusLine>>> = LazyLock::new(StatusLine::start);
static IS_DRAWN: AtomicBool = AtomicBool::new(false);

struct StatusLine {
    progress: Arc<Progress>,
    screen: Mutex<Screen>,
}

pub struct Screen {
    quiet_since: Instant,
}

/// Where to report progress, if anyone can see it.
pub fn progress() -> Option<Arc<Progress>> {
    LINE.as_ref().map(|line| Arc::clone(&line.progress))
}

/// Takes the line off the terminal, and keeps it off while the result lives.
pub fn clear() -> Option<MutexGuard<'static, Screen>> {
    let mut screen = LINE.as_ref()?.screen.lock().unwrap_or_else(PoisonError::into_inner);
    screen.erase();
    Some(screen)
}

/// Takes the line off the terminal, without allocating or waiting for whoever draws it.
pub fn erase() {
    if IS_DRAWN.swap(false, Ordering::Relaxed) {
        let _ = io::stderr().write_all(ERASE.as_bytes());
    }
}

impl Screen {
    fn erase(&mut self) {
        erase();
        self.quiet_since = Instant::now();
    }
}

impl StatusLine {
    fn start() -> Option<Arc<Self>> {
        // In a pipeline the terminal is shared with whatever reads the output.
        if streams::is_dumb() || !io::stderr().is_terminal() || !io::stdout().is_terminal() {
            return None;
        }
        let screen = Mutex::new(Screen { quiet_since: Instant::now() });
        let line = Arc::new(Self { progress: Arc::default(), screen });
        let shared = Arc::clone(&line);
        std::thread::Builder::new().spawn(move || shared.keep_drawing()).ok().map(|_| line)
    }

    fn keep_drawing(&self) {
        loop {
            std::thread::sleep(REFRESH);
            let mut screen = self.screen.lock().unwrap_or_else(PoisonError::into_inner);
            match self.progress.describe() {
                None => screen.erase(),
                Some(text) if screen.quiet_since.elapsed() > PATIENCE => {
                    let text = visible::line(&text);
                    // With wrapping off, a long path cannot spill onto a line that is not erased.
                    let _ = write!(io::stderr(), "{ERASE}\x1b[?7l{text}\x1b[?7h");
                    IS_DRAWN.store(true, Ordering::Relaxed);
                }
                Some(_) => {}
            }
        }
    }
}
