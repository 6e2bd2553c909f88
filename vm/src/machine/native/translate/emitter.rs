//! Cranelift's builder, with the machine's state as variables and the idioms of this code. Every
//! value has 64 bits, but for conditions and keys.

use std::collections::BTreeSet;

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{I32, I64};
use cranelift_codegen::ir::{
    AbiParam, Block, BlockArg, InstBuilder, JumpTableData, MemFlags, SigRef, Signature, Value,
};
use cranelift_codegen::isa::CallConv;
use cranelift_frontend::{FuncInstBuilder, FunctionBuilder, Variable};
use lfvm_bytecode_format::{Cell, Key, Map, Register, Set};

use crate::machine::native::executable::Helper;
use crate::machine::native::layout::{self, Field, field};
use crate::machine::native::liveness::Live;
use crate::machine::native::{Labels, Placement, STOPPED};

pub(super) const CELL: i32 = size_of::<Cell>() as i32;

/// That of a region and of a helper.
pub(super) fn signature() -> Signature {
    let mut signature = Signature::new(CallConv::SystemV);
    signature.params.extend([I64, I32].map(AbiParam::new));
    signature.returns.push(AbiParam::new(I32));
    signature
}

/// The fields that are kept in variables.
#[derive(Clone, Copy)]
pub(super) enum Cached {
    Top,
    Frame,
    Fuel,
    Heap,
    Mask,
}

/// Native code changes only the first three.
const CACHED: [Field; 5] =
    [layout::TOP, layout::FRAME, layout::FUEL, layout::HEAP, layout::HEAP_MASK];
const CHANGED: usize = 3;

/// What is known at a point of the code.
#[derive(Clone, Default)]
pub(super) struct Facts {
    pub(super) holes: BTreeSet<Register>,
    /// The registers in which the index expects to find no variable.
    pub(super) inputs: BTreeSet<Register>,
    /// How many cells the heap has room for.
    pub(super) room: usize,
}

pub(super) struct Emitter<'f> {
    pub(super) facts: Facts,
    /// The values that are cells without the fresh mark.
    pub(super) unmarked: Set<Value>,
    builder: FunctionBuilder<'f>,
    machine: Value,
    cached: [Variable; CACHED.len()],
    registers: Map<Register, Variable>,
    helper: SigRef,
    /// Returns its parameter from the function.
    way_out: Block,
    is_cold: bool,
}

fn arguments(values: &[Value]) -> Vec<BlockArg> {
    values.iter().copied().map(BlockArg::Value).collect()
}

impl<'f> Emitter<'f> {
    /// Starts the function, and gives the label that it was called with.
    pub(super) fn new(mut builder: FunctionBuilder<'f>) -> (Self, Value) {
        let [start, way_out] = [(); 2].map(|()| builder.create_block());
        builder.append_block_params_for_function_params(start);
        builder.append_block_param(way_out, I64);
        builder.switch_to_block(start);
        let (machine, label) = (builder.block_params(start)[0], builder.block_params(start)[1]);
        let label = builder.ins().uextend(I64, label);
        let (cached, helper) =
            (CACHED.map(|_| builder.declare_var(I64)), builder.import_signature(signature()));
        let mut emitter = Self {
            facts: Facts::default(),
            unmarked: Set::default(),
            builder,
            machine,
            cached,
            registers: Map::default(),
            helper,
            way_out,
            is_cold: false,
        };
        emitter.load_state();
        (emitter, label)
    }

    pub(super) fn finish(mut self) {
        let [outcome] = self.start_with(self.way_out);
        self.store_state();
        let outcome = self.ins().ireduce(I32, outcome);
        self.ins().return_(&[outcome]);
        self.builder.seal_all_blocks();
        self.builder.finalize();
    }

    pub(super) fn ins(&mut self) -> FuncInstBuilder<'_, 'f> {
        self.builder.ins()
    }

    pub(super) fn constant(&mut self, value: u64) -> Value {
        self.ins().iconst(I64, value as i64)
    }

    pub(super) fn cell(&mut self, cell: Cell) -> Value {
        let value = self.constant(cell.0);
        self.unmarked.insert(value);
        value
    }

    pub(super) fn block(&mut self) -> Block {
        if self.is_cold { self.cold_block() } else { self.plain_block() }
    }

    pub(super) fn plain_block(&mut self) -> Block {
        self.builder.create_block()
    }

    /// Says whether the blocks to come are seldom run.
    pub(super) fn in_the_cold(&mut self, is_cold: bool) {
        self.is_cold = is_cold;
    }

