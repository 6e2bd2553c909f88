//! Where the time of loads and searches has gone, for `Timers.*`.

use std::fmt;
use std::time::{Duration, Instant};

use crate::search::Milestone;

#[derive(Default)]
pub struct Timers {
    /// With reading and parsing.
    reconstruction: Duration,
    /// Of modes and claims, with the prover.
    checking: Duration,
    solving: Duration,
}

impl Timers {
    pub fn start(&mut self) -> Stopwatch<'_> {
        Stopwatch { timers: self, lap: Instant::now() }
    }
}

impl fmt::Display for Timers {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { reconstruction, checking, solving } = *self;
        [
            ("Reconstruction", reconstruction),
            ("Checking", checking),
            ("Solving", solving),
            ("Total", reconstruction + checking + solving),
        ]
        .iter()
        .try_for_each(|(name, time)| writeln!(f, "{name:14}: Real = {:10.6}", time.as_secs_f64()))
    }
}

/// Times one command.
pub struct Stopwatch<'t> {
    timers: &'t mut Timers,
    lap: Instant,
}

impl Stopwatch<'_> {
    pub fn reach(&mut self, milestone: Milestone) {
        match milestone {
            Milestone::Anonymous(_) | Milestone::Reconstructed => {
                self.timers.reconstruction += self.lap.elapsed()
            }
            Milestone::Accepted(_) => self.timers.checking += self.lap.elapsed(),
            // A search times itself.
            _ => {}
        }
        self.skip();
    }

    /// Leaves out the time since the last milestone.
    pub fn skip(&mut self) {
        self.lap = Instant::now();
    }

    pub fn add_search(&mut self, time: Duration) {
        self.timers.solving += time;
    }
}
