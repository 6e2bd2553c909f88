//! Watching searches and keeping count.

mod clock;
mod cost;
mod counters;
mod frames;
mod ports;
mod premises;
mod repeats;
mod selections;
mod tree;

use lfvm_compiler::lf::ConstId;
use lfvm_vm::{Machine, Stop};

use self::clock::Clock;
pub use self::cost::Cost;
pub use self::counters::{
    Counters, FamilyCounts, RepeatedGoal, RepeatedPremises, Rule, RuleCounts,
};
use self::ports::{Recorder, SearchState};
pub use self::tree::{Label, Node};
use super::Report;
use crate::search::{Problem, Watcher};
use crate::{Program, Statistics};

/// Adds up the work of the searches that it watches, which are all in one program.
#[derive(Default)]
pub struct Profiler {
    counters: Counters,
    clock: Clock,
    search: SearchState,
    /// Of the conjuncts that wait for it.
    outer: Vec<SearchState>,
}

impl Profiler {
    /// `None` if no search was watched.
    pub fn report<'p>(&self, program: &'p Program) -> Option<Report<'p>> {
        (self.counters.searches > 0).then(|| Report::new(&self.counters, program))
    }

    fn recorder<'r>(&'r mut self, problem: &'r Problem) -> Recorder<'r> {
        let Self { counters, clock, search, .. } = self;
        Recorder { problem, counters, clock, search }
    }
}

impl Watcher for Profiler {
    fn begin(&mut self, _: &Problem, _: &Machine) {
        self.outer.push(std::mem::take(&mut self.search));
    }

    fn conclude(&mut self, statistics: Statistics) {
        self.counters.searches += 1;
        self.counters.solutions += statistics.solutions;
    }

    fn advance(&mut self, problem: &mut Problem, machine: &mut Machine) -> Result<bool, Stop> {
        // The time between two solutions is not the search's.
        self.clock.lap();
        let outcome = machine.next_observed(&mut self.recorder(problem));
        let nanoseconds = self.clock.lap();
        let running = machine.path().next().map(|goal| goal.slot);
        self.recorder(problem).charge(running, nanoseconds, machine.counts().cells_allocated);
        if outcome == Ok(true) {
            self.search.derivation.answer();
        }
        outcome
    }

    fn end(&mut self, problem: &Problem, machine: &Machine) {
        self.recorder(problem).abandon(machine);
        let outer = self.outer.pop().unwrap_or_default();
        let SearchState { selections, repeats, steps, .. } =
            std::mem::replace(&mut self.search, outer);
        selections.settle(&mut self.counters, &problem.program.signature, problem.goal.moment);
        self.counters.add_counts(machine.counts());
        for (family, table) in machine.table_counts() {
            self.counters.add_table(ConstId(family.0), table);
        }

        let scale = steps as f64 / repeats.examined as f64;
        self.counters.repeated_goals.extend(repeats.worst().map(|tally| RepeatedGoal {
            family: ConstId(tally.family.0),
            text: tally.text.clone(),
            count: tally.count,
            is_exact: repeats.examined == steps && !repeats.has_forgotten,
            calls_each: tally.calls_each,
            calls: steps.min((tally.repeated_calls() as f64 * scale) as u64),
        }));
    }
}
