//! Checks loaded code, so that running it can at worst give wrong answers or reach a limit.
//!
//! Verified code indexes no table out of range, reads no register before writing it, keeps its
//! names in scope and its fresh marks true, and uses each constant at one arity.

mod block;
mod index;
mod names;
mod registers;
#[cfg(test)]
mod tests;

use self::block::Operands;
use self::registers::Registers;
use crate::bytes::{Malformed, ensure};
use crate::{
    Cell, Code, Family, FamilyId, Header, Instruction, Key, KeySource, MAX_NAME, Map, Summary, Tag,
};

/// How many arguments the code gives each constant that it matches or builds.
pub type Arities = Map<Key, usize>;

type Checked<T = ()> = Result<T, Malformed>;

fn entry_of<T, I: std::slice::SliceIndex<[T]>>(table: &[T], index: I) -> Checked<&I::Output> {
    table.get(index).ok_or_else(|| Malformed::new("the code refers past the end of a table"))
}

pub fn verify(code: &Code) -> Checked<Arities> {
    let mut verifier = Verifier {
        code,
        clauses: code.clauses.iter().map(|clause| (clause.entry, clause.family)).collect(),
        arities: Map::default(),
        is_node: vec![false; code.data.len()],
        registers: Registers::new(),
        operands: Operands::default(),
        // A clause is followed from two entries.
        budget: 2 * (code.instructions.len() + code.registers.len() + code.transfers.len()),
        checked_switches: vec![false; code.switches.len()],
    };
    ensure(code.block(Code::RETURN) == [Instruction::Proceed], "the first block is no return")?;
    verifier.data()?;
    verifier.definitions()?;
    ensure(code.clauses.is_sorted_by(|a, b| a.entry < b.entry), "the clauses are out of order")?;
    for clause in &code.clauses {
        let arity = verifier.family(clause.family)?.arity.into();
        for skipped in
            [Some(0), (clause.implied > 0).then_some(clause.implied)].into_iter().flatten()
        {
            verifier.registers.start(arity, 0)?;
            verifier.block(clause.entry.saturating_add(skipped), false)?;
        }
        clause.callees.iter().try_for_each(|&callee| verifier.family(callee).map(drop))?;
    }
    for assumption in &code.assumptions {
        let arity = verifier.family(assumption.family)?.arity.into();
        let is_captured = |key: &KeySource| match *key {
            KeySource::Fixed(_) => true,
            KeySource::Captured(index) => usize::from(index) < assumption.captured.len(),
        };
        let fits = assumption.keys.len() == arity && assumption.keys.iter().all(is_captured);
        ensure(fits, "an assumption's keys do not fit it")?;
        let is_ascending = assumption.captured.is_sorted_by(|a, b| a < b);
        ensure(is_ascending, "an assumption's variables are out of order")?;
        verifier.registers.start(arity, assumption.captured.len())?;
        verifier.block(assumption.entry, false)?;
    }
    code.procedures.iter().try_for_each(|it| verifier.index(it.family, it.root))?;
    for query in &code.queries {
        verifier.registers.start(0, 0)?;
        verifier.block(query.start, true)?;
        for link in &query.links {
            entry_of(&code.procedures, link.procedure as usize)?;
        }
    }
    Ok(verifier.arities)
}

struct Verifier<'c> {
    code: &'c Code,
    /// The family of the clause at each entry.
    clauses: Map<u32, FamilyId>,
    arities: Arities,
    /// Which addresses of the data start a node.
    is_node: Vec<bool>,
    registers: Registers,
    operands: Operands,
    /// How many more instructions and listed operands may be visited.
    budget: usize,
    checked_switches: Vec<bool>,
}

impl Verifier<'_> {
    fn family(&self, family: FamilyId) -> Checked<Family> {
        entry_of(&self.code.families, family.0 as usize).copied()
    }

    /// Blocks that shared their instructions or their lists would take quadratic time.
    fn charge(&mut self, visits: usize) -> Checked {
        ensure(visits <= self.budget, "the blocks overlap")?;
        self.budget -= visits;
        Ok(())
    }

    fn constant(&mut self, key: Key, arity: usize) -> Checked {
        ensure(key == Key::constant(key.symbol()), "a key is no constant")?;
        let is_known = key < Key::definition(self.code.definitions.len() as u32);
        ensure(is_known, "a key is of no definition")?;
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
        Ok(())
    }

    /// Checks that unfolding the head of a term ends, in the constant that its definition says.
    fn definitions(&mut self) -> Checked {
        let code = self.code;
        ensure(code.definitions.len() < Key::SYMBOLS as usize, "there are too many definitions")?;
        for (key, definition) in (0..).map(Key::definition).zip(&code.definitions) {
            self.closed_term(definition.value)?;
            let (arity, body) = code.under_lambdas(definition.value);
            self.constant(key, arity)?;
            let is_founded = body.is(Tag::Constant) && body.key() < key;
            let fits = is_founded && code.head(body.key()) == definition.head;
            ensure(fits, "a definition does not unfold to its head")?;
        }
        for &(address, label) in &code.labels {
            self.closed_term(label)?;
            ensure(address > 0 && label.key().is_defined(), "a label is no use of a definition")?;
        }
        ensure(code.labels.is_sorted_by(|a, b| a.0 < b.0), "the labels are out of order")
    }

    fn closed_term(&mut self, term: Cell) -> Checked {
        self.term(term)?;
        ensure(self.code.summary(term).bound() == 0, "a ground term has a free name")
    }

    /// Checks a reference to a node that is already checked.
    fn term(&mut self, term: Cell) -> Checked {
        let is_node = self.is_node.get(term.address() as usize) == Some(&true);
        ensure(is_node && !term.is_fresh(), "a term points to no earlier node")?;
        let children = self.code.children(term);
        match term.tag() {
            Tag::Constant => self.constant(term.key(), children.len())?,
            Tag::Lambda if children.len() == 1 && term.symbol() < MAX_NAME => {
                let is_innermost = self.code.summary(children[0]).bound() <= term.symbol() + 1;
                ensure(is_innermost, "a name is used outside its scope")?;
            }
            Tag::Name if term.symbol() < MAX_NAME => {}
            _ => return Err(Malformed::new("the data holds a cell that is no closed term")),
        }
        let header = Header(self.code.data[term.address() as usize]);
        let fits = term.address() == 0 || header == self.code.header_for(term.key(), children);
        ensure(fits, "a header does not fit its node")
    }
}
