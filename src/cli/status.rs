//! The line of progress on standard error. It appears only on a terminal, and only once the
//! command has been busy for a while without writing anything else.

use std::io::{self, IsTerminal, Write};
use std::sync::{Arc, LazyLock, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use crate::progress::Progress;

const PATIENCE: Duration = Duration::from_millis(700);
const REFRESH: Duration = Duration::from_millis(100);
/// Returns to the start of the line and clears it.
const ERASE: &str = "\r\x1b[K";

/// A process has one terminal, and so one of these.
static LINE: LazyLock<Option<Arc<StatusLine>>> = LazyLock::new(StatusLine::start);

struct StatusLine {
    progress: Arc<Progress>,
    screen: Mutex<Screen>,
}

pub struct Screen {
    is_drawn: bool,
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

impl Screen {
    fn erase(&mut self) {
        if std::mem::take(&mut self.is_drawn) {
            let _ = io::stderr().write_all(ERASE.as_bytes());
        }
        self.quiet_since = Instant::now();
    }
}

impl StatusLine {
    fn start() -> Option<Arc<Self>> {
        let is_dumb = std::env::var_os("TERM").is_some_and(|terminal| terminal == "dumb");
        // In a pipeline the terminal is shared with whatever reads the output.
        if is_dumb || !io::stderr().is_terminal() || !io::stdout().is_terminal() {
            return None;
        }
        let screen = Mutex::new(Screen { is_drawn: false, quiet_since: Instant::now() });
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
                    // With wrapping off, a long path cannot spill onto a line that is not erased.
                    let _ = write!(io::stderr(), "{ERASE}\x1b[?7l{text}\x1b[?7h");
                    screen.is_drawn = true;
                }
                Some(_) => {}
            }
        }
    }
}
