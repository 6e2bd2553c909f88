//! A clock that is cheap enough to ask at every port.
//!
//! Reading the time costs more than an inference. So only a short search is timed port by port;
//! after that, a thread says when to look. Sampling by time, not by the count of ports, finds the
//! rare step that takes long.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread;
use std::time::{Duration, Instant};

const EXACT_READINGS: u64 = 20_000;
/// Waking the thread costs hundreds of inferences, so the period grows with the time sampled so
/// far, from the shortest to the longest.
const SHORTEST_PERIOD: Duration = Duration::from_micros(250);
const LONGEST_PERIOD: Duration = Duration::from_millis(2);
const PERIODS_SO_FAR: u32 = 100;

pub struct Clock {
    last: Instant,
    /// What had run since the last lap when the clock was paused.
    carried: Duration,
    readings: u64,
    is_sampling: bool,
    /// Stays set until sampling starts.
    is_due: Arc<AtomicBool>,
}

impl Default for Clock {
    fn default() -> Self {
        let is_due = Arc::new(AtomicBool::new(true));
        Self {
            last: Instant::now(),
            carried: Duration::ZERO,
            readings: 0,
            is_sampling: false,
            is_due,
        }
    }
}

impl Clock {
    /// Whether it is time for a lap.
    #[inline(always)]
    pub fn is_due(&self) -> bool {
        self.is_due.load(Ordering::Relaxed)
    }

    /// The nanoseconds since the last lap.
    #[cold]
    pub fn lap(&mut self) -> u64 {
        self.readings += 1;
        if self.readings == EXACT_READINGS {
            self.is_sampling = self.start_ticking();
        }
        self.is_due.store(!self.is_sampling, Ordering::Relaxed);
        let earlier = std::mem::replace(&mut self.last, Instant::now());
        (self.last - earlier + std::mem::take(&mut self.carried)).as_nanos() as u64
    }

    /// A lap, if one is due. Otherwise the time goes to the next: a pause is no sample, or else
    /// what runs just before each solution would be charged for all that came before it.
    pub fn pause(&mut self) -> u64 {
        if self.is_due() {
            return self.lap();
        }
        self.carried += self.last.elapsed();
        0
    }

    /// Leaves out the time since the pause, and any sample that fell in it.
    pub fn resume(&mut self) {
        self.is_due.store(!self.is_sampling, Ordering::Relaxed);
        self.last = Instant::now();
    }

    /// The thread ends once the clock is dropped.
    fn start_ticking(&self) -> bool {
        let (flag, start) = (Arc::downgrade(&self.is_due), Instant::now());
        let tick = move || {
            while let Some(is_due) = flag.upgrade() {
                is_due.store(true, Ordering::Relaxed);
                let period = start.elapsed() / PERIODS_SO_FAR;
                thread::sleep(period.clamp(SHORTEST_PERIOD, LONGEST_PERIOD));
            }
        };
        thread::Builder::new().spawn(tick).is_ok()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_pause_between_samples_leaves_its_time_to_the_next() {
        let mut clock = Clock { is_sampling: true, ..Clock::default() };
        clock.resume();
        clock.carried = Duration::from_secs(1);
        assert_eq!(clock.pause(), 0);
        clock.resume();
        assert!(clock.lap() >= 1_000_000_000);
        assert_eq!(clock.carried, Duration::ZERO);
    }
}
