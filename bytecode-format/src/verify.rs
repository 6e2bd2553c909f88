//! Checks loaded code, so that running it can at worst give wrong answers or reach a limit.
//!
//! Verified code indexes no table out of range, reads no register before writing it, keeps its
//! names and assumptions properly nested, and uses each constant at one arity.

use crate::bytes::{Malformed, ensure};
use crate::{
    Case, Cell, Code, END_OF_CLAUSES, FamilyId, Header, Instruction, Key, KeySource, MAX_NAME, Map,
    Operand, Register, Step, Summary, Switch, Tag, Target, Transfer,
};

type Checked<T = ()> = Result<T, Malformed>;

fn entry_of<T, I: std::slice::SliceIndex<[T]>>(table: &[T], index: I) -> Checked<&I::Output> {
    table.get(index).ok_or_else(|| Malformed::new("the code refers past the end of a table"))
}

pub fn verify(code: &Code) -> Checked {
    let mut verifier = Verifier {
        code,
        clauses: code.clauses.iter().map(|clause| (clause.entry, clause.family)).collect(),
        arities: Map::default(),
        is_node: vec![false; code.data.len()],
        written: vec![0; 1 << Register::BITS],
        epoch: 0,
        checked_switches: vec![false; code.switches.len()],
    };
    ensure(code.block(Code::RETURN) == [Instruction::Proceed], "the first block is no return")?;
    verifier.data()?;
    ensure(code.clauses.is_sorted_by(|a, b| a.entry < b.entry), "the clauses are out of order")?;
    for clause in &code.clauses {
        let arity = verifier.arity(clause.family)?;
        verifier.block(clause.entry, arity, false)?;
        if clause.implied > 0 {
            verifier.block(clause.entry.saturating_add(clause.implied), arity, false)?;
        }
        clause.callees.iter().try_for_each(|&callee| verifier.arity(callee).map(drop))?;
    }
    for assumption in &code.assumptions {
        let arity = verifier.arity(assumption.family)?;
        let is_captured = |key: &KeySource| match *key {
            KeySource::Fixed(_) => true,
            KeySource::Captured(index) => usize::from(index) < assumption.captured.len(),
        };
        let fits = assumption.keys.len() == arity && assumption.keys.iter().all(is_captured);
        ensure(fits, "an assumption's keys do not fit it")?;
        let is_ascending = assumption.captured.is_sorted_by(|a, b| a < b);
        ensure(is_ascending, "an assumption's variables are out of order")?;
        verifier.block(assumption.entry, arity + assumption.captured.len(), false)?;
    }
    code.procedures.iter().try_for_each(|it| verifier.index(it.family, it.root))?;
    for query in &code.queries {
        verifier.block(query.start, 0, true)?;
        for link in &query.links {
            entry_of(&code.procedures, link.procedure as usize)?;
        }
    }
    Ok(())
}

struct Verifier<'c> {
    code: &'c Code,
    /// The family of the clause at each entry.
    clauses: Map<u32, FamilyId>,
    arities: Map<Key, usize>,
    /// Which addresses of the data start a node.
    is_node: Vec<bool>,
    /// A register holds a value if its entry here is the current epoch.
    written: Vec<u32>,
    epoch: u32,
    checked_switches: Vec<bool>,
}

