//! Assumptions: clauses that a goal brings into scope, closed over the values that they capture.
//!
//! The assumptions in scope are a list on the heap, so a choice point saves them in one word. Each
//! is a record `[older, serial, position, code, keys.., captured..]`.

mod index;

use lfvm_bytecode_format::{
    AssumptionId, Cell, Code, FamilyId, Key, KeySource, Optimization, Register, Target,
};

pub(super) use self::index::AssumptionIndex;
use self::index::{INDEXED, Keys};
use super::choice::Alternative;
use super::{Machine, Registers};
use crate::limits::Stop;
use crate::terms::Terms;

const OLDER: u32 = 0;
/// Tells this record from every other that the search has made, whatever their addresses.
const SERIAL: u32 = 1;
/// How many assumptions are older.
const POSITION: u32 = 2;
const CODE: u32 = 3;
/// The keys of the head's indexed arguments, as they were when the assumption was made.
const KEYS: u32 = 4;
const CAPTURED: u32 = KEYS + INDEXED as u32;

/// The key by which a term is indexed.
#[inline(always)]
fn key_of(terms: &mut Terms, term: Cell) -> Result<Key, Stop> {
    let term = terms.resolve(term)?;
    Ok(if term.is_rigid() { terms.head(term) } else { Key::ANY })
}

/// The keys of the goal in the registers.
#[inline(always)]
fn goal_keys(
    code: &Code,
    family: FamilyId,
    terms: &mut Terms,
    registers: &Registers,
) -> Result<Keys, Stop> {
    let mut keys = [Key::ANY; INDEXED];
    if code.optimizations.has(Optimization::Indexing) {
        for (key, register) in keys.iter_mut().zip(code.family(family).explicit_first()) {
            *key = key_of(terms, registers.get(register))?;
        }
    }
    Ok(keys)
}

impl Machine {
    /// How many assumptions are in scope.
    #[inline]
    pub(super) fn assumption_count(&self) -> u32 {
        let newest = self.context.assumptions;
        if newest == Cell::NIL { 0 } else { self.terms.child(newest, POSITION).value() as u32 + 1 }
    }

    /// How many assumptions of the family are in scope, and how many of them may match the goal.
    pub(super) fn count_assumptions(
        &mut self,
        code: &Code,
        family: FamilyId,
    ) -> Result<(u32, u32), Stop> {
        self.assumptions.follow(code, &self.terms, self.context.assumptions);
        let Some(in_scope) = self.assumptions.of_family(family) else { return Ok((0, 0)) };
        Ok(in_scope.count(goal_keys(code, family, &mut self.terms, &self.registers)?))
    }

    /// The code of each assumption in scope, followed by what it captured.
    pub(super) fn assumed_values(&self) -> impl Iterator<Item = Cell> {
        let values = |record| {
            [self.terms.child(record, CODE)]
                .into_iter()
                .chain(self.terms.children(record, CAPTURED))
        };
        self.terms.list(self.context.assumptions).flat_map(values)
    }

    /// The code of an assumption in scope, and what it captured.
    pub(super) fn assumption_at(&self, position: u32) -> Option<(AssumptionId, Vec<Cell>)> {
        let newer = self.assumption_count().checked_sub(position + 1)?;
        let record = self.terms.list(self.context.assumptions).nth(newer as usize)?;
        let id = AssumptionId(self.terms.child(record, CODE).value() as u32);
        Some((id, self.terms.children(record, CAPTURED).collect()))
    }

    #[inline(never)]
    pub(super) fn assume(
        &mut self,
        code: &Code,
        id: AssumptionId,
        captured: &[Register],
    ) -> Result<(), Stop> {
        let assumption = &code.assumptions[id.0 as usize];
        let mut keys: Keys = [Key::ANY; INDEXED];
        for (key, position) in keys.iter_mut().zip(code.family(assumption.family).explicit_first())
        {
            *key = match assumption.keys[usize::from(position)] {
                KeySource::Fixed(key) => key,
                KeySource::Captured(index) => {
                    key_of(&mut self.terms, self.registers.get(captured[usize::from(index)]))?
                }
            };
        }
        let [a, b, c, d] = keys.map(|key| Cell::integer(key.0.into()));
        let values = captured.iter().map(|&register| self.registers.get(register));
        let older = self.context.assumptions;
        let position = self.assumption_count().into();
        let [serial, position, id] =
            [self.assumptions.next_serial(), position, id.0.into()].map(Cell::integer);
        self.context.assumptions =
            self.terms.record([older, serial, position, id, a, b, c, d], values);
        Ok(())
    }

    #[inline(always)]
    pub(super) fn leave(&mut self, names: u32, assumptions: u32) {
        self.context.depth -= names;
        for _ in 0..assumptions {
            self.context.assumptions = self.terms.child(self.context.assumptions, OLDER);
        }
    }

    /// Enters the newest assumption that may match, among the family's first `below`. Older
    /// candidates, and the `clauses` that the index selected, wait in a choice point.
    #[inline(never)]
    pub(super) fn try_assumptions(
        &mut self,
        code: &Code,
        family: FamilyId,
        below: u32,
        clauses: Target,
    ) -> Result<Option<u32>, Stop> {
        self.assumptions.follow(code, &self.terms, self.context.assumptions);
        let Some(in_scope) = self.assumptions.of_family(family) else { return Ok(None) };
        let arity = code.family(family).arity;
        let keys = goal_keys(code, family, &mut self.terms, &self.registers)?;
        let Some((record, next)) = in_scope.newest_two(keys, below) else { return Ok(None) };
        if next.is_some() || clauses != Target::FAIL {
            let below = next.map_or(0, |next| next + 1);
            self.push_choice(Alternative::Assumptions { family, below, clauses }, arity);
        }
        for (register, value) in (arity..=Register::MAX).zip(self.terms.children(record, CAPTURED))
        {
            self.registers.set(register, value);
        }
        self.running_assumption = self.terms.child(record, POSITION).value() as u32;
        Ok(Some(code.assumptions[self.terms.child(record, CODE).value() as usize].entry))
    }
}
