//! Gives values registers, and operations their instructions.
//!
//! A block is a straight line, cut into chunks by its calls. No register survives a call: the
//! live values wait in the frame, and come back in whichever registers suit the next chunk. A
//! value that the chunk's call passes is put in its argument's register if that is free.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use lfvm_bytecode_format::{
    Code, Ground, In, Instruction, List, Mark, Optimization, Out, Reads, Register, Transfer,
    Transfers, Writes,
};
use smallvec::SmallVec;

use super::TooLarge;
use super::builder::{MOST_REGISTERS, UnitBuilder};
use super::freshness::Freshness;
use super::operation::{Kind, Operation, Value};

type Registers = SmallVec<[Register; 8]>;

/// Appends a block whose first `inputs` values arrive in the first registers; returns its entry.
pub(super) fn block(
    unit: &mut UnitBuilder<'_, '_>,
    operations: &[Operation],
    freshness: &Freshness,
    inputs: usize,
) -> Result<u32, TooLarge> {
    let mut places = vec![Place::default(); freshness.value_count()];
    for (index, operation) in operations.iter().enumerate() {
        operation.reads.iter().for_each(|value| places[value.index()].reads_end = index + 1);
    }
    if inputs > MOST_REGISTERS {
        return Err(TooLarge);
    }
    let mut occupants = vec![None; inputs];
    for (register, place) in places[..inputs].iter_mut().enumerate() {
        place.register = register as Register;
        occupants[register] = (place.reads_end > 0).then_some(Value(register as u32));
    }
    let vacated = (0..inputs).filter(|&it| occupants[it].is_none()).map(Reverse).collect();
    let (has_hints, code) = (unit.has(Optimization::RegisterHints), &mut unit.code);
    let entry = code.instructions.len() as u32;
    let mut allocator = Allocator { code, has_hints, places, occupants, vacated, reserved: 0 };
    allocator.plan_chunk(operations);
    for (index, operation) in operations.iter().enumerate() {
        let instruction = if operation.is_call() {
            allocator.call(operations, index, freshness)?
        } else {
            allocator.step(operation, index)?
        };
        allocator.code.instructions.push(instruction);
    }
    Ok(entry)
}

#[derive(Clone, Copy, Debug, Default)]
struct Place {
    register: Register,
    /// The argument that the value is in the call that ends this chunk.
    hint: Option<Register>,
    /// One past the last operation that reads it.
    reads_end: usize,
}

struct Allocator<'c> {
    code: &'c mut Code,
    has_hints: bool,
    places: Vec<Place>,
    occupants: Vec<Option<Value>>,
    /// The registers that were freed in this chunk, least first. Some may be taken again.
    vacated: BinaryHeap<Reverse<usize>>,
    /// The registers below this are kept for the arguments of the next call.
    reserved: usize,
}

