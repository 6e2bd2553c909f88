//! Calls and returns. A frame is the interpreter's, so a return may go to either.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{I32, I64};
use cranelift_codegen::ir::{Block, InstBuilder, Value};
use lfvm_bytecode_format::{Cell, Code, Instruction, Mark, Transfer};

use super::emitter::{CELL, Cached, Emitter};
use super::{MOST_VERSIONS, Member, Piece, Site, Translator};
use crate::cells::WINDOW;
use crate::machine::native::layout;
use crate::machine::native::usage::Arguments;

/// A return compares its frame with up to so many calls before it looks in the table of labels.
const FEW_CALLERS: usize = 4;

impl Emitter<'_> {
    /// Takes so many cells of the stack, or goes to `full`. Gives a pointer to them, and their end.
    pub(super) fn open_stack(&mut self, cells: usize, full: Block) -> (Value, Value) {
        let (frame, protected) = (self.cached(Cached::Frame), self.get(layout::PROTECTED));
        let (start, limit) = (self.ins().umax(frame, protected), self.get(layout::STACK_LIMIT));
        let end = self.ins().iadd_imm(start, cells as i64);
        let fits = self.ins().icmp(IntCC::UnsignedLessThanOrEqual, end, limit);
        self.require(fits, full);
        let stack = self.get(layout::STACK);
        (self.element::<Cell>(stack, start), end)
    }

    /// The cells of the stack from so many below `end`.
    pub(super) fn stack_cells(&mut self, end: Value, below: usize, count: usize) -> Vec<Value> {
        let (stack, mask) = (self.get(layout::STACK), self.get(layout::STACK_MASK));
        let mut cells = Vec::new();
        for first in (0..count).step_by(WINDOW) {
            let index = self.ins().iadd_imm(end, first as i64 - below as i64);
            let index = self.ins().band(index, mask);
            let window = self.element::<Cell>(stack, index);
            cells.extend(
                (0..WINDOW.min(count - first)).map(|it| self.load(window, CELL * it as i32)),
            );
        }
        cells
    }

    /// The last cell of the newest frame.
    fn link(&mut self) -> Value {
        let frame = self.cached(Cached::Frame);
        self.stack_cells(frame, 1, 1)[0]
    }

    /// Makes the moves of a call, and gives the arguments that are then holes.
    fn pass(&mut self, moves: &[Transfer], arity: u16) -> Arguments {
        self.materialize(|hole| moves.iter().any(|it| it.from == hole && it.mark == Mark::Drop));
        let holes =
            Vec::from_iter(self.facts.holes.clone().into_iter().map(|it| self.content_of(it)));
        for &Transfer { from, to, mark } in moves {
            let content = self.content_of(from);
            if self.is_hole(from) {
                self.set_hole(to, content);
            } else {
                let cell = self.marked(content, mark);
                self.set_register(to, cell);
            }
        }
        self.facts.holes.retain(|&register| register < arity);
        let passed =
            Vec::from_iter(self.facts.holes.clone().into_iter().map(|it| self.content_of(it)));
        holes.into_iter().filter(|it| !passed.contains(it)).for_each(|it| _ = self.initialize(it));
        self.outputs()
    }

    /// The holes, of which it keeps those that a set of outputs can have.
    pub(super) fn outputs(&mut self) -> Arguments {
        self.materialize(|register| register >= Arguments::MOST);
        self.facts.holes.iter().copied().collect()
    }
}

impl Translator<'_, '_> {
    pub(super) fn call(&mut self, site: Site, instruction: Instruction) {
        let (saves, moves) = self.unit(site.member).code.transfers_of(instruction);
        let Some(callee) = self.callee(instruction) else { return self.leave(site) };
        let begin = |this: &mut Self, rare| {
            if callee != site.member {
                let base = this.emit.base(callee);
                this.emit.require(base, rare);
            }
            let fuel = this.emit.cached(Cached::Fuel);
            this.emit.require(fuel, rare);
            if let Instruction::Call { .. } = instruction {
                this.push_frame(site, saves, rare);
            }
            let fuel = this.emit.ins().iadd_imm(fuel, -1);
            this.emit.set_cached(Cached::Fuel, fuel);
        };
        self.unless(begin, |this| this.leave(site));
        let outputs = self.emit.pass(moves, self.unit(callee).family.arity);
        let Member { versions, entry, .. } = &mut self.members[callee];
        if !versions.contains(&outputs) && versions.len() < MOST_VERSIONS {
            versions.push(outputs);
        }
        if outputs != Arguments::NONE && versions.contains(&outputs) {
            return self.go_to(Piece::Index(callee, outputs));
        }
        self.emit.materialize(|_| true);
        self.emit.jump(*entry, &[]);
    }

