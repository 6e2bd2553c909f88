//! Where native code finds the machine's state. It is given the machine's address, and all of
//! these are offsets from that.

use std::mem::offset_of;

use lfvm_bytecode_format::Cell;

use crate::cells::Cells;
use crate::machine::Machine;

/// One test for room on the heap covers so many cells.
pub(super) const SLACK: usize = 64;

/// What native code needs and cannot read from the machine's own fields. Each pointer is an exposed
/// address, which holds only until Rust code runs again.
#[derive(Debug)]
pub(super) struct Window {
    pub(super) registers: usize,
    pub(super) heap: usize,
    /// While the top is below this, the heap has room for [`SLACK`] more cells.
    pub(super) heap_limit: usize,
    pub(super) stack: usize,
    pub(super) trail: usize,
    pub(super) trail_room: usize,
    pub(super) choices: usize,
    pub(super) choice_room: usize,
    /// The header of a node without children, among the names in scope.
    pub(super) rough: Cell,
    /// A variable at address 0 that may mention just those names, without its fresh mark and with.
    pub(super) variable: Cell,
    pub(super) fresh: Cell,
    pub(super) space: usize,
    pub(super) labels: usize,
    pub(super) label_count: usize,
    /// Of the region that is running.
    pub(super) placements: usize,
    pub(super) first_label: u32,
}

impl Default for Window {
    fn default() -> Self {
        let [rough, variable, fresh] = [Cell::NIL; 3];
        let [registers, heap, stack, trail, trail_room, choices, choice_room, space] = [0; 8];
        Self {
            registers,
            heap,
            stack,
            trail,
            trail_room,
            choices,
            choice_room,
            rough,
            variable,
            fresh,
            space,
            heap_limit: 0,
            labels: 0,
            label_count: 0,
            placements: 0,
            first_label: 0,
        }
    }
}

/// A field of 4 or 8 bytes.
#[derive(Clone, Copy)]
pub(super) struct Field {
    pub(super) offset: i32,
    pub(super) is_wide: bool,
}

impl Field {
    /// The function is there for its type, which gives the field's size.
    pub(super) const fn new<S, T>(offset: usize, _: fn(&S) -> &T) -> Self {
        assert!(size_of::<T>() == 4 || size_of::<T>() == 8);
        Self { offset: offset as i32, is_wide: size_of::<T>() == 8 }
    }
}

macro_rules! field {
    ($owner:ty, $($path:ident).+) => {
        $crate::machine::native::layout::Field::new(
            std::mem::offset_of!($owner, $($path).+),
            |it: &$owner| &it.$($path).+,
        )
    };
}
pub(super) use field;

pub(super) const TOP: Field = field!(Machine, terms.top);
pub(super) const BOUNDARY: Field = field!(Machine, terms.boundary);
pub(super) const POSTPONED: Field = field!(Machine, terms.postponed);
pub(super) const TRAIL_LENGTH: Field = field!(Machine, terms.trail.length);
pub(super) const TRAIL_CACHED: Field = field!(Machine, terms.tentative.valid);
pub(super) const FRAME: Field = field!(Machine, context.frame);
pub(super) const DEPTH: Field = field!(Machine, context.depth);
pub(super) const ASSUMPTIONS: Field = field!(Machine, context.assumptions);
pub(super) const UNNAMED: Field = field!(Machine, assumptions.unnamed);
pub(super) const PROTECTED: Field = field!(Machine, protected);
pub(super) const CHOICE_COUNT: Field = field!(Machine, choices.length);
pub(super) const FUEL: Field = field!(Machine, fuel.left);

pub(super) const HEAP_MASK: Field = within(offset_of!(Machine, terms.heap), Cells::MASK);
pub(super) const HEAP_LIMIT: Field = field!(Machine, native.window.heap_limit);
pub(super) const STACK_MASK: Field = within(offset_of!(Machine, stack), Cells::MASK);
pub(super) const STACK_LIMIT: Field = within(offset_of!(Machine, stack), Cells::LIMIT);

pub(super) const REGISTERS: Field = field!(Machine, native.window.registers);
pub(super) const HEAP: Field = field!(Machine, native.window.heap);
pub(super) const STACK: Field = field!(Machine, native.window.stack);
pub(super) const TRAIL: Field = field!(Machine, native.window.trail);
pub(super) const TRAIL_ROOM: Field = field!(Machine, native.window.trail_room);
pub(super) const CHOICES: Field = field!(Machine, native.window.choices);
pub(super) const CHOICE_ROOM: Field = field!(Machine, native.window.choice_room);
pub(super) const ROUGH: Field = field!(Machine, native.window.rough);
pub(super) const VARIABLE: Field = field!(Machine, native.window.variable);
pub(super) const FRESH: Field = field!(Machine, native.window.fresh);
pub(super) const LABELS: Field = field!(Machine, native.window.labels);
pub(super) const LABEL_COUNT: Field = field!(Machine, native.window.label_count);
pub(super) const PLACEMENTS: Field = field!(Machine, native.window.placements);
pub(super) const FIRST_LABEL: Field = field!(Machine, native.window.first_label);

const fn within(cells: usize, word: usize) -> Field {
    Field { offset: (cells + word) as i32, is_wide: true }
}