impl Allocator<'_> {
    fn plan_chunk(&mut self, operations: &[Operation]) {
        let arguments =
            operations.iter().find(|it| it.is_call()).map_or(&[][..], |call| &call.reads);
        self.reserved = arguments.len();
        if self.has_hints {
            for (position, argument) in arguments.iter().enumerate().rev() {
                self.places[argument.index()].hint = Some(position as Register);
            }
        }
    }

    fn assign(&mut self, value: Value) -> Result<Register, TooLarge> {
        let is_free = |&register: &usize| self.occupants.get(register).is_none_or(Option::is_none);
        let hint = self.places[value.index()].hint.map(usize::from);
        let vacated = std::iter::from_fn(|| self.vacated.pop()).map(|Reverse(register)| register);
        let mut candidates = hint.into_iter().chain(vacated.filter(|&it| it >= self.reserved));
        let register = candidates.find(is_free).unwrap_or(self.occupants.len().max(self.reserved));
        if register >= MOST_REGISTERS {
            return Err(TooLarge);
        }
        self.occupants.resize(self.occupants.len().max(register + 1), None);
        self.occupants[register] = Some(value);
        self.places[value.index()].register = register as Register;
        Ok(register as Register)
    }

    /// Frees the registers of those values that nothing after the operation `index` reads.
    fn release(&mut self, values: &[Value], index: usize) {
        for place in values.iter().map(|value| self.places[value.index()]) {
            if place.reads_end <= index + 1 {
                self.occupants[usize::from(place.register)] = None;
                self.vacated.push(Reverse(place.register.into()));
            }
        }
    }

    fn step(&mut self, operation: &Operation, index: usize) -> Result<Instruction, TooLarge> {
        if operation.reads.len() > MOST_REGISTERS {
            return Err(TooLarge);
        }
        let reads: Registers =
            operation.reads.iter().map(|it| self.places[it.index()].register).collect();
        self.release(&operation.reads, index);
        let writes =
            operation.writes.iter().map(|&it| self.assign(it)).collect::<Result<Registers, _>>()?;
        self.release(&operation.writes, index);
        Ok(self.select(operation.kind, &reads, &writes))
    }

    fn call(
        &mut self,
        operations: &[Operation],
        index: usize,
        freshness: &Freshness,
    ) -> Result<Instruction, TooLarge> {
        let call = &operations[index];
        let pass = |(to, argument): (Register, &Value)| Transfer {
            from: self.places[argument.index()].register,
            to,
            mark: call.marks[usize::from(to)],
        };
        let spare = self.occupants.len().max(call.reads.len()) as Register;
        let moves = sequence((0..).zip(&call.reads).map(pass).collect(), spare);

        self.release(&call.reads, index);
        call.reads.iter().for_each(|argument| self.places[argument.index()].hint = None);
        self.plan_chunk(&operations[index + 1..]);
        self.vacated.clear();
        let mut transfers = Vec::new();
        for value in std::mem::take(&mut self.occupants).into_iter().flatten() {
            let from = self.places[value.index()].register;
            transfers.push(Transfer {
                from,
                to: self.assign(value)?,
                mark: Mark::dropped_if(freshness.is_stale(value, 0..=index)),
            });
        }
        let saves = transfers.len() as u32;
        transfers.extend(moves);
        let length = u16::try_from(transfers.len()).map_err(|_| TooLarge)?;
        let list = Transfers(List { start: self.code.transfers.len() as u32, length });
        self.code.transfers.extend(transfers);
        Ok(match call.kind {
            Kind::Execute(family) => Instruction::Execute { family, moves: list },
            Kind::Call(family) => Instruction::Call { family, saves, transfers: list },
            _ => unreachable!("the operation is a call"),
        })
    }

    fn list(&mut self, registers: &[Register]) -> List {
        let start = self.code.registers.len() as u32;
        self.code.registers.extend_from_slice(registers);
        List { start, length: registers.len() as u16 }
    }

    /// The most specialized instruction for an operation that is no call.
    fn select(&mut self, kind: Kind, reads: &[Register], writes: &[Register]) -> Instruction {
        use Instruction::*;
        match (kind, reads, writes) {
            (Kind::Get { key, .. }, &[term], &[]) => Get0 { key, term: In(term) },
            (Kind::Get { key, .. }, &[term], &[a]) => Get1 { key, term: In(term), a: Out(a) },
            (Kind::Get { key, .. }, &[term], &[a, b]) => {
                Get2 { key, term: In(term), a: Out(a), b: Out(b) }
            }
            (Kind::Get { key, .. }, &[term], &[a, b, c]) => {
                Get3 { key, term: In(term), a: Out(a), b: Out(b), c: Out(c) }
            }
            (Kind::Get { key, .. }, &[term], _) => {
                GetMany { key, term: In(term), arguments: Writes(self.list(writes)) }
            }
            (Kind::Get { key, .. }, &[term, a], &[]) => Get1Known { key, term: In(term), a: In(a) },
            (Kind::Get { key, known: [true, _] }, &[term, a], &[b]) => {
                Get2KnownFirst { key, term: In(term), a: In(a), b: Out(b) }
            }
            (Kind::Get { key, .. }, &[term, b], &[a]) => {
                Get2KnownSecond { key, term: In(term), a: Out(a), b: In(b) }
            }
            (Kind::Get { key, .. }, &[term, a, b], _) => {
                Get2Known { key, term: In(term), a: In(a), b: In(b) }
            }
            (Kind::GetGround(cell), &[term], _) => {
                GetGround { key: cell.key(), node: Ground(cell.address()), term: In(term) }
            }
            (Kind::Unify, &[left, right], _) => Unify { left: In(left), right: In(right) },
            (Kind::PutVariable, _, &[to]) => PutVariable { to: Out(to) },
            (Kind::PutGround(cell), _, &[to]) => {
                PutGround { key: cell.key(), node: Ground(cell.address()), to: Out(to) }
            }
            (Kind::Put(key), &[a], &[to]) => Put1 { key, a: In(a), to: Out(to) },
            (Kind::Put(key), &[a, b], &[to]) => Put2 { key, a: In(a), b: In(b), to: Out(to) },
            (Kind::Put(key), _, &[to]) => {
                PutMany { key, arguments: Reads(self.list(reads)), to: Out(to) }
            }
            (Kind::Apply, &[function, ref rest @ ..], &[to]) => {
                Apply { function: In(function), arguments: Reads(self.list(rest)), to: Out(to) }
            }
            (Kind::Share, &[term], &[to]) => Share { term: In(term), to: Out(to) },
            (Kind::Compute(operator), &[a, b], &[to]) => {
                Compute2 { operator, a: In(a), b: In(b), to: Out(to) }
            }
            (Kind::Compute(operator), _, &[to]) => {
                ComputeMany { operator, operands: Reads(self.list(reads)), to: Out(to) }
            }
            (Kind::Constrain(relation), ..) => {
                Constrain { relation, arguments: Reads(self.list(reads)) }
            }
            (Kind::Enumerate(sort), _, &[to]) => Enumerate { sort, to: Out(to) },
            (Kind::Enter, _, &[name]) => Enter { name: Out(name) },
            (Kind::Abstract, &[body], &[to]) => Abstract { body: In(body), to: Out(to) },
            (Kind::Assume(assumption), ..) => {
                Assume { assumption, captured: Reads(self.list(reads)) }
            }
            (Kind::Leave { names, assumptions }, ..) => Leave { names, assumptions },
            (Kind::Proceed, ..) => Proceed,
            (Kind::Succeed, ..) => Succeed { variables: Reads(self.list(reads)) },
            (Kind::Record(constant), ..) => Record { constant, variables: Reads(self.list(reads)) },
            (Kind::RecordAssumption, ..) => RecordAssumption { variables: Reads(self.list(reads)) },
            (Kind::Barrier, _, &[to]) => Barrier { to: Out(to) },
            (Kind::Cut, &[barrier], _) => Cut { barrier: In(barrier) },
            (Kind::Annotate, &[classifier, ref terms @ ..], _) => {
                Annotate { classifier: In(classifier), terms: Reads(self.list(terms)) }
            }
            (Kind::Write, &[datum], _) => Write { datum: In(datum) },
            (Kind::Read, &[datum], _) => Read { datum: In(datum) },
            _ => unreachable!("{kind:?} has the wrong operands"),
        }
    }
}

