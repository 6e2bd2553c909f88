//! What a machine borrows, so that starting one allocates and copies next to nothing.

use super::address_space::Entry;
use super::{Machine, Registers};
use crate::terms::Heap;

/// Registers, a heap that has the program's data, and a table with room for every family. It goes
/// with one [`Data`](crate::Data), and serves one search at a time.
#[derive(Debug)]
pub struct Memory {
    pub(super) registers: Registers,
    pub(super) heap: Heap,
    pub(super) entries: Vec<Entry>,
}

impl Default for Memory {
    fn default() -> Self {
        Self { registers: Registers::new(), heap: Heap::new(), entries: Vec::new() }
    }
}

impl Memory {
    /// Whether a search has made it so large that it had better go back to the system.
    pub fn is_bloated(&self) -> bool {
        self.heap.is_bloated()
    }
}

/// A machine that has lent its memory to another, whose terms go above its own.
#[derive(Debug)]
pub struct Suspended(Machine<()>);

impl Suspended {
    /// `memory` must be what it lent.
    pub fn resume(self, Memory { registers, heap, entries }: Memory) -> Machine {
        let (mut machine, ()) = self.0.with_registers(registers);
        machine.terms.acquire_heap(heap);
        machine.space_mut().acquire_table(entries);
        machine
    }
}

impl Machine {
    /// The solution that it is at cannot be read afterwards. Backtracking needs no register.
    pub fn suspend(mut self) -> (Suspended, Memory) {
        debug_assert!(matches!(self.state, super::State::Solved { .. }));
        let (heap, entries) = (self.terms.release_heap(), self.space_mut().release_table());
        let (machine, registers) = self.with_registers(());
        (Suspended(machine), Memory { registers, heap, entries })
    }

    /// The memory is for a new search, or for the machine that lent it.
    pub fn into_memory(mut self) -> Memory {
        let (heap, entries) = (self.terms.release_heap(), self.space_mut().release_table());
        Memory { registers: self.registers, heap: heap.emptied(), entries }
    }
}

impl<R> Machine<R> {
    /// Also returns the registers that it had.
    fn with_registers<S>(self, registers: S) -> (Machine<S>, R) {
        let machine = Machine {
            space: self.space,
            state: self.state,
            terms: self.terms,
            registers,
            context: self.context,
            proof: self.proof,
            stack: self.stack,
            protected: self.protected,
            choices: self.choices,
            assumptions: self.assumptions,
            running_assumption: self.running_assumption,
            tables: self.tables,
            fuel: self.fuel,
            divided_calls: self.divided_calls,
            next_review: self.next_review,
            samples: self.samples,
            schedule: self.schedule,
            goals: self.goals,
            native: self.native,
            elf: self.elf,
            barrier: self.barrier,
        };
        (machine, self.registers)
    }
}
