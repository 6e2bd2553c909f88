//! Watching searches and keeping count.

mod clock;
mod cost;
mod ledger;
mod path;
mod ports;
mod premises;
mod selections;
mod sightings;
mod tree;

use lfvm_compiler::lf::ConstId;
use lfvm_vm::{Machine, Stop};

use self::clock::Clock;
pub use self::cost::Cost;
pub use self::ledger::{FamilyCounts, Ledger, RepeatedGoal, RepeatedPremises, Rule, RuleCounts};
use self::ports::{Recorder, SearchState};
pub use self::tree::{Label, Node};
use super::Report;
use crate::search::{Problem, Watcher};
use crate::{Program, Statistics};

/// Adds up the work of the searches that it watches, which are all in one program.
#[derive(Default)]
pub struct Profiler {
    ledger: Ledger,
    clock: Clock,
    search: SearchState,
    /// Of the stages that wait for it.
    outer: Vec<SearchState>,
}

impl Profiler {
    /// `None` if no search was watched.
    pub fn report<'p>(&self, program: &'p Program) -> Option<Report<'p>> {
        (self.ledger.searches > 0).then(|| Report::new(&self.ledger, program))
    }

    fn recorder<'r>(&'r mut self, problem: &'r Problem) -> Recorder<'r> {
        let Self { ledger, clock, search, .. } = self;
        Recorder { problem, ledger, clock, search }
    }
}

impl Watcher for Profiler {
    fn begin(&mut self, _: &Problem, _: &Machine) {
        self.outer.push(std::mem::take(&mut self.search));
    }

    fn conclude(&mut self, statistics: Statistics) {
        self.ledger.searches += 1;
        self.ledger.solutions += statistics.solutions;
    }

    fn advance(&mut self, problem: &mut Problem, machine: &mut Machine) -> Result<bool, Stop> {
        // The time between two solutions is not the search's.
        self.clock.lap();
        let outcome = machine.next_observed(&mut self.recorder(problem));
        let nanoseconds = self.clock.lap();
        self.recorder(problem).charge(nanoseconds, machine.counts().cells_allocated);
        if outcome == Ok(true) {
            self.search.derivation.answer();
        }
        outcome
    }

    fn end(&mut self, problem: &Problem, machine: &Machine) {
        self.recorder(problem).abandon();
        let outer = self.outer.pop().unwrap_or_default();
        let SearchState { selections, sightings, steps, .. } =
            std::mem::replace(&mut self.search, outer);
        selections.settle(&mut self.ledger, &problem.program.signature, problem.goal.moment);
        self.ledger.add_counts(machine.counts());
        for (family, table) in machine.table_counts() {
            self.ledger.add_table(ConstId(machine.code().family(family).constant), table);
        }

        let scale = steps as f64 / sightings.examined as f64;
        self.ledger.repeated_goals.extend(sightings.worst().map(|sighting| RepeatedGoal {
            family: ConstId(machine.code().family(sighting.goal.family).constant),
            text: sighting.text.clone(),
            count: sighting.count,
            is_exact: sightings.examined == steps && !sightings.has_forgotten,
            calls_each: sighting.calls_each,
            calls: steps.min((sighting.repeated_calls() as f64 * scale) as u64),
        }));
    }
}
