//! The instructions of a head.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{I32, I64};
use cranelift_codegen::ir::{Block, InstBuilder, Value};
use lfvm_bytecode_format::{
    Cell, Code, Header, In, Instruction, Key, Mark, Out, Register, Summary, Tag,
};

use super::emitter::{CELL, Cached, Emitter};
use super::operations::WIDEST;
use super::{Site, Translator};
use crate::machine::matching::Argument::{self, Known, New};
use crate::machine::native::layout;
use crate::machine::native::liveness::is_untouched;

impl Argument {
    /// The key, the term and the arguments of an instruction that matches a node.
    pub(super) fn of(code: &Code, instruction: Instruction) -> Option<(Key, In, Vec<Self>)> {
        use Instruction::*;
        Some(match instruction {
            Get1 { key, term, a } => (key, term, vec![New(a)]),
            Get2 { key, term, a, b } => (key, term, vec![New(a), New(b)]),
            Get3 { key, term, a, b, c } => (key, term, vec![New(a), New(b), New(c)]),
            GetMany { key, term, arguments } if (1..=WIDEST).contains(&{ arguments.0.length }) => (
                key,
                term,
                code.register_list(arguments.0).iter().map(|&it| New(Out(it))).collect(),
            ),
            Get1Known { key, term, a } => (key, term, vec![Known(a)]),
            Get2KnownFirst { key, term, a, b } => (key, term, vec![Known(a), New(b)]),
            Get2KnownSecond { key, term, a, b } => (key, term, vec![New(a), Known(b)]),
            Get2Known { key, term, a, b } => (key, term, vec![Known(a), Known(b)]),
            _ => return None,
        })
    }

    /// Whether all that an instruction does with a register is to unify one argument with it.
    pub(super) fn is_only_known(code: &Code, instruction: Instruction, register: Register) -> bool {
        Self::of(code, instruction).is_some_and(|(_, term, arguments)| {
            let uses =
                arguments.iter().filter(|it| matches!(it, Known(In(own)) if *own == register));
            term.0 != register && uses.count() == 1
        })
    }
}

/// Whether an instruction is of the kind that heads are made of.
pub(super) fn matches(code: &Code, offset: u32) -> bool {
    use Instruction::{Get0, GetGround, Unify};
    let instruction = code.instructions[offset as usize];
    matches!(instruction, Get0 { .. } | GetGround { .. } | Unify { .. })
        || Argument::of(code, instruction).is_some()
}

impl Emitter<'_> {
    fn fail_if_clashing(&mut self, [left, right]: [Value; 2], fail: Block, otherwise: Block) {
        for side in [left, right] {
            let is_constructed = self.is_constructed(side);
            self.require(is_constructed, otherwise);
        }
        let may_match = self.have_same_key(left, right);
        self.ins().brif(may_match, otherwise, &[], fail, &[]);
    }

    /// The new children have the variable's level, and are fresh if it is.
    fn write_node(&mut self, variable: Value, key: Key, arguments: &[Argument], slow: Block) {
        self.require_room(slow);
        let (binding, top) = (self.prepare_binding(variable, slow), self.cached(Cached::Top));
        let own_key = self.ins().ireduce(I32, variable);
        let own_key = self.ins().uextend(I64, own_key);
        let [ground_level, next_level] =
            [0, 1].map(|it| Header::new(0, Summary::rough(it)).0.0 as i64);
        let level = self.ins().ushr_imm(own_key, i64::from(Cell::SMALL.start));
        let rough = self.ins().imul_imm(level, next_level - ground_level);
        let rough = self.ins().bor_imm(rough, ground_level);
        let (cells, node) = self.allocate_node_with(rough, key, arguments.len());
        let mut children = Vec::new();
        for (index, &argument) in (1..).zip(arguments) {
            let child = match argument {
                New(_) => {
                    let address = self.ins().iadd_imm(top, i64::from(index));
                    let address = self.ins().ishl_imm(address, 32);
                    self.ins().bor(address, own_key)
                }
                Known(In(register)) => self.register(register),
            };
            let stored = self.marked(child, Mark::Drop);
            self.store(cells, CELL * index, stored);
            children.push(child);
        }
        self.store(binding, 0, node);
        self.set_new_arguments(arguments, &children);
    }

    fn set_new_arguments(&mut self, arguments: &[Argument], children: &[Value]) {
        for (&argument, &child) in arguments.iter().zip(children) {
            if let New(Out(register)) = argument {
                self.set_register(register, child);
            }
        }
    }
}

impl Translator<'_, '_> {
    pub(super) fn get_atom(&mut self, key: Key, In(register): In, slow: Block) {
        let emit = &mut self.emit;
        let ([variable, done], term) = ([(); 2].map(|()| emit.block()), emit.register(register));
        let is_there = emit.has_key(term, key);
        emit.divert_if(is_there, done);
        let term = emit.dereference(term);
        let is_there = emit.has_key(term, key);
        emit.divert_if(is_there, done);
        let is_variable = emit.has_bits(term, Cell::TAG, Tag::Variable as u64);
        emit.divert_if(is_variable, variable);
        let clashes = emit.is_constructed(term);
        emit.ins().brif(clashes, self.fail, &[], slow, &[]);
        let ([], atom) = (emit.join(variable), emit.cell(key.at(0)));
        emit.bind(term, atom, slow);
        emit.jump(done, &[]);
        let ([], atom) = (emit.join(done), emit.cell(key.at(0)));
        emit.set_register(register, atom);
    }

