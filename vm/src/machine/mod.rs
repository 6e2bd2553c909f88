//! Control: registers, frames, choice points and assumptions around a heap of terms.

mod answer;
mod assumptions;
mod build;
mod call;
mod choice;
mod collect;
mod dispatch;
mod frames;
mod link;
mod matching;
mod observe;
mod proof;
mod recurring;
mod tabling;

use std::sync::Arc;

use lfvm_bytecode_format::{Cell, Code, Entry, List, Register};

use self::assumptions::AssumptionIndex;
use self::call::Fuel;
use self::choice::Choice;
use self::collect::Schedule;
use self::link::Linked;
pub use self::observe::View;
use self::observe::{CodeMap, Goals, Hooks, Observed};
use self::proof::Proof;
use self::recurring::Samples;
pub use self::recurring::{Recurring, Shares};
pub use self::tabling::TableCounts;
use self::tabling::Tables;
use crate::cells::Cells;
use crate::limits::{Attempt, Limits, Spent, Stop};
use crate::observer::{Counts, Observer};
use crate::terms::Terms;

/// One cell for every possible operand, so that no access needs a check.
#[derive(Debug)]
struct Registers(Box<[u64; 1 << Register::BITS]>);

impl Registers {
    fn new() -> Self {
        let words = vec![0; 1 << Register::BITS].into_boxed_slice();
        Self(words.try_into().expect("the length is that of the array"))
    }

    #[inline(always)]
    fn get(&self, register: Register) -> Cell {
        Cell(self.0[usize::from(register)])
    }

    #[inline(always)]
    fn set(&mut self, register: Register, cell: Cell) {
        self.0[usize::from(register)] = cell.0;
    }
}

/// What a goal inherits from the goals before it and around it. A choice point saves all of it.
#[derive(Clone, Copy, Debug)]
struct Context {
    /// The end of the newest frame on the stack; 0 if there is none.
    frame: u32,
    /// How many names are in scope.
    depth: u32,
    /// The list of assumptions in scope, newest first.
    assumptions: Cell,
}

#[derive(Clone, Copy, Debug)]
enum State {
    Ready {
        start: u32,
    },
    /// At a solution, with the query's variables in these registers.
    Solved {
        variables: List,
    },
    Exhausted,
    Stopped(Stop),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Strategy {
    /// `%tabled` has no effect.
    DepthFirst,
    /// Goals of `%tabled` families use tables, for at most so many stages. `%deterministic` has no
    /// effect.
    Tabled { stages: Option<u64> },
}

/// One search for the solutions of one goal.
#[derive(Debug)]
pub struct Machine {
    program: Arc<Linked>,
    state: State,
    terms: Terms,
    registers: Registers,
    context: Context,
    proof: Proof,
    /// Frames, and the arguments that choice points save.
    stack: Cells,
    /// The stack below this belongs to a choice point.
    protected: u32,
    choices: Vec<Choice>,
    assumptions: AssumptionIndex,
    /// The position in the context of the assumption that was entered last.
    running_assumption: u32,
    tables: Tables,
    fuel: Fuel,
    /// The step from which a pause reviews the waiting equations again.
    next_review: u64,
    samples: Samples,
    schedule: Schedule,
    /// These two stay empty unless the search is observed.
    goals: Goals,
    code_map: Option<CodeMap>,
}

impl Machine {
    /// A machine at the start of `entry`, which was compiled into `code`.
    pub fn new(code: Arc<Code>, entry: &Entry, strategy: Strategy, limits: Limits) -> Self {
        let tables = match strategy {
            Strategy::DepthFirst => Tables::default(),
            Strategy::Tabled { stages } => Tables::new(&code, stages),
        };
        let terms = Terms::new(&code, limits);
        Self {
            state: State::Ready { start: entry.start },
            program: Arc::new(Linked::new(&code, entry, strategy)),
            registers: Registers::new(),
            context: Context { frame: 0, depth: 0, assumptions: Cell::NIL },
            proof: Proof::EMPTY,
            stack: Cells::with_room(1 << 10),
            protected: 0,
            choices: Vec::new(),
            assumptions: AssumptionIndex::default(),
            running_assumption: 0,
            tables,
            fuel: Fuel::default(),
            next_review: 0,
            samples: Samples::default(),
            schedule: Schedule::new(&terms),
            terms,
            goals: Goals::default(),
            code_map: None,
        }
    }

