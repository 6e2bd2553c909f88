//! Which registers hold something that is still needed. Only those pass between native code and the
//! interpreter.

use std::collections::BTreeSet;

use lfvm_bytecode_format::{Code, FamilyId, Instruction, Operand, Register};

use crate::link::Unit;

pub(super) type Live = BTreeSet<Register>;

/// For each instruction, the registers that are live before it. A callee whose `arity` is not known
/// may need any that are set.
pub(super) fn live_registers(unit: &Unit, arity: impl Fn(FamilyId) -> Option<u16>) -> Vec<Live> {
    let code = &unit.code;
    let clauses = code.clauses.iter().map(|it| (it.entry, unit.family.arity));
    let assumptions =
        code.assumptions.iter().map(|it| (it.entry, it.family.arity + it.captured.len() as u16));
    let mut all = vec![Live::new(); code.instructions.len()];
    for (entry, inputs) in clauses.chain(assumptions) {
        let (block, mut set, mut passed) =
            (code.block(entry), Live::from_iter(0..inputs), Vec::new());
        for &instruction in block {
            let (saves, moves) = code.transfers_of(instruction);
            set.extend(
                operands(code, instruction).1.into_iter().chain(moves.iter().map(|it| it.to)),
            );
            if let Some(family) = instruction.callee() {
                let before = std::mem::replace(&mut set, saves.iter().map(|it| it.to).collect());
                passed.push(arity(family).map_or(before, |arity| (0..arity).collect()));
            }
        }
        let mut live = Live::new();
        for (before, &instruction) in all[entry as usize..].iter_mut().zip(block).rev() {
            let ((saves, moves), (reads, writes)) =
                (code.transfers_of(instruction), operands(code, instruction));
            if instruction.callee().is_some() {
                live = passed.pop().unwrap_or_default();
            }
            for transfer in moves.iter().rev() {
                live.remove(&transfer.to);
                live.insert(transfer.from);
            }
            writes.iter().for_each(|register| _ = live.remove(register));
            live.extend(reads.into_iter().chain(saves.iter().map(|save| save.from)));
            before.extend(&live);
        }
    }
    all
}

/// The registers that an instruction reads, and those that it writes, apart from its transfers.
pub(super) fn operands(code: &Code, instruction: Instruction) -> (Vec<Register>, Vec<Register>) {
    let (mut reads, mut writes) = (Vec::new(), Vec::new());
    instruction.operands(|operand| match operand {
        Operand::In(register) => reads.push(register),
        Operand::Out(register) => writes.push(register),
        Operand::Reads(list) => reads.extend(code.register_list(list)),
        Operand::Writes(list) => writes.extend(code.register_list(list)),
        _ => {}
    });
    (reads, writes)
}

/// Whether a register is an argument of the clause that nothing before this instruction has used. Only
/// then does a fresh mark hold of it in every instruction.
pub(super) fn is_untouched(code: &Code, offset: u32, register: Register) -> bool {
    let entries = code.clauses.iter().map(|it| it.entry);
    let entries = entries.chain(code.assumptions.iter().map(|it| it.entry));
    let entry = entries.filter(|&it| it <= offset).max().unwrap_or(0);
    code.instructions[entry as usize..offset as usize].iter().all(|&earlier| {
        let (reads, writes) = operands(code, earlier);
        earlier.callee().is_none() && !reads.contains(&register) && !writes.contains(&register)
    })
}