/// Orders simultaneous moves, to the registers from 0, so that none overwrites what another has yet
/// to read. A cycle goes through the `spare` register.
fn sequence(moves: Vec<Transfer>, spare: Register) -> Vec<Transfer> {
    let drops_in_place = |it: &Transfer| it.from == it.to && it.mark == Mark::Drop;
    let mut ordered: Vec<_> = moves.iter().copied().filter(drops_in_place).collect();
    // For each register: the move to it that is still to be made, and how many of those read it.
    let mut pending: Vec<_> =
        moves.iter().map(|&it| ((it.from != it.to).then_some(it), 0)).collect();
    for transfer in moves.iter().filter(|it| it.from != it.to) {
        if let Some((_, readers)) = pending.get_mut(usize::from(transfer.from)) {
            *readers += 1;
        }
    }
    for mut register in 0..pending.len() {
        while let (waiting, 0) = &mut pending[register]
            && let Some(transfer) = waiting.take()
        {
            ordered.push(transfer);
            register = transfer.from.into();
            let Some((_, readers)) = pending.get_mut(register) else { break };
            *readers -= 1;
        }
    }
    // Only cycles are left.
    for register in 0..pending.len() {
        let Some(first) = pending[register].0.take() else { continue };
        ordered.push(Transfer { from: first.from, to: spare, mark: Mark::Keep });
        let mut vacated = first.from;
        while let Some(transfer) = pending[usize::from(vacated)].0.take() {
            ordered.push(transfer);
            vacated = transfer.from;
        }
        ordered.push(Transfer { from: spare, ..first });
    }
    ordered
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sequenced_moves_act_as_simultaneous_ones() {
        for choice in 0..5u16.pow(4) {
            let sources = [choice % 5, choice / 5 % 5, choice / 25 % 5, choice / 125];
            let moves =
                (0..).zip(sources).map(|(to, from)| Transfer { from, to, mark: Mark::Keep });
            let mut registers = [0, 1, 2, 3, 4, 5];
            for Transfer { from, to, .. } in sequence(moves.collect(), 5) {
                registers[usize::from(to)] = registers[usize::from(from)];
            }
            assert_eq!(registers[..4], sources);
        }
    }
}
