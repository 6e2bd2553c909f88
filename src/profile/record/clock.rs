//! A clock that is cheap enough to ask at every port.
//!
//! Reading the time costs more than an inference. So only a short search is timed port by port;
//! after that, a thread says when to look. Sampling by time, not by the count of ports, finds the
//! rare step that takes long.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread;
use std::time::{Duration, Instant};

const EXACT_READINGS: u64 = 100_000;
const PERIOD: Duration = Duration::from_micros(250);

pub struct Clock {
    last: Instant,
    readings: u64,
    is_sampling: bool,
    /// Stays set until sampling starts.
    is_due: Arc<AtomicBool>,
}

impl Default for Clock {
    fn default() -> Self {
        let is_due = Arc::new(AtomicBool::new(true));
        Self { last: Instant::now(), readings: 0, is_sampling: false, is_due }
    }
}

impl Clock {
    /// The nanoseconds since the last lap, or 0 if no sample is due.
    pub fn sample(&mut self) -> u64 {
        if self.is_due.load(Ordering::Relaxed) { self.lap() } else { 0 }
    }

    /// The nanoseconds since the last lap.
    pub fn lap(&mut self) -> u64 {
        self.readings += 1;
        if self.readings == EXACT_READINGS {
            self.is_sampling = self.start_ticking();
        }
        self.is_due.store(!self.is_sampling, Ordering::Relaxed);
        let earlier = std::mem::replace(&mut self.last, Instant::now());
        (self.last - earlier).as_nanos() as u64
    }

    /// The thread ends once the clock is dropped.
    fn start_ticking(&self) -> bool {
        let flag = Arc::downgrade(&self.is_due);
        let tick = move || {
            while let Some(is_due) = flag.upgrade() {
                is_due.store(true, Ordering::Relaxed);
                thread::sleep(PERIOD);
            }
        };
        thread::Builder::new().spawn(tick).is_ok()
    }
}
