//! Checks a loaded unit, so that running it can at worst give wrong answers or reach a limit.
//!
//! A verified unit indexes no table out of range, reads no register before writing it, keeps its
//! names in scope and its fresh marks true, and gives each constant and family its declared arity.
//! Units agree with each other because each agrees with the declarations.

mod block;
mod index;
mod names;
mod registers;
mod terms;
#[cfg(test)]
mod tests;

use self::block::Operands;
use self::registers::Registers;
use crate::bytes::{Malformed, ensure};
use crate::{
    Assumption, Code, DefinitionUnit, Family, FamilyId, FamilyUnit, GoalUnit, Instruction, Key,
    KeySource, Map, Nodes, Tag,
};

/// The fault of a unit that is sound in itself, and is for other declarations.
pub const MISMATCH: &str = "its code does not match its signature";

/// What a unit may refer to.
pub trait Declarations {
    fn family(&self, id: FamilyId) -> Option<Family>;

    /// How many arguments the nodes with this key have, if it is the key of an object.
    fn arity(&self, key: Key) -> Option<usize>;
}

type Checked<T = ()> = Result<T, Malformed>;

fn entry_of<T, I: std::slice::SliceIndex<[T]>>(table: &[T], index: I) -> Checked<&I::Output> {
    table.get(index).ok_or_else(|| Malformed::new("the code refers past the end of a table"))
}

/// Which constants its clauses stand for is the caller's to check.
pub fn family(unit: &FamilyUnit, declarations: &dyn Declarations) -> Checked {
    let FamilyUnit { family, ref code, ref index } = *unit;
    let mut verifier = Verifier::of_code(code, declarations)?;
    ensure(verifier.family(family.id)? == family, MISMATCH)?;
    for clause in &code.clauses {
        for skipped in [0].into_iter().chain((clause.implied > 0).then_some(clause.implied)) {
            verifier.registers.start(family.arity.into(), 0)?;
            verifier.block(code, clause.entry.saturating_add(skipped), false)?;
        }
    }
    verifier.index(code, index, family.arity.into())
}

pub fn goal(GoalUnit { start, code }: &GoalUnit, declarations: &dyn Declarations) -> Checked {
    ensure(code.clauses.is_empty(), "a goal has clauses")?;
    let mut verifier = Verifier::of_code(code, declarations)?;
    verifier.registers.start(0, 0)?;
    verifier.block(code, *start, true)
}

/// Unfolding the head of a term ends, since each step leads to an earlier definition or to none.
pub fn definition(unit: &DefinitionUnit, declarations: &dyn Declarations) -> Checked {
    let mut verifier = Verifier::of_nodes(&unit.nodes, declarations)?;
    verifier.closed_term(unit.value)?;
    let (arity, body) = unit.nodes.under_lambdas(unit.value);
    ensure(unit.constant < Key::SYMBOLS, MISMATCH)?;
    verifier.constant(Key::definition(unit.constant), arity)?;
    let is_founded = body.is(Tag::Constant) && unit.definitions().all(|it| it < unit.constant);
    ensure(is_founded, "a definition does not unfold to a declared constant")
}

struct Verifier<'c> {
    declarations: &'c dyn Declarations,
    nodes: &'c Nodes,
    /// For each node that is checked, a bound on its free names.
    bounds: Vec<u32>,
    arities: Map<Key, Option<usize>>,
    families: Map<FamilyId, Option<Family>>,
    registers: Registers,
    operands: Operands,
    /// How many more instructions and listed operands may be visited.
    budget: usize,
}

impl<'c> Verifier<'c> {
    /// Checks the nodes.
    fn of_nodes(nodes: &'c Nodes, declarations: &'c dyn Declarations) -> Checked<Self> {
        let (bounds, arities, families, registers, operands, budget) = Default::default();
        let mut verifier =
            Self { declarations, nodes, bounds, arities, families, registers, operands, budget };
        verifier.nodes().map(|()| verifier)
    }

    /// Checks the nodes, the tables and the assumptions.
    fn of_code(code: &'c Code, declarations: &'c dyn Declarations) -> Checked<Self> {
        let mut verifier = Self::of_nodes(&code.nodes, declarations)?;
        // A clause is followed from two entries.
        verifier.budget =
            2 * (code.instructions.len() + code.registers.len() + code.transfers.len());
        ensure(code.block(Code::RETURN) == [Instruction::Proceed], "the first block is no return")?;
        let is_ordered = code.clauses.is_sorted_by(|a, b| a.entry < b.entry)
            && code.assumptions.is_sorted_by(|a, b| a.entry < b.entry);
        ensure(is_ordered, "the blocks are out of order")?;
        // Linking looks at every instruction, whether or not a block leads to it.
        code.instructions.iter().try_for_each(|&it| verifier.references(it))?;
        code.assumptions.iter().try_for_each(|it| verifier.assumption(code, it))?;
        Ok(verifier)
    }

    fn assumption(&mut self, code: &Code, assumption: &Assumption) -> Checked {
        let Assumption { owner, family, entry, ref captured, ref keys } = *assumption;
        ensure(self.family(family.id)? == family, MISMATCH)?;
        let is_clause = |it| code.clauses.binary_search_by_key(&it, |it| it.constant).is_ok();
        ensure(owner.is_none_or(is_clause), "an assumption belongs to no clause")?;
        let unfit = "an assumption's keys do not fit it";
        ensure(keys.len() == family.arity.into(), unfit)?;
        for &key in keys {
            match key {
                KeySource::Fixed(Key::ANY) => {}
                KeySource::Fixed(key) => self.head(key)?,
                KeySource::Captured(index) => ensure(usize::from(index) < captured.len(), unfit)?,
            }
        }
        ensure(captured.is_sorted_by(|a, b| a < b), "an assumption's variables are out of order")?;
        self.registers.start(family.arity.into(), captured.len())?;
        self.block(code, entry, false)
    }

    fn family(&mut self, id: FamilyId) -> Checked<Family> {
        let family = self.families.entry(id).or_insert_with(|| self.declarations.family(id));
        family.ok_or_else(|| Malformed::new(MISMATCH))
    }

    /// Blocks that shared their instructions or their lists would take quadratic time.
    fn charge(&mut self, visits: usize) -> Checked {
        ensure(visits <= self.budget, "the blocks overlap")?;
        self.budget -= visits;
        Ok(())
    }
}
