//! The common cases of the instructions that match, build and compute. Each makes all its tests before
//! it changes anything, and goes to `slow` if one fails, so that the interpreter can run it whole.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{I32, I64};
use cranelift_codegen::ir::{Block, InstBuilder, Value};
use lfvm_bytecode_format::domain::{Function, Operator};
use lfvm_bytecode_format::{
    Cell, Code, Header, In, Instruction, Key, Mark, Out, Register, Summary, Tag,
};

use super::emitter::{CELL, Cached, Emitter};
use super::{Site, Translator};
use crate::cells::WINDOW;
use crate::machine::matching::Argument::{self, Known, New};
use crate::machine::native::layout::{self, field};
use crate::machine::native::liveness::is_untouched;
use crate::terms::Undo;

/// A wider node is left to the interpreter.
const WIDEST: u16 = 16;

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
        let ((cells, address), rough) = (self.allocate(arity + 1), self.get(layout::ROUGH));
        let header =
            self.ins().bor_imm(rough, Header::new(arity as u32, Summary::CLOSED).0.0 as i64);
        self.store(cells, 0, header);
        let node = self.ins().bor_imm(address, i64::from(key.0));
        self.unmarked.insert(node);
        (cells, node)
    }

    /// Trails an unbound variable if need be, and gives a pointer to it. Nothing may fail after this.
    fn prepare_binding(&mut self, variable: Value, slow: Block) -> Value {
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

    fn bind(&mut self, variable: Value, value: Value, slow: Block) {
        let cell = self.prepare_binding(variable, slow);
        self.store(cell, 0, value);
    }

    pub(super) fn shared(&mut self, register: Register) -> Value {
        let cell = self.register(register);
        self.marked(cell, Mark::Drop)
    }

    fn fail_if_clashing(&mut self, [left, right]: [Value; 2], fail: Block, otherwise: Block) {
        for side in [left, right] {
            let is_constructed = self.is_constructed(side);
            self.require(is_constructed, otherwise);
        }
        let may_match = self.have_same_key(left, right);
        self.ins().brif(may_match, otherwise, &[], fail, &[]);
    }

    /// Binds a variable of the level in scope. The new children are fresh if it is.
    fn write_node(&mut self, variable: Value, key: Key, arguments: &[Argument], slow: Block) {
        self.require_room(slow);
        let (binding, top) = (self.prepare_binding(variable, slow), self.cached(Cached::Top));
        let (cells, node) = self.allocate_node(key, arguments.len());
        let own_key = self.ins().ireduce(I32, variable);
        let own_key = self.ins().uextend(I64, own_key);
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

    fn get_atom(&mut self, key: Key, In(register): In, slow: Block) {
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
    fn get(&mut self, site: Site, key: Key, In(register): In, arguments: &[Argument], slow: Block) {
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
            let variable = emit.get(layout::VARIABLE);
            let is_in_scope = emit.have_same_key(term, variable);
            emit.divert_with(is_in_scope, write, &[term]);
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
    fn equate(&mut self, sides: [Value; 2], children: Option<&Vec<Cell>>, slow: Block) {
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

    fn compute(&mut self, function: Function, operands: [Register; 2], to: Out, slow: Block) {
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

    fn compare(&mut self, relation: Function, operands: [Register; 2], slow: Block) {
        let [a, b] = self.emit.small_operands(operands, slow);
        let order = match relation {
            Function::Greater => IntCC::SignedGreaterThan,
            _ => IntCC::SignedGreaterThanOrEqual,
        };
        let holds = self.emit.ins().icmp(order, a, b);
        self.emit.require(holds, self.fail);
    }
}
