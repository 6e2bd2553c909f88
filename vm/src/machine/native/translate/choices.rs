//! Choice points among a unit's clauses. Those of any other kind are left to the interpreter.

use std::collections::BTreeSet;

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{Block, InstBuilder, Value};
use lfvm_bytecode_format::{Cell, END_OF_CLAUSES};

use super::emitter::{CELL, Cached, Emitter};
use super::{Piece, Site, Translator};
use crate::machine::choice::{Alternative, Choice};
use crate::machine::native::FAILED;
use crate::machine::native::layout::{self, Field, field};
use crate::terms::Undo;

/// The words of [`Alternative::Clauses`].
const KIND: Field = alternative(0);
const BASE: Field = alternative(1);
const NEXT: Field = alternative(2);

const fn alternative(word: usize) -> Field {
    let offset = std::mem::offset_of!(Choice, alternative) + word * size_of::<u32>();
    Field { offset: offset as i32, is_wide: false }
}

/// What a choice point holds of the machine's fields that are not in variables.
const SAVED: [(Field, Field); 2] = [
    (field!(Choice, context.assumptions), layout::ASSUMPTIONS),
    (field!(Choice, postponed), layout::POSTPONED),
];

impl Emitter<'_> {
    /// The choice point with this number, counted from 1.
    fn choice(&mut self, number: Value) -> Value {
        let (choices, index) = (self.get(layout::CHOICES), self.ins().iadd_imm(number, -1));
        self.element::<Choice>(choices, index)
    }

    fn newest_choice(&mut self, none: Block) -> Value {
        let count = self.get(layout::CHOICE_COUNT);
        self.require(count, none);
        self.choice(count)
    }

    fn pop_choice(&mut self) {
        let (count, done, zero) =
            (self.get(layout::CHOICE_COUNT), self.block_with(2), self.constant(0));
        let left = self.ins().iadd_imm(count, -1);
        self.set(layout::CHOICE_COUNT, left);
        self.require_or(left, done, &[zero, zero]);
        let older = self.choice(left);
        let bounds =
            [field!(Choice, heap_top), field!(Choice, protected)].map(|it| self.read(older, it));
        self.jump(done, &bounds);
        let [boundary, protected] = self.join(done);
        self.set(layout::BOUNDARY, boundary);
        self.set(layout::PROTECTED, protected);
    }

    fn undo_to(&mut self, length: Value) {
        let cached = self.get(layout::TRAIL_CACHED);
        let cached = self.ins().umin(cached, length);
        self.set(layout::TRAIL_CACHED, cached);
        let ([again, done], current) =
            ([1, 1].map(|it| self.block_with(it)), self.get(layout::TRAIL_LENGTH));
        self.jump(again, &[current]);
        let [current] = self.start_with(again);
        let is_longer = self.is_below(length, current);
        self.require_or(is_longer, done, &[current]);
        let (entries, last) = (self.get(layout::TRAIL), self.ins().iadd_imm(current, -1));
        let entry = self.element::<Undo>(entries, last);
        let [address, old] =
            [field!(Undo, address), field!(Undo, old)].map(|it| self.read(entry, it));
        let cell = self.heap_window(address);
        self.store(cell, 0, old);
        self.jump(again, &[last]);
        self.seal(again);
        let [current] = self.join(done);
        self.set(layout::TRAIL_LENGTH, current);
    }
}

impl Translator<'_, '_> {
    /// For the clauses from `next` in the unit's alternatives.
    pub(super) fn push_choice(&mut self, member: usize, next: u32, full: Block) {
        let (arity, emit) = (self.unit(member).family.arity, &mut self.emit);
        let (count, room) = (emit.get(layout::CHOICE_COUNT), emit.get(layout::CHOICE_ROOM));
        let fits = emit.is_below(count, room);
        emit.require(fits, full);
        let (cells, protected) = emit.open_stack(arity.into(), full);
        for register in 0..arity {
            let argument = emit.register(register);
            emit.store(cells, CELL * i32::from(register), argument);
        }
        let (count, top) = (emit.ins().iadd_imm(count, 1), emit.cached(Cached::Top));
        emit.set(layout::CHOICE_COUNT, count);
        emit.set(layout::PROTECTED, protected);
        emit.set(layout::BOUNDARY, top);
        let choice = emit.choice(count);
        let constants = [
            (KIND, Alternative::CLAUSES.into()),
            (NEXT, next.into()),
            (field!(Choice, arity), arity.into()),
            (field!(Choice, proof_values), Cell::NIL.0),
            (field!(Choice, proof_length), 0),
        ];
        for (field, constant) in constants {
            let value = emit.constant(constant);
            emit.write(choice, field, value);
        }
        let others = [
            (field!(Choice, context.depth), layout::DEPTH),
            (field!(Choice, trail_length), layout::TRAIL_LENGTH),
        ];
        for (field, own) in SAVED.into_iter().chain(others) {
            let value = emit.get(own);
            emit.write(choice, field, value);
        }
        let values = [
            (BASE, emit.base(member)),
            (field!(Choice, context.frame), emit.cached(Cached::Frame)),
            (field!(Choice, heap_top), top),
            (field!(Choice, protected), protected),
        ];
        values.into_iter().for_each(|(field, value)| emit.write(choice, field, value));
    }