    pub(super) fn cold_block(&mut self) -> Block {
        let block = self.builder.create_block();
        self.builder.set_cold_block(block);
        block
    }

    pub(super) fn block_with(&mut self, parameters: usize) -> Block {
        let block = self.block();
        (0..parameters).for_each(|_| _ = self.builder.append_block_param(block, I64));
        block
    }

    pub(super) fn start(&mut self, block: Block) {
        self.builder.switch_to_block(block);
    }

    /// Says that every jump to a block has been emitted.
    pub(super) fn seal(&mut self, block: Block) {
        self.builder.seal_block(block);
    }

    /// Starts a block that every jump to has been emitted for, and gives its parameters.
    pub(super) fn join<const N: usize>(&mut self, block: Block) -> [Value; N] {
        self.builder.seal_block(block);
        self.start_with(block)
    }

    pub(super) fn start_with<const N: usize>(&mut self, block: Block) -> [Value; N] {
        self.start(block);
        std::array::from_fn(|index| self.builder.block_params(block)[index])
    }

    pub(super) fn jump(&mut self, block: Block, values: &[Value]) {
        self.ins().jump(block, &arguments(values));
    }

    /// Goes to the block with this index, or to `otherwise`.
    pub(super) fn jump_by(
        &mut self,
        index: Value,
        blocks: impl Iterator<Item = Block>,
        otherwise: Block,
    ) {
        let mut call = |block| self.builder.func.dfg.block_call(block, &[]);
        let table = JumpTableData::new(call(otherwise), &Vec::from_iter(blocks.map(&mut call)));
        let (table, index) =
            (self.builder.create_jump_table(table), self.ins().ireduce(I32, index));
        self.ins().br_table(index, table);
    }

    /// Goes on if the condition holds, and otherwise to `block`.
    pub(super) fn require_or(&mut self, condition: Value, block: Block, values: &[Value]) {
        let next = self.block();
        self.ins().brif(condition, next, &[], block, &arguments(values));
        let [] = self.join(next);
    }

    pub(super) fn require(&mut self, condition: Value, otherwise: Block) {
        self.require_or(condition, otherwise, &[]);
    }

    /// Goes to `block` if the condition holds, and otherwise on.
    pub(super) fn divert_with(&mut self, condition: Value, block: Block, values: &[Value]) {
        let next = self.block();
        self.ins().brif(condition, block, &arguments(values), next, &[]);
        let [] = self.join(next);
    }

    pub(super) fn divert_if(&mut self, condition: Value, block: Block) {
        self.divert_with(condition, block, &[]);
    }

    pub(super) fn equals(&mut self, value: Value, constant: u64) -> Value {
        self.ins().icmp_imm(IntCC::Equal, value, constant as i64)
    }

    pub(super) fn is_below(&mut self, value: Value, bound: Value) -> Value {
        self.ins().icmp(IntCC::UnsignedLessThan, value, bound)
    }

    pub(super) fn has_key(&mut self, cell: Value, key: Key) -> Value {
        let own = self.ins().ireduce(I32, cell);
        self.ins().icmp_imm(IntCC::Equal, own, i64::from(key.0))
    }

    pub(super) fn have_same_key(&mut self, cell: Value, other: Value) -> Value {
        let [own, other] = [cell, other].map(|it| self.ins().ireduce(I32, it));
        self.ins().icmp(IntCC::Equal, own, other)
    }

    /// Whether the bits of `mask` in a value are `bits`.
    pub(super) fn has_bits(&mut self, value: Value, mask: u64, bits: u64) -> Value {
        let masked = self.ins().band_imm(value, mask as i64);
        self.equals(masked, bits)
    }

    pub(super) fn is_address(&mut self, outcome: Value) -> Value {
        let outcome = self.ins().ireduce(I32, outcome);
        self.ins().icmp_imm(IntCC::UnsignedLessThan, outcome, i64::from(STOPPED))
    }

    pub(super) fn read(&mut self, record: Value, Field { offset, is_wide }: Field) -> Value {
        match is_wide {
            true => self.load(record, offset),
            false => self.ins().uload32(MemFlags::trusted(), record, offset),
        }
    }

    pub(super) fn write(&mut self, record: Value, Field { offset, is_wide }: Field, value: Value) {
        match is_wide {
            true => self.store(record, offset, value),
            false => _ = self.ins().istore32(MemFlags::trusted(), value, record, offset),
        }
    }

    pub(super) fn load(&mut self, pointer: Value, offset: i32) -> Value {
        self.ins().load(I64, MemFlags::trusted(), pointer, offset)
    }

