//! Code as text.

use std::fmt::{self, Write};

use crate::{Cell, Code, FamilyId, Instruction, Key, Mark, Operand, Step, Tag, Target, Transfer};

/// Prints code, given the name of each constant.
pub struct Disassembler<'a> {
    pub code: &'a Code,
    pub name_of: &'a dyn Fn(u32) -> String,
}

/// How many nodes of a closed term are shown.
const SHOWN_NODES: u32 = 12;

impl Disassembler<'_> {
    /// Prints every family, then the definitions that the code uses, then every query.
    pub fn program(&self, out: &mut dyn Write) -> fmt::Result {
        self.families(out, &|_| true)?;
        for definition in &self.code.definitions {
            let value = self.term(definition.value, &mut { SHOWN_NODES });
            writeln!(out, "definition {}\n  {value}\n", (self.name_of)(definition.constant))?;
        }
        for (number, query) in (1..).zip(&self.code.queries) {
            writeln!(out, "query {number}")?;
            self.block(out, query.start)?;
            writeln!(out)?;
        }
        Ok(())
    }

    /// Prints the indexes, clauses and assumptions of the families whose constants are wanted.
    pub fn families(&self, out: &mut dyn Write, is_wanted: &dyn Fn(u32) -> bool) -> fmt::Result {
        let code = self.code;
        let mut listings: Vec<_> =
            code.families.iter().map(|it| is_wanted(it.constant).then(String::new)).collect();
        for procedure in &code.procedures {
            if let Some(listing) = &mut listings[procedure.family.0 as usize] {
                write!(listing, "  index (clauses: {}) ", procedure.clause_count)?;
                self.index(listing, procedure.root, 4)?;
            }
        }
        for clause in &code.clauses {
            if let Some(listing) = &mut listings[clause.family.0 as usize] {
                writeln!(listing, "  clause {}", (self.name_of)(clause.constant))?;
                self.block(listing, clause.entry)?;
            }
        }
        for (number, assumption) in code.assumptions.iter().enumerate() {
            if let Some(listing) = &mut listings[assumption.family.0 as usize] {
                let owner = assumption.owner.map_or_else(|| "a query".to_owned(), self.name_of);
                writeln!(listing, "  assumption #{number}, made by {owner}")?;
                self.block(listing, assumption.entry)?;
            }
        }
        for (family, listing) in code.families.iter().zip(listings) {
            if let Some(listing) = listing {
                writeln!(
                    out,
                    "family {}/{}\n{listing}",
                    (self.name_of)(family.constant),
                    family.arity
                )?;
            }
        }
        Ok(())
    }

    fn index(&self, out: &mut dyn Write, target: Target, indent: usize) -> fmt::Result {
        let switch = match target.step() {
            Step::Fail => return writeln!(out, "fail"),
            step @ (Step::Clause(_) | Step::Alternatives(_)) => {
                let names: Vec<_> =
                    self.code.candidates(target).map(|it| (self.name_of)(it.constant)).collect();
                let verb = if matches!(step, Step::Clause(_)) { "" } else { "try " };
                return writeln!(out, "{verb}{}", names.join(" "));
            }
            Step::Switch(index) => self.code.switches[index as usize],
        };
        match switch.argument {
            0 => writeln!(out, "switch r{}", switch.from)?,
            n => writeln!(out, "switch r{} = argument {n} of r{}", switch.to, switch.from)?,
        }
        let cases = self.code.cases[switch.cases()].iter();
        let named = cases.map(|case| ((self.name_of)(case.key.symbol()), case.target));
        let others =
            [("(other)".to_owned(), switch.otherwise), ("(variable)".to_owned(), switch.flexible)];
        for (label, target) in named.chain(others) {
            write!(out, "{:indent$}{label}: ", "")?;
            self.index(out, target, indent + 2)?;
        }
        Ok(())
    }

    fn block(&self, out: &mut dyn Write, entry: u32) -> fmt::Result {
        for (address, &instruction) in (entry..).zip(self.code.block(entry)) {
            let line =
                format!("{address:8}  {:16} {}", instruction.name(), self.operands(instruction));
            writeln!(out, "{}", line.trim_end())?;
        }
        Ok(())
    }

    /// A written register is marked `>`, and a transfer that drops the fresh mark `~`.
    fn operands(&self, instruction: Instruction) -> String {
        let code = self.code;
        let family = |id: FamilyId| (self.name_of)(code.family(id).constant);
        let transfers = |list: &[Transfer]| {
            let show = |it: &Transfer| {
                format!("r{}{}>r{}", it.from, if it.mark == Mark::Drop { "~" } else { "" }, it.to)
            };
            format!("[{}]", list.iter().map(show).collect::<Vec<_>>().join(" "))
        };
        if let Instruction::Call { family: id, saves, transfers: list } = instruction {
            let (saved, moved) = code.transfer_list(list.0).split_at(saves as usize);
            return format!("{} {} saving {}", family(id), transfers(moved), transfers(saved));
        }
        let (mut words, mut key) = (Vec::new(), Key::ANY);
        instruction.operands(|operand| match operand {
            Operand::In(register) => words.push(format!("r{register}")),
            Operand::Out(register) => words.push(format!(">r{register}")),
            Operand::Reads(list) => {
                words.extend(code.register_list(list).iter().map(|r| format!("r{r}")))
            }
            Operand::Writes(list) => {
                words.extend(code.register_list(list).iter().map(|r| format!(">r{r}")))
            }
            Operand::Transfers(list) => words.push(transfers(code.transfer_list(list))),
            Operand::Key(found) => {
                key = found;
                words.push(self.head(key));
            }
            Operand::Ground(address) => {
                words = vec![self.term(key.at(address), &mut { SHOWN_NODES })]
            }
            Operand::FamilyId(id) => words.push(family(FamilyId(id))),
            Operand::AssumptionId(number) => words.push(format!("#{number}")),
            Operand::Number(number) => words.push(number.to_string()),
        });
        words.join(" ")
    }

    fn head(&self, key: Key) -> String {
        match key.at(0).tag() {
            _ if key == Key::BUNDLE => "%bundle".into(),
            Tag::Lambda => format!("[x{}]", key.symbol()),
            Tag::Name => format!("x{}", key.symbol()),
            _ => (self.name_of)(self.code.constant(key)),
        }
    }

    fn term(&self, term: Cell, budget: &mut u32) -> String {
        let (head, children) = (self.head(term.key()), self.code.children(term));
        if children.is_empty() {
            return head;
        }
        let Some(rest) = budget.checked_sub(1) else { return "...".to_owned() };
        *budget = rest;
        let children: Vec<_> = children.iter().map(|&child| self.term(child, budget)).collect();
        format!("({head} {})", children.join(" "))
    }
}