    /// The block that a failure goes to. It restores the machine to the newest choice point, which
    /// does no harm if the interpreter has to take over and do so again.
    pub(super) fn backtrack(&mut self) {
        let emit = &mut self.emit;
        emit.start(self.fail);
        let failed = emit.constant(FAILED.into());
        if self.has_proofs {
            return emit.leave(failed);
        }
        let foreign = emit.block();
        let choice = emit.newest_choice(foreign);
        let kind = emit.read(choice, KIND);
        let is_of_clauses = emit.equals(kind, Alternative::CLAUSES.into());
        emit.require(is_of_clauses, foreign);
        // The window depends on the depth.
        let depths = [emit.read(choice, field!(Choice, context.depth)), emit.get(layout::DEPTH)];
        let is_as_deep = emit.ins().icmp(IntCC::Equal, depths[0], depths[1]);
        emit.require(is_as_deep, foreign);
        let length = emit.read(choice, field!(Choice, trail_length));
        emit.undo_to(length);
        for (field, own) in SAVED {
            let value = emit.read(choice, field);
            emit.set(own, value);
        }
        for (field, own) in [
            (field!(Choice, heap_top), Cached::Top),
            (field!(Choice, context.frame), Cached::Frame),
        ] {
            let value = emit.read(choice, field);
            emit.set_cached(own, value);
        }
        let base = emit.read(choice, BASE);
        let label = emit.label_at(base, true);
        emit.jump(self.dispatch, &[label, failed]);
        let [] = emit.join(foreign);
        emit.leave(failed);
    }

    /// The label that takes a restored choice point to its next clause, if native code makes the like.
    pub(super) fn retries(&mut self, member: usize) {
        let unit = self.unit(member);
        let (alternatives, arity) = (&unit.index.alternatives, usize::from(unit.family.arity));
        let is_pushed =
            |&first: &usize| self.pieces.contains_key(&Piece::Choice(member, first as u32));
        let rest = |first| (first + 1..).take_while(|&it| alternatives[it] != END_OF_CLAUSES);
        let retried = BTreeSet::from_iter((0..alternatives.len()).filter(is_pushed).flat_map(rest));
        if retried.is_empty() {
            return;
        }
        self.label(Site::start(member), true);
        let emit = &mut self.emit;
        let unknown = emit.cold_block();
        let (choice, end) = (emit.newest_choice(unknown), emit.get(layout::PROTECTED));
        let arguments = emit.stack_cells(end, arity, arity);
        (0..).zip(arguments).for_each(|(register, cell)| emit.set_register(register, cell));
        let next = emit.read(choice, NEXT);
        let blocks = Vec::from_iter(retried.into_iter().map(|it| (it, emit.block())));
        if blocks.len() <= 2 {
            for &(index, block) in &blocks {
                let is_next = emit.ins().icmp_imm(IntCC::Equal, next, index as i64);
                emit.divert_if(is_next, block);
            }
            emit.jump(unknown, &[]);
        } else {
            let mut table = vec![unknown; alternatives.len()];
            blocks.iter().for_each(|&(index, block)| table[index] = block);
            emit.jump_by(next, table.into_iter(), unknown);
        }
        let [] = emit.join(unknown);
        let failed = emit.constant(FAILED.into());
        emit.leave(failed);
        for (index, block) in blocks {
            let [] = self.emit.join(block);
            if alternatives.get(index + 1).is_none_or(|&it| it == END_OF_CLAUSES) {
                self.emit.pop_choice();
            } else {
                let later = self.emit.constant(index as u64 + 1);
                self.emit.write(choice, NEXT, later);
            }
            self.continue_at(Site { member, offset: alternatives[index] });
        }
    }
}
