//! Control: registers, frames, choice points and assumptions around a heap of terms.

mod address_space;
mod answer;
mod arithmetic;
mod assumptions;
mod build;
mod call;
mod choice;
mod collect;
mod dispatch;
mod divided;
mod elf;
mod frames;
mod matching;
mod memory;
#[cfg_attr(not(native), path = "portable.rs")]
mod native;
mod observe;
mod proof;
mod recurring;
mod tabling;

use std::sync::Arc;

use lfvm_bytecode_format::{Cell, FamilyId, GoalUnit, List, Register};

pub use self::address_space::{AddressSpace, Procedure};
use self::assumptions::AssumptionIndex;
pub(crate) use self::assumptions::INDEXED;
use self::call::Fuel;
use self::choice::Choice;
use self::collect::Schedule;
use self::elf::Elf;
pub use self::elf::Interaction;
pub use self::memory::{Memory, Suspended};
pub(crate) use self::native::Heat;
use self::native::Native;
pub(crate) use self::observe::CodeMap;
pub use self::observe::View;
use self::observe::{Goals, Hooks, Observed};
use self::proof::Proof;
use self::recurring::Samples;
pub use self::recurring::{Recurring, Shares};
pub use self::tabling::TableCounts;
use self::tabling::Tables;
use crate::cells::Cells;
use crate::limits::{Abort, Attempt, Limits, Spent, Stop};
use crate::link::{Data, Unit};
use crate::observer::{Counts, Observer};
use crate::stack::Stack;
use crate::terms::Terms;

/// One cell for every possible operand, so that no access needs a check.
#[derive(Debug)]
pub struct Registers(Box<[u64; 1 << Register::BITS]>);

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
    /// To go on at this address, or else by backtracking.
    Ready {
        start: Option<u32>,
    },
    /// Ready in the same way, once the request is met.
    Waiting {
        start: Option<u32>,
        request: Request,
    },
    /// At a `write` or a `read`, to go on at `next`.
    Interacting {
        next: u32,
        is_read: bool,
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

/// The code that a machine needs before it can go on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Request {
    pub family: FamilyId,
    /// Whether the clauses must all be in one unit.
    pub is_whole: bool,
    /// Whether the search is about to make its first assumption of the family.
    is_assumed: bool,
}

/// One search for the solutions of one goal. It asks for a family's code at the first call of it.
#[derive(Debug)]
pub struct Machine<R = Registers> {
    /// Shared only with the dispatch loop, while that runs.
    space: Arc<AddressSpace>,
    state: State,
    terms: Terms,
    /// `()` while the machine is [`Suspended`].
    registers: R,
    context: Context,
    proof: Proof,
    /// Frames, and the arguments that choice points save.
    stack: Cells,
    /// The stack below this belongs to a choice point.
    protected: u32,
    choices: Stack<Choice>,
    assumptions: AssumptionIndex,
    /// The position in the context of the assumption that was entered last.
    running_assumption: u32,
    tables: Tables,
    fuel: Fuel,
    /// The calls of families in several units, since one was last asked for whole.
    divided_calls: usize,
    /// The step from which a pause reviews the waiting equations again.
    next_review: u64,
    samples: Samples,
    schedule: Schedule,
    /// Stays empty unless the search is observed.
    goals: Goals,
    native: Native,
    elf: Option<Elf>,
    /// In Elf, how many choice points are older than the goal whose candidate was entered last.
    barrier: usize,
}

impl Machine {
    /// A machine at the start of a goal. The definitions that it uses must be in the data.
    pub fn new(
        Memory { registers, heap, entries }: Memory,
        data: &mut Data,
        goal: GoalUnit,
        strategy: Strategy,
        limits: Limits,
    ) -> Self {
        let tables = match strategy {
            Strategy::DepthFirst => Tables::default(),
            Strategy::Tabled { stages } => Tables::new(stages),
        };
        let state = State::Ready { start: Some(goal.start) };
        let (unit, closed_terms) = Unit::link_goal(goal, data, heap.top);
        let mut terms = Terms::new(heap, data.optimizations, limits);
        terms.catch_up_with(data);
        terms.load(&closed_terms);
        Self {
            state,
            space: Arc::new(AddressSpace::new(data.optimizations, unit, entries)),
            registers,
            context: Context { frame: 0, depth: 0, assumptions: Cell::NIL },
            proof: Proof::EMPTY,
            stack: Cells::with_room(1 << 6),
            protected: 0,
            choices: Stack::default(),
            assumptions: AssumptionIndex::default(),
            running_assumption: 0,
            tables,
            fuel: Fuel::default(),
            divided_calls: 0,
            next_review: 0,
            samples: Samples::default(),
            schedule: Schedule::new(&terms),
            terms,
            goals: Goals::default(),
            native: Native::default(),
            elf: None,
            barrier: 0,
        }
    }

    /// What it needs, after [`Stop::Unlinked`].
    pub fn request(&self) -> Option<Request> {
        if let State::Waiting { request, .. } = self.state { Some(request) } else { None }
    }

    /// Meets the request, with units that were linked into `data`.
    pub fn supply(&mut self, data: &Data, mut procedure: Procedure) {
        let State::Waiting { start, request } = self.state else { return };
        debug_assert!(procedure.units.iter().all(|unit| unit.family.id == request.family));
        debug_assert!(procedure.units.len() == 1 || !request.is_whole);
        // A commitment would cut off answers that a table is owed.
        procedure.is_deterministic &= !self.tables.is_in_use;
        procedure.is_tabled &= self.tables.is_in_use;
        self.terms.catch_up_with(data);
        let installed = self.space_mut().install(procedure, request.is_assumed);
        self.state = installed.map_or_else(State::Stopped, |()| State::Ready { start });
        self.note_installed(request.family, start);
    }

    /// Leaves the dispatch loop, to go on from `start` once the request is met.
    #[cold]
    fn wait_for(&mut self, request: Request, start: Option<u32>) -> Abort {
        self.state = State::Waiting { start, request };
        Abort::Stop(Stop::Unlinked)
    }

    fn space_mut(&mut self) -> &mut AddressSpace {
        Arc::get_mut(&mut self.space).expect("the dispatch loop is not running")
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
        self.next_observed_inline(observer)
    }

    /// Like [`Machine::next_observed`], in a copy of the dispatch loop that is compiled for this
    /// observer. What the observer does not look at is then not computed.
    pub fn next_observed_inline<O: Observer + ?Sized>(
        &mut self,
        observer: &mut O,
    ) -> Result<bool, Stop> {
        let space = Arc::clone(&self.space);
        let outcome = self.advance(&mut Observed { observer, space: &space });
        self.note_peaks();
        outcome
    }

    fn advance(&mut self, hooks: &mut impl Hooks) -> Result<bool, Stop> {
        let start = match self.state {
            State::Ready { start } => start,
            State::Waiting { .. } | State::Interacting { .. } => return Err(Stop::Unlinked),
            State::Solved { .. } => None,
            State::Exhausted => return Ok(false),
            State::Stopped(stop) => return Err(stop),
        };
        let space = Arc::clone(&self.space);
        self.terms.meter.resume();
        let outcome = self.run(hooks, &space, start);
        self.terms.meter.suspend();
        self.state = match outcome {
            Ok(Some(variables)) => State::Solved { variables },
            Ok(None) => State::Exhausted,
            Err(Stop::Unlinked) => self.state,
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
    #[inline]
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
        u64::from(self.terms.top - self.terms.floor)
    }

    /// The heap and the trail shrink only by backtracking and collecting, which call this first.
    #[inline]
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
