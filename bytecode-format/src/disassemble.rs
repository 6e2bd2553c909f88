//! Code as text.

use std::fmt::{self, Write};

use crate::domain::{Operator, Value};
use crate::{
    Cell, Code, FamilyId, FamilyUnit, Instruction, Key, Map, Mark, Nodes, Operand, Step, Tag,
    Target, Transfer, Units,
};

/// Prints code, given the name of each constant.
pub struct Disassembler<'a> {
    pub units: &'a Units,
    pub name_of: &'a dyn Fn(u32) -> String,
}

/// How many nodes of a closed term are shown.
const SHOWN_NODES: u32 = 12;

impl Disassembler<'_> {
    /// Prints every family, then the definitions that the code uses, then every query.
    pub fn program(&self, out: &mut dyn Write) -> fmt::Result {
        self.families(out, &|_| true)?;
        for unit in &self.units.definitions {
            let value = self.term(&unit.nodes, unit.value, &mut { SHOWN_NODES });
            writeln!(out, "definition {}\n  {value}\n", (self.name_of)(unit.constant))?;
        }
        for (number, query) in (1..).zip(&self.units.queries) {
            writeln!(out, "query {number}")?;
            self.block(out, &query.code, query.start)?;
            writeln!(out)?;
        }
        Ok(())
    }

    /// Prints the indexes, clauses and assumptions of the families whose constants are wanted. An
    /// assumption is listed with its family, whichever unit makes it.
    pub fn families(&self, out: &mut dyn Write, is_wanted: &dyn Fn(u32) -> bool) -> fmt::Result {
        let Units { families, queries, .. } = self.units;
        let mut assumptions = Map::<FamilyId, String>::default();
        for code in families.iter().map(|it| &it.code).chain(queries.iter().map(|it| &it.code)) {
            for (number, assumption) in code.assumptions.iter().enumerate() {
                if is_wanted(assumption.family.id.0) {
                    let listing = assumptions.entry(assumption.family.id).or_default();
                    let owner = assumption.owner.map_or_else(|| "a query".to_owned(), self.name_of);
                    writeln!(listing, "  assumption #{number}, made by {owner}")?;
                    self.block(listing, code, assumption.entry)?;
                }
            }
        }
        for unit in families.iter().filter(|unit| is_wanted(unit.family.id.0)) {
            let FamilyUnit { family, code, index } = unit;
            writeln!(out, "family {}/{}", (self.name_of)(family.id.0), family.arity)?;
            write!(out, "  index (clauses: {}) ", code.clauses.len())?;
            let nodes = code.nodes.0.iter().zip(1..).map(|(it, at)| (it.key(), it.key().at(at)));
            let literals = nodes.filter(|it| it.1.is_literal()).collect();
            self.index(out, unit, &literals, index.root, 4)?;
            for clause in &code.clauses {
                writeln!(out, "  clause {}", (self.name_of)(clause.constant))?;
                self.block(out, code, clause.entry)?;
            }
            writeln!(out, "{}", assumptions.remove(&family.id).unwrap_or_default())?;
        }
        Ok(())
    }

    fn index(
        &self,
        out: &mut dyn Write,
        unit: &FamilyUnit,
        literals: &Map<Key, Cell>,
        target: Target,
        indent: usize,
    ) -> fmt::Result {
        let FamilyUnit { code, index, .. } = unit;
        let switch = match target.step() {
            Step::Fail => return writeln!(out, "fail"),
            step @ (Step::Clause(_) | Step::Alternatives(_)) => {
                let clauses = target.entries(&index.alternatives).flat_map(|it| code.clause_at(it));
                let names: Vec<_> = clauses.map(|it| (self.name_of)(it.constant)).collect();
                let verb = if matches!(step, Step::Clause(_)) { "" } else { "try " };
                return writeln!(out, "{verb}{}", names.join(" "));
            }
            Step::Switch(number) => index.switches[number as usize],
        };
        match switch.argument {
            0 => writeln!(out, "switch r{}", switch.from)?,
            n => writeln!(out, "switch r{} = argument {n} of r{}", switch.to, switch.from)?,
        }
        let cases = index.cases[switch.cases()].iter();
        let named = cases.map(|case| {
            let literal = literals.get(&case.key).map(|&it| self.term(&code.nodes, it, &mut 0));
            (literal.unwrap_or_else(|| self.head(case.key)), case.target)
        });
        let others =
            [("(other)".to_owned(), switch.otherwise), ("(variable)".to_owned(), switch.flexible)];
        for (label, target) in named.chain(others) {
            write!(out, "{:indent$}{label}: ", "")?;
            self.index(out, unit, literals, target, indent + 2)?;
        }
        Ok(())
    }

    fn block(&self, out: &mut dyn Write, code: &Code, entry: u32) -> fmt::Result {
        for (address, &instruction) in (entry..).zip(code.block(entry)) {
            let line = format!(
                "{address:8}  {:16} {}",
                instruction.name(),
                self.operands(code, instruction)
            );
            writeln!(out, "{}", line.trim_end())?;
        }
        Ok(())
    }

    /// A written register is marked `>`, and a transfer that drops the fresh mark `~`.
    fn operands(&self, code: &Code, instruction: Instruction) -> String {
        let family = |id: FamilyId| (self.name_of)(id.0);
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
                words = vec![self.term(&code.nodes, key.at(address), &mut { SHOWN_NODES })]
            }
            Operand::FamilyId(id) => words.push(family(FamilyId(id))),
            Operand::AssumptionId(number) => words.push(format!("#{number}")),
            Operand::Number(number) => words.push(number.to_string()),
            Operand::Operator(operator) => words.push(operator.function.name().into()),
            Operand::Sort(sort) => words.push(sort.name().into()),
        });
        words.join(" ")
    }

    fn head(&self, key: Key) -> String {
        match key.at(0).tag() {
            _ if key == Key::BUNDLE => "%bundle".into(),
            _ if key == Key::SPILL => "%spill".into(),
            Tag::Lambda => format!("[x{}]", key.symbol()),
            Tag::Name => format!("x{}", key.symbol()),
            Tag::Small => Value::Number(key.at(0).small_value().into()).to_string(),
            Tag::Boxed => format!("%hash {:x}", key.symbol()),
            _ => match Operator::with_key(key) {
                Some(operator) => operator.function.name().into(),
                None => (self.name_of)(key.constant_id()),
            },
        }
    }

    fn term(&self, nodes: &Nodes, term: Cell, budget: &mut u32) -> String {
        if term.is_literal() {
            return Value::decode(term, |node| nodes.children(node).iter().copied()).to_string();
        }
        let head = self.head(term.key());
        let children = &nodes.children(term)[usize::from(term.is_operation())..];
        if children.is_empty() {
            return head;
        }
        let Some(rest) = budget.checked_sub(1) else { return "...".to_owned() };
        *budget = rest;
        let children: Vec<_> =
            children.iter().map(|&child| self.term(nodes, child, budget)).collect();
        format!("({head} {})", children.join(" "))
    }
}
