//! Machine code in memory, and the calls into it and out of it.
//!
//! Safety rests on what `translate` emits, and not on the bytecode. That code touches only the
//! fields in `layout` and the arrays that the window points to. Each index into the heap or the
//! stack is reduced by the array's mask or compared with its limit, as in `cells`, each other index
//! is compared with its array's length, and it jumps only to its own labels.
#![allow(unsafe_code)]

use std::ptr;

use memmap2::{Mmap, MmapMut};

use crate::machine::{AddressSpace, Machine};

/// The code of a region. Its pages are writable until it is in them, and executable only then.
#[derive(Debug)]
pub(super) struct Executable(Mmap);

impl Executable {
    /// `None` if the system refuses. The code must be what `translate` gave.
    pub(super) fn new(code: &[u8]) -> Option<Self> {
        let mut pages = MmapMut::map_anon(code.len()).ok()?;
        pages.copy_from_slice(code);
        pages.make_exec().ok().map(Self)
    }

    pub(super) fn entry(&self) -> Entry {
        Entry(self.0.as_ptr())
    }
}

/// The start of a region that is attached to a machine, which keeps it while it runs.
#[derive(Clone, Copy)]
pub(super) struct Entry(*const u8);

impl Entry {
    /// The window must have the labels, the placements and the address space of this machine and region.
    #[inline(always)]
    pub(super) fn call(self, machine: &mut Machine, label: u32) -> u32 {
        machine.open_window();
        // SAFETY: `translate` gives the code this signature. See the module's comment for the rest.
        unsafe {
            let function: unsafe extern "sysv64" fn(*mut Machine, u32) -> u32 =
                std::mem::transmute(self.0);
            function(machine, label)
        }
    }
}

/// A routine of the interpreter that native code calls, with the machine and an address.
#[derive(Clone, Copy)]
pub(super) enum Helper {
    Interpret,
    Choose,
}

impl Helper {
    pub(super) fn address(self) -> usize {
        let function = match self {
            Self::Interpret => interpret as extern "sysv64" fn(&mut Machine, u32) -> u32,
            Self::Choose => choose,
        };
        function as usize
    }
}

extern "sysv64" fn interpret(machine: &mut Machine, address: u32) -> u32 {
    machine.interpret(space_of(machine), address)
}

extern "sysv64" fn choose(machine: &mut Machine, base: u32) -> u32 {
    machine.choose(space_of(machine), base)
}

/// Only for a helper, during its call.
fn space_of<'s>(machine: &Machine) -> &'s AddressSpace {
    // SAFETY: `run_natively` put it there from a reference that outlasts the native code's run.
    unsafe { &*ptr::with_exposed_provenance(machine.native.window.space) }
}
