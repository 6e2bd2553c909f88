//! Arithmetic and comparisons on small integers.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{Block, InstBuilder, Value};
use lfvm_bytecode_format::domain::Function;
use lfvm_bytecode_format::{Cell, Out, Register, Tag};

use super::Translator;
use super::emitter::Emitter;

impl Emitter<'_> {
    /// The values of two registers that hold small integers.
    fn small_operands(&mut self, registers: [Register; 2], slow: Block) -> [Value; 2] {
        registers.map(|register| {
            let cell = self.register(register);
            let cell = self.dereference(cell);
            let is_small = self.has_bits(cell, Cell::TAG, Tag::Small as u64);
            self.require(is_small, slow);
            let high = self.ins().ishl_imm(cell, 64 - i64::from(Cell::SMALL.end));
            self.ins().sshr_imm(high, 64 - Cell::SMALL.len() as i64)
        })
    }
}

impl Translator<'_, '_> {
    pub(super) fn compute(
        &mut self,
        function: Function,
        operands: [Register; 2],
        to: Out,
        slow: Block,
    ) {
        let (emit, bits) = (&mut self.emit, Cell::SMALL.len() as i64);
        let [a, b] = emit.small_operands(operands, slow);
        let result = match function {
            Function::Add => emit.ins().iadd(a, b),
            Function::Subtract => emit.ins().isub(a, b),
            _ => emit.ins().imul(a, b),
        };
        let biased = emit.ins().iadd_imm(result, 1 << (bits - 1));
        let is_small = emit.ins().icmp_imm(IntCC::UnsignedLessThan, biased, 1 << bits);
        emit.require(is_small, slow);
        let symbol = emit.ins().band_imm(result, (1 << bits) - 1);
        let symbol = emit.ins().ishl_imm(symbol, i64::from(Cell::SMALL.start));
        let cell = emit.ins().bor_imm(symbol, Tag::Small as i64);
        emit.set_register(to.0, cell);
    }

    pub(super) fn compare(&mut self, relation: Function, operands: [Register; 2], slow: Block) {
        let [a, b] = self.emit.small_operands(operands, slow);
        let order = match relation {
            Function::Greater => IntCC::SignedGreaterThan,
            _ => IntCC::SignedGreaterThanOrEqual,
        };
        let holds = self.emit.ins().icmp(order, a, b);
        self.emit.require(holds, self.fail);
    }
}
