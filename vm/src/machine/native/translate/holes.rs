//! Outputs as destinations.
//!
//! A *hole* is a fresh variable, of the level in scope and newer than every choice point, whose cell
//! has not been written yet. Its register holds just its address. Binding it is one store, with no
//! test, no trail and no occurs check, and a family that fills a hole with a node gets holes for the
//! node's children. So a family that is used as a function runs as one, and passes its destination on.
//!
//! Nothing but its register leads to a hole, so the cell need be written only when that is about to
//! be used in another way or to die, or when the interpreter gets to see the machine.

use cranelift_codegen::ir::{Block, InstBuilder, Value};
use lfvm_bytecode_format::{Cell, In, Instruction, Key, Mark, Out, Register};

use super::emitter::{CELL, Cached, Emitter};
use super::{Site, Translator};
use crate::machine::matching::Argument::{self, Known, New};
use crate::machine::native::layout;
use crate::machine::native::usage::Arguments;

impl Emitter<'_> {
    pub(super) fn is_hole(&self, register: Register) -> bool {
        self.facts.holes.contains(&register)
    }

    pub(super) fn set_hole(&mut self, register: Register, address: Value) {
        self.set_register(register, address);
        self.facts.holes.insert(register);
    }

    /// Takes a register that holds a variable which could be a hole for one.
    pub(super) fn make_hole(&mut self, register: Register, variable: Value) {
        let (address, mask) = (self.ins().ushr_imm(variable, 32), self.cached(Cached::Mask));
        let address = self.ins().band(address, mask);
        self.set_hole(register, address);
    }

    /// Goes on if the arguments can be holes, which they are then, and otherwise to `other`.
    pub(super) fn require_outputs(&mut self, outputs: Arguments, other: Block) {
        let variables = Vec::from_iter(outputs.registers().map(|it| (it, self.register(it))));
        for &(_, variable) in &variables {
            let (fresh, boundary) = (self.get(layout::FRESH), self.get(layout::BOUNDARY));
            let is_fresh = self.have_same_key(variable, fresh);
            self.require(is_fresh, other);
            let address = self.ins().ushr_imm(variable, 32);
            let is_old = self.is_below(address, boundary);
            self.divert_if(is_old, other);
        }
        variables.into_iter().for_each(|(register, variable)| self.make_hole(register, variable));
    }

    /// The variable at an address.
    pub(super) fn variable_at(&mut self, address: Value, mark: Mark) -> Value {
        let key = self.get(if mark == Mark::Keep { layout::FRESH } else { layout::VARIABLE });
        let address = self.ins().ishl_imm(address, 32);
        self.ins().bor(address, key)
    }

    fn write_cell(&mut self, address: Value, content: Value) {
        let heap = self.cached(Cached::Heap);
        let cell = self.element::<Cell>(heap, address);
        self.store(cell, 0, content);
    }

    /// Writes the cell of the hole at an address, and gives the fresh variable.
    pub(super) fn initialize(&mut self, address: Value) -> Value {
        let variable = self.variable_at(address, Mark::Drop);
        self.write_cell(address, variable);
        self.ins().bor_imm(variable, Cell(0).fresh().0 as i64)
    }

    /// Makes plain variables of the holes in some registers.
    pub(super) fn materialize(&mut self, is_among: impl Fn(Register) -> bool) {
        for register in self.facts.holes.clone().into_iter().filter(|&it| is_among(it)) {
            let address = self.content_of(register);
            let variable = self.initialize(address);
            self.set_register(register, variable);
        }
    }

    /// Binds a hole. Its register then holds the value.
    pub(super) fn fill(&mut self, register: Register, value: Value) {
        let address = self.content_of(register);
        self.write_cell(address, value);
        self.set_register(register, value);
    }
}

impl Translator<'_, '_> {
    /// Translates an instruction that makes a hole or fills one, and tells whether it is one.
    pub(super) fn fill_hole(&mut self, site: Site, instruction: Instruction) -> bool {
        let (code, emit) = (&self.unit(site.member).code, &mut self.emit);
        match instruction {
            Instruction::PutVariable { to } => {
                self.reserve(site, 1);
                let top = self.emit.cached(Cached::Top);
                self.emit.allocate(1);
                self.emit.set_hole(to.0, top);
            }
            Instruction::Get0 { key, term } if emit.is_hole(term.0) => {
                let atom = emit.cell(key.at(0));
                emit.fill(term.0, atom);
            }
            Instruction::GetGround { key, node, term } if emit.is_hole(term.0) => {
                let ground = emit.cell(key.at(node.0));
                emit.fill(term.0, ground);
            }
            Instruction::Unify { left, right }
                if left != right && (emit.is_hole(left.0) || emit.is_hole(right.0)) =>
            {
                let (hole, other) =
                    if emit.is_hole(right.0) { (right.0, left.0) } else { (left.0, right.0) };
                emit.materialize(|it| it == other);
                let value = emit.shared(other);
                let value = emit.dereference(value);
                emit.fill(hole, value);
            }
            _ => match Argument::of(code, instruction) {
                Some((key, term, arguments))
                    if emit.is_hole(term.0)
                        && !arguments.iter().any(|it| matches!(*it, Known(own) if own == term)) =>
                {
                    self.fill_with_node(site, key, term.0, &arguments);
                }
                _ => return false,
            },
        }
        true
    }

    fn fill_with_node(&mut self, site: Site, key: Key, hole: Register, arguments: &[Argument]) {
        self.emit.materialize(|it| {
            arguments.iter().any(|&own| matches!(own, Known(In(own)) if own == it))
        });
        self.reserve(site, arguments.len() + 1);
        let (emit, live) =
            (&mut self.emit, &self.members[site.member].live[site.offset as usize + 1]);
        let top = emit.cached(Cached::Top);
        let (cells, node) = emit.allocate_node(key, arguments.len());
        for (index, &argument) in (1..).zip(arguments) {
            if let Known(In(register)) = argument {
                let child = emit.shared(register);
                emit.store(cells, CELL * index, child);
            }
        }
        emit.fill(hole, node);
        let new = (1..)
            .zip(arguments)
            .filter_map(|it| if let New(Out(to)) = *it.1 { Some((it.0, to)) } else { None });
        // If the node is used again, it leads to its children.
        let is_reachable = live.contains(&hole) && new.clone().all(|it| it.1 != hole);
        for (index, register) in new.clone() {
            // Children that nothing reads may share a register.
            emit.materialize(|it| it == register);
            let address = emit.ins().iadd_imm(top, index);
            emit.set_hole(register, address);
        }
        emit.materialize(|register| is_reachable && new.clone().any(|it| it.1 == register));
    }
}
