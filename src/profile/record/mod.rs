//! Watching searches and keeping count.

mod clock;
mod cost;
mod counters;
mod frames;
mod lookups;
mod memo;
mod ports;
mod premises;
mod recorder;
mod repeats;
mod selections;
mod tree;

use lfvm_compiler::lf::ConstId;
use lfvm_vm::{Machine, Stop};

pub use self::cost::Cost;
pub use self::counters::{
    Counters, FamilyCounts, RepeatedGoal, RepeatedPremises, Rule, RuleCounts,
};
use self::recorder::{Recorder, Recording, SearchState};
pub use self::tree::{Label, Node};
use super::Report;
use crate::search::{Problem, Watcher};
use crate::{Program, Statistics};

/// Adds up the work of the searches that it watches, which are all in one program.
#[derive(Default)]
pub struct Profiler {
    recorder: Recorder,
    machines: u64,
    /// Of the conjuncts that wait for it.
    outer: Vec<SearchState>,
}

impl Profiler {
    /// `None` if no search was watched.
    pub fn report(mut self, program: &Program) -> Option<Report<'_>> {
        self.recorder.counters.add_up_tree();
        let counters = &self.recorder.counters;
        (counters.searches > 0).then(|| Report::new(counters, program))
    }
}

impl Watcher for Profiler {
    fn begin(&mut self, _: &Problem, _: &Machine) {
        let search = SearchState::new(self.machines);
        self.outer.push(std::mem::replace(&mut self.recorder.search, search));
        self.machines += 1;
    }

    fn conclude(&mut self, statistics: Statistics) {
        self.recorder.counters.searches += 1;
        self.recorder.counters.solutions += statistics.solutions;
    }

    fn advance(&mut self, problem: &mut Problem, machine: &mut Machine) -> Result<bool, Stop> {
        let recorder = &mut self.recorder;
        // The time between two solutions is not the search's.
        recorder.clock.resume();
        let outcome = machine.next_observed_inline(&mut Recording { recorder, problem });
        let nanoseconds = recorder.clock.pause();
        let running = machine.path().next().map(|goal| goal.slot);
        recorder.charge_time(running, nanoseconds);
        recorder.charge_heap(running, machine.counts().cells_allocated);
        if outcome == Ok(true) {
            recorder.search.derivation.answer();
        }
        outcome
    }

    fn end(&mut self, problem: &Problem, machine: &Machine) {
        self.recorder.abandon(machine);
        let Recorder { counters, search, .. } = &mut self.recorder;
        let SearchState { selections, repeats, steps, .. } =
            std::mem::replace(search, self.outer.pop().unwrap_or_default());
        selections.settle(counters, &problem.program.signature, problem.goal.moment);
        counters.add_counts(machine.counts());
        for (family, table) in machine.table_counts() {
            counters.add_table(ConstId(family.0), table);
        }

        let scale = steps as f64 / repeats.examined as f64;
        counters.repeated_goals.extend(repeats.worst().map(|tally| RepeatedGoal {
            family: ConstId(tally.family.0),
            text: tally.text.clone(),
            count: tally.count,
            is_exact: repeats.examined == steps && !repeats.has_forgotten,
            calls_each: tally.calls_each,
            calls: steps.min((tally.repeated_calls() as f64 * scale) as u64),
        }));
    }
}
