//! Assumptions: clauses that a goal brings into scope, closed over the values that they capture.
//!
//! The assumptions in scope are a list on the heap, so a choice point saves them in one word. Each
//! is a record `[older, serial, position, code, keys.., captured..]`.

mod index;

use lfvm_bytecode_format::{AssumptionId, Cell, FamilyId, Key, KeySource, Register, Target};

pub(super) use self::index::AssumptionIndex;
pub(crate) use self::index::INDEXED;
use self::index::{InScope, Keys};
use super::address_space::{AddressSpace, Place};
use super::choice::Alternative;
use super::observe::Hooks;
use super::{Machine, Registers, Request};
use crate::limits::{Abort, Attempt, Stop};
use crate::link::Unit;
use crate::terms::Terms;

const OLDER: u32 = 0;
/// Tells this record from every other that the search has made, whatever their addresses.
const SERIAL: u32 = 1;
/// How many assumptions are older.
const POSITION: u32 = 2;
/// The [`AssumptionId`] in the low 32 bits, and above them the number of its family among those
/// that the search has made assumptions of.
const CODE: u32 = 3;
/// The keys of the head's indexed arguments, as they were when the assumption was made.
const KEYS: u32 = 4;
const CAPTURED: u32 = KEYS + INDEXED as u32;

/// The key by which a term is indexed.
#[inline(always)]
fn key_of(terms: &mut Terms, term: Cell) -> Result<Key, Stop> {
    let term = terms.resolve(term)?;
    Ok(if term.is_rigid() { terms.head(term.key()) } else { Key::ANY })
}

/// The keys of the goal in the registers, whose family has this unit.
#[inline(always)]
fn goal_keys(unit: &Unit, terms: &mut Terms, registers: &Registers) -> Result<Keys, Stop> {
    #[inline(always)]
    fn key(at: Option<Register>, terms: &mut Terms, registers: &Registers) -> Result<Key, Stop> {
        let Some(register) = at else { return Ok(Key::ANY) };
        key_of(terms, registers.get(register))
    }
    // Written out, so that the keys stay in registers.
    let [a, b, c, d] = unit.indexed;
    Ok([
        key(a, terms, registers)?,
        key(b, terms, registers)?,
        key(c, terms, registers)?,
        key(d, terms, registers)?,
    ])
}

impl Machine {
    /// How many assumptions are in scope.
    #[inline]
    pub(super) fn assumption_count(&self) -> u32 {
        let newest = self.context.assumptions;
        if newest == Cell::NIL { 0 } else { self.terms.child(newest, POSITION).value() as u32 + 1 }
    }

    /// The assumptions in scope of the goal's family, if there are any, and the goal's keys.
    #[inline(always)]
    fn assumptions_for(
        &mut self,
        space: &AddressSpace,
        unit: &Unit,
    ) -> Result<Option<(&mut InScope, Keys)>, Stop> {
        let Some(family) = space.assumed(unit.family.id) else { return Ok(None) };
        self.assumptions.follow(&self.terms, self.context.assumptions);
        let Some(in_scope) = self.assumptions.of_family(family) else { return Ok(None) };
        Ok(Some((in_scope, goal_keys(unit, &mut self.terms, &self.registers)?)))
    }

    /// How many assumptions of the family are in scope, and how many of them may match the goal.
    pub(super) fn count_assumptions(
        &mut self,
        space: &AddressSpace,
        family: FamilyId,
    ) -> Result<(u32, u32), Stop> {
        let found = self.assumptions_for(space, space.first_unit(family))?;
        Ok(found.map_or((0, 0), |(in_scope, keys)| in_scope.count(keys)))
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
        hooks: &impl Hooks,
        space: &AddressSpace,
        site: Place<'_>,
        AssumptionId(index): AssumptionId,
        captured: &[Register],
    ) -> Attempt {
        let assumption = &site.unit.code.assumptions[index as usize];
        debug_assert_eq!(captured.len(), assumption.captured.len());
        let family = assumption.family.id;
        let Some(number) = space.assumed(family) else {
            // Until now, a call of the family has had no assumptions to look for.
            let request = Request { family, is_whole: hooks.is_observed(), is_assumed: true };
            return Err(self.wait_for(request, Some(site.address())));
        };
        let code = u64::from(number) << 32 | u64::from(site.at(index).address());
        let mut keys: Keys = [Key::ANY; INDEXED];
        for (key, position) in keys.iter_mut().zip(assumption.family.explicit_first()) {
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
        let [serial, position, code] =
            [self.assumptions.next_serial(), position, code].map(Cell::integer);
        self.context.assumptions =
            self.terms.record([older, serial, position, code, a, b, c, d], values);
        Ok(())
    }

    #[inline(always)]
    pub(super) fn leave(&mut self, names: u32, assumptions: u32) {
        debug_assert!(names <= self.context.depth && assumptions <= self.assumption_count());
        self.context.depth -= names;
        for _ in 0..assumptions {
            self.context.assumptions = self.terms.child(self.context.assumptions, OLDER);
        }
    }

    /// Enters the newest assumption that may match, among the family's first `below`. Older
    /// candidates, and the `clauses` that the unit's index selected, wait in a choice point.
    #[inline(always)]
    pub(super) fn try_assumptions<'s>(
        &mut self,
        space: &'s AddressSpace,
        callee: Place<'_>,
        below: u32,
        clauses: Target,
    ) -> Result<Option<Place<'s>>, Stop> {
        match self.enter_assumption(space, callee, below, clauses) {
            Ok(start) => Ok(Some(start)),
            Err(Abort::Fail) => Ok(None),
            Err(Abort::Stop(stop)) => Err(stop),
        }
    }

    /// Fails if there is none to enter, which keeps the result to two words.
    #[inline(never)]
    fn enter_assumption<'s>(
        &mut self,
        space: &'s AddressSpace,
        callee: Place<'_>,
        below: u32,
        clauses: Target,
    ) -> Attempt<Place<'s>> {
        let (unit, base) = (callee.unit, callee.base());
        let (in_scope, keys) = self.assumptions_for(space, unit)?.ok_or(Abort::Fail)?;
        let arity = unit.family.arity;
        let (record, next) = in_scope.newest_two(keys, below).ok_or(Abort::Fail)?;
        if next.is_some() || clauses != Target::FAIL {
            let below = next.map_or(0, |next| next + 1);
            self.push_choice(Alternative::Assumptions { base, below, clauses }, arity);
        }
        for (register, value) in (arity..Register::MAX).zip(self.terms.children(record, CAPTURED)) {
            self.registers.set(register, value);
        }
        self.running_assumption = self.terms.child(record, POSITION).value() as u32;
        let owner = space.place(self.terms.child(record, CODE).value() as u32);
        Ok(owner.at(owner.unit.code.assumptions[owner.offset() as usize].entry))
    }
}