impl Verifier<'_> {
    fn arity(&self, family: FamilyId) -> Checked<usize> {
        Ok(entry_of(&self.code.families, family.0 as usize)?.arity.into())
    }

    fn constant(&mut self, key: Key, arity: usize) -> Checked {
        ensure(key == Key::constant(key.symbol()), "a key is no constant")?;
        ensure(*self.arities.entry(key).or_insert(arity) == arity, "a constant has two arities")
    }

    fn data(&mut self) -> Checked {
        let data = &self.code.data;
        ensure(
            data.first() == Some(&Header::new(0, Summary::CLOSED).0),
            "the atoms' node is missing",
        )?;
        let mut address = 0;
        while let Some(&header) = data.get(address) {
            let end = address + 1 + Header(header).arity() as usize;
            ensure(header.is(Tag::Header), "a node has no header")?;
            entry_of(data, address + 1..end)?.iter().try_for_each(|&child| self.term(child))?;
            self.is_node[address] = true;
            address = end;
        }
        ensure(self.code.labels.is_sorted_by(|a, b| a.0 < b.0), "the labels are out of order")
    }

    /// Checks a reference to a node that is already checked.
    fn term(&mut self, term: Cell) -> Checked {
        let is_node = self.is_node.get(term.address() as usize) == Some(&true);
        ensure(is_node && !term.is_fresh(), "a term points to no earlier node")?;
        let children = self.code.children(term);
        match term.tag() {
            Tag::Constant => self.constant(term.key(), children.len())?,
            Tag::Lambda if children.len() == 1 && term.symbol() < MAX_NAME => {}
            Tag::Name if term.symbol() < MAX_NAME => {}
            _ => return Err(Malformed::new("the data holds a cell that is no closed term")),
        }
        let header = Header(self.code.data[term.address() as usize]);
        let fits = term.address() == 0 || header == self.code.header_for(term.key(), children);
        ensure(fits, "a header does not fit its node")
    }

    /// Forgets every register but the first `count`.
    fn start_over(&mut self, count: usize) -> Checked {
        self.epoch += 1;
        let inputs = self.written.get_mut(..count);
        inputs.ok_or_else(|| Malformed::new("a block has too many inputs"))?.fill(self.epoch);
        Ok(())
    }

    fn read(&self, register: Register) -> Checked {
        ensure(self.written[usize::from(register)] == self.epoch, "a register is read unset")
    }

    fn write(&mut self, register: Register) {
        self.written[usize::from(register)] = self.epoch;
    }

    fn block(&mut self, entry: u32, inputs: usize, is_query: bool) -> Checked {
        let (code, mut scope) = (self.code, (0_u32, 0_u32));
        let block = code.block(entry);
        let ends_well = block.last().map(|last| matches!(last, Instruction::Succeed { .. }));
        ensure(ends_well == Some(is_query), "a block has the wrong end")?;
        self.start_over(inputs)?;
        let close = |open: u32, count| {
            open.checked_sub(count).ok_or_else(|| Malformed::new("a scope is left twice"))
        };
        for &instruction in block {
            self.operands(instruction)?;
            match instruction {
                Instruction::Enter { .. } => scope.0 += 1,
                Instruction::Abstract { .. } => scope.0 = close(scope.0, 1)?,
                Instruction::Assume { assumption, captured } => {
                    let captures =
                        entry_of(&code.assumptions, assumption.0 as usize)?.captured.len();
                    ensure(
                        captures == usize::from(captured.0.length),
                        "an assumption captures too much or too little",
                    )?;
                    scope.1 += 1;
                }
                Instruction::Leave { names, assumptions } => {
                    scope = (close(scope.0, names)?, close(scope.1, assumptions)?);
                }
                Instruction::Call { family, saves, transfers } => {
                    let transfers = entry_of(&code.transfers, transfers.0.range())?;
                    let saved = entry_of(transfers, ..saves as usize)?;
                    saved.iter().try_for_each(|save| self.read(save.from))?;
                    self.pass(family, &transfers[saved.len()..])?;
                    self.start_over(0)?;
                    saved.iter().for_each(|save| self.write(save.to));
                }
                Instruction::Execute { family, moves } => {
                    self.pass(family, entry_of(&code.transfers, moves.0.range())?)?;
                }
                _ => {}
            }
        }
        ensure(scope == (0, 0), "a scope is left open")
    }

    fn pass(&mut self, family: FamilyId, moves: &[Transfer]) -> Checked {
        for transfer in moves {
            self.read(transfer.from)?;
            self.write(transfer.to);
        }
        (0..self.arity(family)?).try_for_each(|argument| self.read(argument as Register))
    }

    /// Checks the registers that an instruction names, and the constant that it matches or builds.
    fn operands(&mut self, instruction: Instruction) -> Checked {
        let code = self.code;
        let (mut key, mut node, mut registers, mut outcome) = (None, None, 0, Ok(()));
        instruction.operands(|operand| {
            let (count, read) = match operand {
                Operand::In(register) => (1, self.read(register)),
                Operand::Out(_) => (1, Ok(())),
                Operand::Reads(list) => {
                    let listed = entry_of(&code.registers, list.range());
                    (list.length, listed.and_then(|it| it.iter().try_for_each(|&r| self.read(r))))
                }
                Operand::Writes(list) => {
                    (list.length, entry_of(&code.registers, list.range()).map(drop))
                }
                Operand::Key(found) => return key = Some(found),
                Operand::Ground(address) => return node = Some(address),
                _ => return,
            };
            registers += usize::from(count);
            if read.is_err() {
                outcome = read;
            }
        });
        outcome?;
        instruction.operands(|operand| match operand {
            Operand::Out(register) => self.write(register),
            Operand::Writes(list) => code.register_list(list).iter().for_each(|&r| self.write(r)),
            _ => {}
        });
        match (key, node) {
            (Some(key), Some(address)) => {
                self.term(key.at(address))?;
                ensure(code.summary(key.at(address)).bound() == 0, "a ground term has a free name")
            }
            // One register holds the whole term, and the others its arguments.
            (Some(key), None) => self.constant(key, registers - 1),
            _ => Ok(()),
        }
    }

    /// Checks a decision tree. Each switch has one parent, so this takes linear time.
    fn index(&mut self, family: FamilyId, root: Target) -> Checked {
        let (code, arity) = (self.code, self.arity(family)?);
        let is_clause = |entry| self.clauses.get(&entry) == Some(&family);
        // With each target, its depth, and the registers known to hold a constant there, and its key.
        let mut pending = vec![(root, 0, Vec::<(Register, Key)>::new())];
        while let Some((target, depth, known)) = pending.pop() {
            match target.step() {
                Step::Fail => {}
                Step::Clause(entry) => ensure(is_clause(entry), "an index leads to no clause")?,
                Step::Alternatives(start) => {
                    let rest = entry_of(&code.alternatives, start as usize..)?;
                    let count = rest.iter().take_while(|&&entry| is_clause(entry)).count();
                    let is_list = count >= 2 && rest.get(count) == Some(&END_OF_CLAUSES);
                    ensure(is_list, "a list of alternatives is broken")?;
                }
                Step::Switch(index) => {
                    let switch = *entry_of(&code.switches, index as usize)?;
                    let seen = std::mem::replace(&mut self.checked_switches[index as usize], true);
                    ensure(!seen && depth < Switch::MAX_DEPTH, "an index is no shallow tree")?;
                    ensure(
                        self.finds_subterm(switch, arity, &known),
                        "a switch looks outside the goal",
                    )?;
                    let cases = entry_of(&code.cases, switch.cases())?;
                    let is_constant = |case: &Case| case.key == Key::constant(case.key.symbol());
                    let is_sound =
                        cases.iter().all(is_constant) && cases.is_sorted_by(|a, b| a.key < b.key);
                    ensure(is_sound, "the cases of a switch are not constants in order")?;
                    let mut known = known;
                    known.retain(|entry| entry.0 != switch.to);
                    for case in cases {
                        pending.push((
                            case.target,
                            depth + 1,
                            [&known[..], &[(switch.to, case.key)]].concat(),
                        ));
                    }
                    pending.extend([
                        (switch.otherwise, depth + 1, known.clone()),
                        (switch.flexible, depth + 1, known),
                    ]);
                }
            }
        }
        Ok(())
    }

    fn finds_subterm(&self, switch: Switch, arity: usize, known: &[(Register, Key)]) -> bool {
        if switch.argument == 0 {
            return switch.from == switch.to && usize::from(switch.from) < arity;
        }
        let parent = known.iter().find(|entry| entry.0 == switch.from);
        let children = parent.and_then(|entry| self.arities.get(&entry.1));
        usize::from(switch.to) >= arity
            && children.is_some_and(|&n| usize::from(switch.argument) <= n)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Clause, Family, In, Optimizations, Out};

    /// Verifies one clause of a family with one argument.
    fn verdict(instructions: &[Instruction]) -> Result<(), String> {
        let mut code = Code::new(Optimizations::ALL);
        code.instructions.extend(instructions);
        code.families.push(Family { constant: 0, arity: 1, implicit: 0 });
        code.clauses.push(Clause {
            constant: 1,
            family: FamilyId(0),
            entry: 1,
            implied: 0,
            callees: vec![],
        });
        verify(&code).map_err(|error| error.0)
    }

    #[test]
    fn faults_in_a_block_are_named() {
        use Instruction::*;
        let key = Key::constant(2);
        let get = Get1 { key, term: In(0), a: Out(1) };
        assert_eq!(verdict(&[get, Unify { left: In(0), right: In(1) }, Proceed]), Ok(()));
        for (block, fault) in [
            (vec![get], "a block has the wrong end"),
            (vec![Unify { left: In(0), right: In(1) }, Proceed], "a register is read unset"),
            (vec![get, Get0 { key, term: In(1) }, Proceed], "a constant has two arities"),
            (vec![Enter { name: Out(1) }, Proceed], "a scope is left open"),
            (vec![Leave { names: 0, assumptions: 1 }, Proceed], "a scope is left twice"),
        ] {
            assert_eq!(verdict(&block), Err(fault.to_owned()));
        }
    }
}