    fn callee(&self, instruction: Instruction) -> Option<usize> {
        self.numbers.get(&instruction.callee()?).copied()
    }

    fn push_frame(&mut self, site: Site, saves: &[Transfer], full: Block) {
        let (cells, end) = self.emit.open_stack(saves.len() + 1, full);
        let (call, emit) = (self.address(site), &mut self.emit);
        for (slot, save) in (0..).zip(saves) {
            // By the time that the frame is read, a hole has been filled or written.
            let content = emit.content_of(save.from);
            let cell = match emit.is_hole(save.from) {
                true => emit.variable_at(content, save.mark),
                false => emit.marked(content, save.mark),
            };
            emit.store(cells, CELL * slot, cell);
        }
        let (call, previous) = (emit.ins().ishl_imm(call, 32), emit.cached(Cached::Frame));
        let link = emit.ins().bor(call, previous);
        emit.store(cells, CELL * saves.len() as i32, link);
        emit.set_cached(Cached::Frame, end);
    }

    /// The label that pops the frame of a call.
    pub(super) fn come_back(&mut self, site: Site, call: Instruction) {
        let (block, (saves, _)) =
            (self.label(site, true), self.unit(site.member).code.transfers_of(call));
        self.returns.extend(self.callee(call).map(|callee| (site, callee, block)));
        let emit = &mut self.emit;
        let frame = emit.cached(Cached::Frame);
        let mut cells = emit.stack_cells(frame, saves.len() + 1, saves.len() + 1);
        let link = cells.pop().expect("a frame has a link");
        let previous = emit.ins().ireduce(I32, link);
        let previous = emit.ins().uextend(I64, previous);
        emit.set_cached(Cached::Frame, previous);
        for (save, cell) in saves.iter().zip(cells) {
            emit.unmarked.extend((save.mark == Mark::Drop).then_some(cell));
            emit.set_register(save.to, cell);
        }
        self.continue_at(site.next());
    }

    /// The block of each family that returns to the newest frame.
    pub(super) fn returns(&mut self) {
        let by_table = self.emit.block();
        let reached =
            Vec::from_iter((0..self.members.len()).map(|it| self.reached_by_last_calls(it)));
        let exits = Vec::from_iter(self.members.iter().map(|it| it.exit));
        for (member, exit) in exits.into_iter().enumerate() {
            self.emit.start(exit);
            let mut callers = self.returns.clone();
            callers.retain(|&(_, callee, _)| reached[callee][member]);
            // A recursive call is returned to the most often.
            callers.sort_by_key(|it| it.0.member != member);
            callers.truncate(if callers.len() <= FEW_CALLERS { FEW_CALLERS } else { 0 });
            let link = self.emit.link();
            let call = self.emit.ins().ushr_imm(link, 32);
            for (site, _, block) in callers {
                // A member that is not this search's has no address, and then the goal's unit may seem to be it.
                let (base, next) = (self.emit.base(site.member), self.emit.block());
                let address = self.emit.ins().iadd_imm(base, i64::from(site.offset));
                let is_caller = self.emit.ins().icmp(IntCC::Equal, call, address);
                self.emit.require(is_caller, next);
                self.emit.ins().brif(base, block, &[], next, &[]);
                let [] = self.emit.join(next);
            }
            self.emit.jump(by_table, &[]);
        }
        let emit = &mut self.emit;
        let [] = emit.join(by_table);
        let link = emit.link();
        let call = emit.ins().ushr_imm(link, 32);
        let (label, proceed) = (emit.label_at(call, true), emit.constant(Code::RETURN.into()));
        emit.jump(self.dispatch, &[label, proceed]);
    }

    /// For each member, whether a goal of `first` can end as one of that.
    fn reached_by_last_calls(&self, first: usize) -> Vec<bool> {
        let (mut reached, mut pending) = (vec![false; self.members.len()], vec![first]);
        while let Some(member) = pending.pop() {
            if !std::mem::replace(&mut reached[member], true) {
                let instructions = self.unit(member).code.instructions.iter();
                let last_calls =
                    instructions.filter(|it| matches!(it, Instruction::Execute { .. }));
                pending.extend(last_calls.filter_map(|&it| self.callee(it)));
            }
        }
        reached
    }
}