    pub fn code(&self) -> &Arc<Code> {
        &self.program.code
    }

    /// Collects garbage before every call. This is for testing the collector.
    pub fn collect_always(&mut self) {
        self.schedule.collect_always();
    }

    /// For machines that take turns under the same limits: goes on from what all of them have
    /// spent, while the others hold so many bytes.
    pub fn catch_up(&mut self, spent: Spent, bytes_elsewhere: u64) {
        self.fuel = Fuel::after(spent.steps);
        (self.terms.meter.spent, self.terms.meter.bytes_elsewhere) = (spent.time, bytes_elsewhere);
    }

    /// Searches on; `false` if there is no further solution. A stopped search stays stopped.
    pub fn next_solution(&mut self) -> Result<bool, Stop> {
        self.advance(&mut ())
    }

    /// Like [`Machine::next_solution`]. A search is observed from its start or not at all.
    pub fn next_observed(&mut self, observer: &mut dyn Observer) -> Result<bool, Stop> {
        let code = Arc::clone(&self.program.code);
        let code_map = self.code_map.take().unwrap_or_else(|| CodeMap::of(&code));
        let outcome = self.advance(&mut Observed { observer, code: &code, code_map: &code_map });
        self.code_map = Some(code_map);
        self.note_peaks();
        outcome
    }

    fn advance(&mut self, hooks: &mut impl Hooks) -> Result<bool, Stop> {
        let start = match self.state {
            State::Ready { start } => Some(start),
            State::Solved { .. } => None,
            State::Exhausted => return Ok(false),
            State::Stopped(stop) => return Err(stop),
        };
        let program = Arc::clone(&self.program);
        self.terms.meter.resume();
        let outcome = self.run(hooks, &program, start);
        self.terms.meter.suspend();
        self.state = match outcome {
            Ok(Some(variables)) => State::Solved { variables },
            Ok(None) => State::Exhausted,
            Err(stop) => State::Stopped(stop),
        };
        outcome.map(|variables| variables.is_some())
    }

    /// Fails if the waiting equations are found to have no solution. Whatever makes a solution
    /// count asks this first, so it does not matter how soon a pause would have found out.
    #[inline(always)]
    fn require_consistency(&mut self) -> Attempt {
        if self.terms.has_postponed() { self.terms.review_waiting().map(drop) } else { Ok(()) }
    }

    /// Whether a choice point is left, without which the last solution found is the last there is.
    pub fn has_alternatives(&self) -> bool {
        !self.choices.is_empty() || self.tables.has_consumers()
    }

    /// How many atomic goals have been called.
    pub fn steps(&self) -> u64 {
        self.fuel.spent()
    }

    /// The work done so far. It is whole only if the search is observed.
    #[inline]
    pub fn counts(&self) -> Counts {
        let counts = self.terms.counts;
        Counts { cells_allocated: counts.cells_allocated + self.heap_cells(), ..counts }
    }

    #[inline]
    fn heap_cells(&self) -> u64 {
        u64::from(self.terms.top) - self.program.code.data.len() as u64
    }

    /// The heap and the trail shrink only by backtracking and collecting, which call this first.
    fn note_peaks(&mut self) {
        let (cells, entries) = (self.heap_cells(), self.terms.trail.len() as u64);
        let counts = &mut self.terms.counts;
        counts.peak_heap_cells = counts.peak_heap_cells.max(cells);
        counts.peak_trail_entries = counts.peak_trail_entries.max(entries);
    }

    /// The bytes that the search is using.
    pub fn bytes(&self) -> u64 {
        let stacks = self.stack_top() as usize * size_of::<Cell>()
            + size_of_val(&*self.choices)
            + size_of_val(&*self.proof.rules)
            + self.goals.bytes()
            + self.tables.bytes();
        self.terms.bytes() + stacks as u64
    }
}