    /// Specialized code only reads.
    pub(super) fn get(
        &mut self,
        site: Site,
        key: Key,
        In(register): In,
        arguments: &[Argument],
        slow: Block,
    ) {
        let (writes, emit) = (!self.is_specializing, &mut self.emit);
        let ([again, read, write], other) = ([(); 3].map(|()| emit.block_with(1)), emit.block());
        let term = emit.register(register);
        emit.jump(again, &[term]);
        let [term] = emit.start_with(again);
        let is_there = emit.has_key(term, key);
        emit.divert_with(is_there, read, &[term]);
        if writes {
            let fresh = emit.get(layout::FRESH);
            let is_output = emit.have_same_key(term, fresh);
            emit.divert_with(is_output, write, &[term]);
        }
        let is_variable = emit.is_variable(term);
        emit.require(is_variable, other);
        let (content, is_unbound) = emit.content(term);
        emit.require_or(is_unbound, again, &[content]);
        emit.seal(again);
        // A variable that is not fresh might occur in a known argument.
        if writes && arguments.iter().all(|it| matches!(it, New(_))) {
            let is_unwatched = emit.has_bits(term, Cell::TAG, Tag::Variable as u64);
            emit.divert_with(is_unwatched, write, &[term]);
        }
        emit.jump(slow, &[]);

        let [] = emit.join(other);
        let clashes = emit.is_constructed(term);
        emit.ins().brif(clashes, if key.is_defined() { slow } else { self.fail }, &[], slow, &[]);

        let done = writes.then(|| emit.block());
        if let Some(done) = done {
            let [variable] = emit.join(write);
            emit.write_node(variable, key, arguments, slow);
            emit.jump(done, &[]);
        }
        let [node] = emit.join(read);
        self.read_node(site, node, arguments, slow);
        if let (Some(done), emit) = (done, &mut self.emit) {
            emit.jump(done, &[]);
            let [] = emit.join(done);
            emit.facts.room = 0;
        }
    }

    /// A binding that it makes before it goes to `slow` is one that the interpreter would make too.
    fn read_node(&mut self, site: Site, node: Value, arguments: &[Argument], slow: Block) {
        let (code, emit) = (&self.unit(site.member).code, &mut self.emit);
        let children = Vec::from_iter((0..arguments.len()).map(|index| emit.child(node, index)));
        let known =
            children.iter().zip(arguments).filter_map(|(&child, &argument)| match argument {
                Known(In(register)) => Some((register, child)),
                New(_) => None,
            });
        let (holes, others): (Vec<_>, Vec<_>) = known.partition(|it| emit.is_hole(it.0));
        for (register, child) in others {
            let (known, done) = (emit.register(register), emit.block());
            let shared = emit.marked(known, Mark::Drop);
            let is_same = emit.ins().icmp(IntCC::Equal, child, shared);
            emit.divert_if(is_same, done);
            if is_untouched(code, site.offset, register)
                && Argument::is_only_known(code, code.instructions[site.offset as usize], register)
            {
                let (fresh, other) = (emit.get(layout::FRESH), emit.block());
                let is_output = emit.have_same_key(known, fresh);
                emit.require(is_output, other);
                emit.bind(known, child, slow);
                emit.jump(done, &[]);
                let [] = emit.join(other);
            }
            emit.fail_if_clashing([child, known], self.fail, slow);
            let [] = emit.join(done);
        }
        holes.into_iter().for_each(|(register, child)| emit.fill(register, child));
        emit.set_new_arguments(arguments, &children);
    }

    /// `children` are those of the left side, if that is a small closed term.
    pub(super) fn equate(&mut self, sides: [Value; 2], children: Option<&Vec<Cell>>, slow: Block) {
        let emit = &mut self.emit;
        let left = if children.is_some() { sides[0] } else { emit.dereference(sides[0]) };
        let (right, bind, [rest, done]) =
            (emit.dereference(sides[1]), emit.block_with(2), [(); 2].map(|()| emit.block()));
        if let Some(children) = children {
            let is_alike = emit.have_same_key(left, right);
            emit.require(is_alike, rest);
            for (index, &expected) in children.iter().enumerate() {
                let child = emit.child(right, index);
                let is_same = emit.equals(child, expected.0);
                emit.require(is_same, slow);
            }
            emit.jump(done, &[]);
            let [] = emit.join(rest);
        }
        let [plain_left, plain_right] = [left, right].map(|it| emit.marked(it, Mark::Drop));
        let are_same = emit.ins().icmp(IntCC::Equal, plain_left, plain_right);
        emit.divert_if(are_same, done);
        let fresh = emit.get(layout::FRESH);
        for (variable, value) in [(right, plain_left), (left, plain_right)] {
            let is_output = emit.have_same_key(variable, fresh);
            emit.divert_with(is_output, bind, &[variable, value]);
        }
        emit.fail_if_clashing([left, right], self.fail, slow);
        let [variable, value] = emit.join(bind);
        emit.bind(variable, value, slow);
        emit.jump(done, &[]);
        let [] = emit.join(done);
    }
}
