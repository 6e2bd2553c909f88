//! Reading, allocating and binding cells of the heap.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{Block, InstBuilder, Value};
use lfvm_bytecode_format::{Cell, Header, Key, Mark, Register, Summary};

use super::emitter::{CELL, Cached, Emitter};
use crate::cells::WINDOW;
use crate::machine::native::layout::{self, field};
use crate::terms::Undo;

impl Emitter<'_> {
    pub(super) fn marked(&mut self, cell: Value, mark: Mark) -> Value {
        if mark == Mark::Keep || self.unmarked.contains(&cell) {
            return cell;
        }
        let shared = self.ins().band_imm(cell, Cell(!0).shared().0 as i64);
        self.unmarked.insert(shared);
        shared
    }

    pub(super) fn is_variable(&mut self, cell: Value) -> Value {
        self.has_bits(cell, Cell::VARIABLE.0, Cell::VARIABLE.1)
    }

    /// Whether the cell is rigid, and no use of a definition.
    pub(super) fn is_constructed(&mut self, cell: Value) -> Value {
        self.has_bits(cell, Cell::CONSTRUCTED.0, Cell::CONSTRUCTED.1)
    }

    /// A pointer to the [`WINDOW`] cells of the heap at any index.
    pub(super) fn heap_window(&mut self, index: Value) -> Value {
        let (heap, mask) = (self.cached(Cached::Heap), self.cached(Cached::Mask));
        let index = self.ins().band(index, mask);
        self.element::<Cell>(heap, index)
    }

    pub(super) fn child(&mut self, node: Value, index: usize) -> Value {
        let (skipped, within) = ((index + 1) / WINDOW * WINDOW, (index + 1) % WINDOW);
        let address = self.ins().ushr_imm(node, 32);
        let address = self.ins().iadd_imm(address, skipped as i64);
        let window = self.heap_window(address);
        let child = self.load(window, CELL * within as i32);
        self.unmarked.insert(child);
        child
    }

    /// What the cell at a variable's address holds, and whether that is the variable itself.
    pub(super) fn content(&mut self, variable: Value) -> (Value, Value) {
        let address = self.ins().ushr_imm(variable, 32);
        let window = self.heap_window(address);
        let (content, shared) = (self.load(window, 0), self.marked(variable, Mark::Drop));
        (content, self.ins().icmp(IntCC::Equal, content, shared))
    }

    pub(super) fn dereference(&mut self, term: Value) -> Value {
        let [again, done] = [1, 1].map(|count| self.block_with(count));
        self.jump(again, &[term]);
        let [term] = self.start_with(again);
        let is_variable = self.is_variable(term);
        self.require_or(is_variable, done, &[term]);
        let (content, is_unbound) = self.content(term);
        self.divert_with(is_unbound, done, &[term]);
        self.jump(again, &[content]);
        self.seal(again);
        self.join::<1>(done)[0]
    }

    pub(super) fn require_room(&mut self, full: Block) {
        let (top, limit) = (self.cached(Cached::Top), self.get(layout::HEAP_LIMIT));
        let fits = self.is_below(top, limit);
        self.require(fits, full);
        self.facts.room = layout::SLACK;
    }

    /// Takes cells that there is room for. Gives a pointer to them, and their address as in a cell.
    pub(super) fn allocate(&mut self, cells: usize) -> (Value, Value) {
        self.facts.room = self.facts.room.checked_sub(cells).expect("room has been made sure of");
        let (heap, top) = (self.cached(Cached::Heap), self.cached(Cached::Top));
        let end = self.ins().iadd_imm(top, cells as i64);
        self.set_cached(Cached::Top, end);
        (self.element::<Cell>(heap, top), self.ins().ishl_imm(top, 32))
    }

    /// A pointer to a new rough node, whose children the caller fills, and its cell.
    pub(super) fn allocate_node(&mut self, key: Key, arity: usize) -> (Value, Value) {
        let rough = self.get(layout::ROUGH);
        self.allocate_node_with(rough, key, arity)
    }

    /// Likewise, with the given summary.
    pub(super) fn allocate_node_with(
        &mut self,
        rough: Value,
        key: Key,
        arity: usize,
    ) -> (Value, Value) {
        let (cells, address) = self.allocate(arity + 1);
        let header =
            self.ins().bor_imm(rough, Header::new(arity as u32, Summary::CLOSED).0.0 as i64);
        self.store(cells, 0, header);
        let node = self.ins().bor_imm(address, i64::from(key.0));
        self.unmarked.insert(node);
        (cells, node)
    }

    /// Trails an unbound variable if need be, and gives a pointer to it. Nothing may fail after this.
    pub(super) fn prepare_binding(&mut self, variable: Value, slow: Block) -> Value {
        let (address, boundary) = (self.ins().ushr_imm(variable, 32), self.get(layout::BOUNDARY));
        let (is_old, [trail, done]) =
            (self.is_below(address, boundary), [self.cold_block(), self.block()]);
        self.ins().brif(is_old, trail, &[], done, &[]);
        let [] = self.join(trail);
        let (length, room) = (self.get(layout::TRAIL_LENGTH), self.get(layout::TRAIL_ROOM));
        let fits = self.is_below(length, room);
        self.require(fits, slow);
        let (entries, old) = (self.get(layout::TRAIL), self.marked(variable, Mark::Drop));
        let entry = self.element::<Undo>(entries, length);
        self.write(entry, field!(Undo, address), address);
        self.write(entry, field!(Undo, old), old);
        let longer = self.ins().iadd_imm(length, 1);
        self.set(layout::TRAIL_LENGTH, longer);
        self.jump(done, &[]);
        let [] = self.join(done);
        self.heap_window(address)
    }

    pub(super) fn bind(&mut self, variable: Value, value: Value, slow: Block) {
        let cell = self.prepare_binding(variable, slow);
        self.store(cell, 0, value);
    }

    pub(super) fn shared(&mut self, register: Register) -> Value {
        let cell = self.register(register);
        self.marked(cell, Mark::Drop)
    }
}
