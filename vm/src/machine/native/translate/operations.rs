//! The common cases of the instructions that match, build and compute. Each makes all its tests before
//! it changes anything, and goes to `slow` if one fails, so that the interpreter can run it whole.

use lfvm_bytecode_format::domain::{Function, Operator};
use lfvm_bytecode_format::{Instruction, Key, Out, Register};

use super::emitter::{CELL, Cached};
use super::{Site, Translator};
use crate::machine::matching::Argument;

/// A wider node is left to the interpreter.
pub(super) const WIDEST: u16 = 16;

impl Translator<'_, '_> {
    /// Any instruction that leads to the next.
    pub(super) fn operation(&mut self, site: Site, instruction: Instruction) {
        use Instruction::*;
        let code = &self.unit(site.member).code;
        if let Some((key, term, arguments)) = Argument::of(code, instruction) {
            return self.guarded(site, |this, slow| this.get(site, key, term, &arguments, slow));
        }
        match instruction {
            Get0 { key, term } => self.guarded(site, |this, slow| this.get_atom(key, term, slow)),
            GetGround { key, node, term } => self.guarded(site, |this, slow| {
                let (ground, source) = (key.at(node.0), this.members[site.member].source);
                let sides = [this.emit.cell(ground), this.emit.register(term.0)];
                this.equate(sides, source.ground_terms.get(&ground), slow);
            }),
            Unify { left, right } => self.guarded(site, |this, slow| {
                let sides = [left, right].map(|it| this.emit.register(it.0));
                this.equate(sides, None, slow);
            }),

            PutVariable { to } => self.put_variable(site, to),
            PutGround { key, node, to } => {
                let cell = self.emit.cell(key.at(node.0));
                self.emit.set_register(to.0, cell);
            }
            Put1 { key, a, to } => self.put(site, key, &[a.0], to),
            Put2 { key, a, b, to } => self.put(site, key, &[a.0, b.0], to),
            PutMany { key, arguments, to } if arguments.0.length <= WIDEST => {
                self.put(site, key, code.register_list(arguments.0), to);
            }
            Share { term, to } => {
                let cell = self.emit.shared(term.0);
                self.emit.set_register(to.0, cell);
            }

            Compute2 { operator: Operator { function, .. }, a, b, to }
                if matches!(function, Function::Add | Function::Subtract | Function::Multiply) =>
            {
                self.guarded(site, |this, slow| this.compute(function, [a.0, b.0], to, slow));
            }
            Constrain { relation, arguments } if { arguments.0.length } == 2 => {
                let registers = [0, 1].map(|index| code.register_list(arguments.0)[index]);
                self.guarded(site, |this, slow| this.compare(relation.function, registers, slow));
            }
            _ => self.interpret(site),
        }
    }

    fn put_variable(&mut self, site: Site, to: Out) {
        self.reserve(site, 1);
        let top = self.emit.cached(Cached::Top);
        self.emit.allocate(1);
        let variable = self.emit.initialize(top);
        self.emit.set_register(to.0, variable);
    }

    fn put(&mut self, site: Site, key: Key, arguments: &[Register], to: Out) {
        self.reserve(site, arguments.len() + 1);
        let (cells, node) = self.emit.allocate_node(key, arguments.len());
        for (index, &register) in (1..).zip(arguments) {
            let child = self.emit.shared(register);
            self.emit.store(cells, CELL * index, child);
        }
        self.emit.set_register(to.0, node);
    }
}
