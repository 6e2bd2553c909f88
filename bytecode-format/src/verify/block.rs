//! Following the registers and the scopes through a block.

use super::names::{self, Names};
use super::registers::Content;
use super::{Checked, Verifier, entry_of};
use crate::bytes::{Malformed, ensure};
use crate::{Code, FamilyId, Instruction, Operand, Register, Transfer};

/// The registers of one instruction, and the saves of one call. Kept for their capacity.
#[derive(Default)]
pub(super) struct Operands {
    reads: Vec<Register>,
    writes: Vec<Register>,
    saved: Vec<Content>,
}

impl Verifier<'_> {
    /// Checks a block, from the registers as they are.
    pub(super) fn block(&mut self, code: &Code, entry: u32, is_query: bool) -> Checked {
        let (block, mut assumed) = (code.block(entry), 0_u32);
        let ends_well = block.last().map(|last| matches!(last, Instruction::Succeed { .. }));
        ensure(ends_well == Some(is_query), "a block has the wrong end")?;
        ensure(entry != Code::RETURN, "a clause has no code of its own")?;
        self.charge(block.len())?;
        let close = |open: u32, count| {
            open.checked_sub(count).ok_or_else(|| Malformed::new("a scope is left twice"))
        };
        let mut binders = names::binders(block);
        for &instruction in block {
            self.gather(code, instruction)?;
            match instruction {
                Instruction::Enter { name } => {
                    let depth = self.registers.depth;
                    let names = match binders.pop() {
                        Some(true) => Names::variables(depth..depth + 1),
                        _ => Names::below(depth + 1),
                    };
                    self.registers.depth += 1;
                    self.registers.create(name.0, false, names)?;
                }
                Instruction::Abstract { to, .. } => {
                    let names = self.expose(0)?;
                    self.registers.depth = close(self.registers.depth, 1)?;
                    self.registers.create(to.0, false, names.under(self.registers.depth))?;
                }
                Instruction::Assume { assumption, captured } => {
                    let wanted = entry_of(&code.assumptions, assumption.0 as usize)?.captured.len();
                    let fits = wanted == usize::from(captured.0.length);
                    ensure(fits, "an assumption captures too much or too little")?;
                    self.expose(0)?;
                    assumed += 1;
                }
                Instruction::Leave { names, assumptions } => {
                    self.registers.depth = close(self.registers.depth, names)?;
                    assumed = close(assumed, assumptions)?;
                }
                Instruction::Call { family, saves, transfers } => {
                    let transfers = entry_of(&code.transfers, transfers.0.range())?;
                    let saves = entry_of(transfers, ..saves as usize)?;
                    self.call(family, saves, &transfers[saves.len()..])?;
                }
                Instruction::Execute { family, moves } => {
                    self.call(family, &[], entry_of(&code.transfers, moves.0.range())?)?;
                }
                // Their operand is taken apart in the first registers, and a reply returns at once.
                Instruction::Write { .. } | Instruction::Read { .. } => {
                    ensure(
                        block == [instruction, Instruction::Proceed],
                        "`write` or `read` is not a whole clause",
                    )?;
                    self.compute(instruction)?;
                }
                _ => self.compute(instruction)?,
            }
        }
        ensure((self.registers.depth, assumed) == (0, 0), "a scope is left open")
    }

    /// Follows an instruction that matches or builds terms.
    fn compute(&mut self, instruction: Instruction) -> Checked {
        use Instruction::*;
        let in_scope = Names::below(self.registers.depth);
        match instruction {
            Get0 { term, .. } => {
                self.registers.consume([term.0].into_iter())?;
                self.registers.create(term.0, false, Names::NONE)
            }
            Get1 { term, .. }
            | Get2 { term, .. }
            | Get3 { term, .. }
            | GetMany { term, .. }
            | Get1Known { term, .. }
            | Get2KnownFirst { term, .. }
            | Get2KnownSecond { term, .. }
            | Get2Known { term, .. }
            | GetGround { term, .. } => self.take_apart(term.0, in_scope),
            Apply { function, .. } => self.take_apart(function.0, Names::NONE),
            Unify { left, right } => self.registers.consume([left.0, right.0].into_iter()),
            PutVariable { to } => self.registers.create(to.0, true, in_scope),
            Put1 { to, .. }
            | Put2 { to, .. }
            | PutMany { to, .. }
            | PutGround { to, .. }
            | Compute2 { to, .. }
            | ComputeMany { to, .. }
            | Share { to, .. } => {
                let names = self.expose(0)?;
                self.registers.create(to.0, false, names)
            }
            Enumerate { to, .. } => {
                self.registers.forget();
                self.registers.create(to.0, false, Names::NONE)
            }
            Barrier { to } => self.registers.create(to.0, false, Names::NONE),
            Record { .. } | RecordAssumption { .. } => {
                Err(Malformed::new("the code records proofs"))
            }
            _ => self.expose(0).map(drop),
        }
    }

    /// The instruction reads `source` first, and what it writes is fresh whenever that was.
    fn take_apart(&mut self, source: Register, names: Names) -> Checked {
        let whole = self.registers.read(source)?;
        let names = self.expose(1)?.join(whole.names).join(names);
        self.registers.consume([source].into_iter())?;
        let parts = &self.operands.writes;
        self.registers.expect_parts(whole, parts.len());
        parts.iter().try_for_each(|&part| self.registers.create(part, whole.may_be_marked, names))
    }

    /// Exposes what the instruction reads, less the first few, and gives the names in that.
    fn expose(&mut self, skipped: usize) -> Checked<Names> {
        self.operands.reads[skipped..].iter().try_fold(Names::NONE, |names, &register| {
            let content = self.registers.read(register)?;
            self.registers.expose(content);
            Ok(content.names.join(names))
        })
    }

    fn call(&mut self, family: FamilyId, saves: &[Transfer], moves: &[Transfer]) -> Checked {
        let arity = self.family(family)?.arity;
        self.charge(saves.len() + moves.len())?;
        let (registers, saved) = (&mut self.registers, &mut self.operands.saved);
        saved.clear();
        for save in saves {
            saved.push(registers.read(save.from)?.copied(save.mark));
        }
        for transfer in moves {
            registers.write(transfer.to, registers.read(transfer.from)?.copied(transfer.mark))?;
        }
        registers.consume(0..arity)?;
        registers.forget();
        saves.iter().zip(saved).try_for_each(|(save, content)| registers.write(save.to, *content))
    }

    /// Lists the registers of an instruction.
    fn gather(&mut self, code: &Code, instruction: Instruction) -> Checked {
        let (Operands { reads, writes, .. }, mut list) = (&mut self.operands, None);
        reads.clear();
        writes.clear();
        instruction.operands(|operand| match operand {
            Operand::In(register) => reads.push(register),
            Operand::Out(register) => writes.push(register),
            Operand::Reads(found) => list = Some((found, true)),
            Operand::Writes(found) => list = Some((found, false)),
            _ => {}
        });
        let Some((list, is_read)) = list else { return Ok(()) };
        let listed = entry_of(&code.registers, list.range())?;
        if is_read { reads } else { writes }.extend(listed);
        self.charge(listed.len())
    }

    /// Checks the constant, the closed term or the operator that an instruction names.
    pub(super) fn references(&mut self, instruction: Instruction) -> Checked {
        let (mut key, mut node, mut registers) = (None, None, 0);
        instruction.operands(|operand| match operand {
            Operand::In(_) | Operand::Out(_) => registers += 1,
            Operand::Reads(list) | Operand::Writes(list) => registers += list.range().len(),
            Operand::Key(found) => key = Some(found),
            Operand::Ground(number) => node = Some(number),
            _ => {}
        });
        match instruction {
            Instruction::Compute2 { operator, .. } | Instruction::ComputeMany { operator, .. } => {
                ensure(operator.function.arity() == registers - 1, "an operator is misapplied")?;
            }
            Instruction::Constrain { relation, .. } => {
                let fits = relation.is_relation() && relation.function.arity() == registers;
                ensure(fits, "a relation is misapplied")?;
            }
            _ => {}
        }
        match (key, node) {
            (Some(key), Some(number)) => self.closed_term(key.at(number)),
            // One register holds the whole term, and the others its arguments.
            (Some(key), None) => self.constant(key, registers - 1),
            _ => Ok(()),
        }
    }
}