    pub(super) fn store(&mut self, pointer: Value, offset: i32, value: Value) {
        self.ins().store(MemFlags::trusted(), value, pointer, offset);
    }

    /// A pointer to an element of an array. The index must be in range.
    pub(super) fn element<T>(&mut self, array: Value, index: Value) -> Value {
        let offset = match size_of::<T>() {
            size if size.is_power_of_two() => self.ins().ishl_imm(index, i64::from(size.ilog2())),
            size => self.ins().imul_imm(index, size as i64),
        };
        self.ins().iadd(array, offset)
    }

    pub(super) fn get(&mut self, field: Field) -> Value {
        self.read(self.machine, field)
    }

    pub(super) fn set(&mut self, field: Field, value: Value) {
        self.write(self.machine, field, value);
    }

    pub(super) fn cached(&mut self, field: Cached) -> Value {
        self.builder.use_var(self.cached[field as usize])
    }

    pub(super) fn set_cached(&mut self, field: Cached, value: Value) {
        self.builder.def_var(self.cached[field as usize], value);
    }

    fn variable(&mut self, register: Register) -> Variable {
        *self.registers.entry(register).or_insert_with(|| self.builder.declare_var(I64))
    }

    /// A cell, or the address of a hole.
    pub(super) fn content_of(&mut self, register: Register) -> Value {
        let variable = self.variable(register);
        self.builder.use_var(variable)
    }

    pub(super) fn register(&mut self, register: Register) -> Value {
        debug_assert!(!self.is_hole(register));
        self.content_of(register)
    }

    pub(super) fn set_register(&mut self, register: Register, value: Value) {
        let variable = self.variable(register);
        self.builder.def_var(variable, value);
        self.facts.holes.remove(&register);
    }

    /// A hole is one again: nothing that a helper was given leads to it.
    pub(super) fn load_registers(&mut self, registers: &Live) {
        let file = self.get(layout::REGISTERS);
        for &register in registers {
            let value = self.load(file, CELL * i32::from(register));
            match self.is_hole(register) {
                true => self.make_hole(register, value),
                false => self.set_register(register, value),
            }
        }
    }

    pub(super) fn store_registers(&mut self, registers: &Live) {
        debug_assert!(self.facts.holes.is_subset(registers));
        let file = self.get(layout::REGISTERS);
        for &register in registers {
            let content = self.content_of(register);
            let value = if self.is_hole(register) { self.initialize(content) } else { content };
            self.store(file, CELL * i32::from(register), value);
        }
    }

    fn load_state(&mut self) {
        for (field, variable) in CACHED.into_iter().zip(self.cached) {
            let value = self.get(field);
            self.builder.def_var(variable, value);
        }
    }

    fn store_state(&mut self) {
        for (field, variable) in CACHED.into_iter().zip(self.cached).take(CHANGED) {
            let value = self.builder.use_var(variable);
            self.set(field, value);
        }
    }

    pub(super) fn placement(&mut self, member: usize) -> Value {
        let placements = self.get(layout::PLACEMENTS);
        self.ins().iadd_imm(placements, (member * size_of::<Placement>()) as i64)
    }

    /// The address of a member's unit, or 0.
    pub(super) fn base(&mut self, member: usize) -> Value {
        let placement = self.placement(member);
        self.read(placement, field!(Placement, base))
    }

    /// One of the labels at any address, or 0.
    pub(super) fn label_at(&mut self, address: Value, is_comeback: bool) -> Value {
        let (done, none, count) =
            (self.block_with(1), self.constant(0), self.get(layout::LABEL_COUNT));
        let is_listed = self.is_below(address, count);
        self.require_or(is_listed, done, &[none]);
        let table = self.get(layout::LABELS);
        let labels = self.element::<Labels>(table, address);
        let which = if is_comeback { field!(Labels, comeback) } else { field!(Labels, entry) };
        let label = self.read(labels, which);
        self.jump(done, &[label]);
        self.join::<1>(done)[0]
    }

    /// No value lives across the call, so none has to be spilled on the paths that make none.
    pub(super) fn call(&mut self, helper: Helper, address: Value) -> Value {
        self.store_state();
        let (function, address) =
            (self.constant(helper.address() as u64), self.ins().ireduce(I32, address));
        let (signature, machine) = (self.helper, self.machine);
        let call = self.ins().call_indirect(signature, function, &[machine, address]);
        let outcome = self.builder.inst_results(call)[0];
        self.load_state();
        self.ins().uextend(I64, outcome)
    }

    /// Returns from the function.
    pub(super) fn leave(&mut self, outcome: Value) {
        self.jump(self.way_out, &[outcome]);
    }
}
