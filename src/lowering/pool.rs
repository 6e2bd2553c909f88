//! Memory that passes from one search to the next.

use std::ops::{Deref, DerefMut};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use lfvm_vm::{Machine, Memory, Suspended};

/// It grows to as many as there have been searches at once.
#[derive(Clone, Default)]
pub(crate) struct MemoryPool(Arc<Mutex<Vec<Memory>>>);

impl MemoryPool {
    pub fn start(self, machine: impl FnOnce(Memory) -> Machine) -> PooledMachine {
        let memory = self.idle().pop();
        PooledMachine { machine: Some(machine(memory.unwrap_or_default())), pool: self }
    }

    fn idle(&self) -> MutexGuard<'_, Vec<Memory>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// A machine whose memory goes back to the pool when it is dropped.
pub(crate) struct PooledMachine {
    /// `None` only while the memory changes hands.
    machine: Option<Machine>,
    pool: MemoryPool,
}

const PRESENT: &str = "the memory is not changing hands";

impl PooledMachine {
    /// Suspends the machine, and goes on with another in the same memory.
    pub fn nest(&mut self, inner: impl FnOnce(Memory) -> Machine) -> Suspended {
        let (outer, memory) = self.machine.take().expect(PRESENT).suspend();
        self.machine = Some(inner(memory));
        outer
    }

    /// Drops the machine, and goes on with the one that was suspended for it.
    pub fn resume(&mut self, outer: Suspended) {
        self.machine = self.machine.take().map(|inner| outer.resume(inner.into_memory()));
    }
}

impl Deref for PooledMachine {
    type Target = Machine;

    fn deref(&self) -> &Machine {
        self.machine.as_ref().expect(PRESENT)
    }
}

impl DerefMut for PooledMachine {
    fn deref_mut(&mut self) -> &mut Machine {
        self.machine.as_mut().expect(PRESENT)
    }
}

impl Drop for PooledMachine {
    fn drop(&mut self) {
        let machine = self.machine.take().filter(|_| !std::thread::panicking());
        let memory = machine.map(Machine::into_memory).filter(|memory| !memory.is_bloated());
        self.pool.idle().extend(memory);
    }
}
