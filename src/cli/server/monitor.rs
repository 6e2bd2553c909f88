//! All that follows a command's load or search.

use lfvm_vm::{Machine, Stop};

use super::echo::Echo;
use super::timers::Stopwatch;
use crate::search::{Milestone, Problem, Watcher};
use crate::{Program, Statistics};

pub struct Monitor<'m> {
    pub echo: Option<Echo>,
    pub stopwatch: Stopwatch<'m>,
    /// Drives the searches: a tracer, or `()`.
    pub driver: &'m mut dyn Watcher,
}

impl Watcher for Monitor<'_> {
    fn reach(&mut self, program: &Program, milestone: Milestone) {
        self.stopwatch.reach(milestone);
        if let Some(echo) = &mut self.echo {
            echo.reach(program, milestone);
            self.stopwatch.skip();
        }
    }

    fn wants_anonymous(&self) -> bool {
        self.echo.is_some()
    }

    fn begin(&mut self, problem: &Problem, machine: &Machine) {
        self.driver.begin(problem, machine);
    }

    fn advance(&mut self, problem: &mut Problem, machine: &mut Machine) -> Result<bool, Stop> {
        self.driver.advance(problem, machine)
    }

    fn end(&mut self, problem: &Problem, machine: &Machine) {
        self.driver.end(problem, machine);
    }

    fn conclude(&mut self, statistics: Statistics) {
        self.stopwatch.add_search(statistics.time);
    }
}
