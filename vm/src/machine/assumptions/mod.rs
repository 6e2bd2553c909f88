//! Assumptions: clauses that a goal brings into scope, closed over the values that they capture.
//!
//! The assumptions in scope are a list on the heap, so a choice point saves them in one word. Each
//! is a record `[older, serial, position, code, keys.., captured..]`.

mod in_scope;
mod index;

use lfvm_bytecode_format::{AssumptionId, Cell, FamilyId, Key, KeySource, Register, Target};

pub(crate) use self::in_scope::INDEXED;
use self::in_scope::{ByFirstKey, Candidates, InScope, Keys};
pub(super) use self::index::AssumptionIndex;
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
    if term.is_rigid() && !term.key().is_defined() {
        return Ok(term.key());
    }
    let term = terms.peek(term)?;
    Ok(if term.is_rigid() { terms.head(term.key()) } else { Key::ANY })
}

/// One key of the goal in the registers.
#[inline(always)]
fn goal_key(at: Option<Register>, terms: &mut Terms, registers: &Registers) -> Result<Key, Stop> {
    let Some(register) = at else { return Ok(Key::ANY) };
    key_of(terms, registers.get(register))
}

/// The keys of the goal in the registers, whose family has this unit.
#[inline(always)]
fn goal_keys(unit: &Unit, terms: &mut Terms, registers: &Registers) -> Result<Keys, Stop> {
    // Written out, so that the keys stay in registers.
    let [a, b, c, d] = unit.indexed;
    Ok([
        goal_key(a, terms, registers)?,
        goal_key(b, terms, registers)?,
        goal_key(c, terms, registers)?,
        goal_key(d, terms, registers)?,
    ])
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
        space: &AddressSpace,
        family: FamilyId,
    ) -> Result<(u32, u32), Stop> {
        self.assumptions.follow(&self.terms, self.context.assumptions);
        let in_scope = space.assumed(family).and_then(|number| self.assumptions.of_family(number));
        let Some(in_scope) = in_scope else { return Ok((0, 0)) };
        Ok(in_scope.count(goal_keys(space.first_unit(family), &mut self.terms, &self.registers)?))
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
            let is_whole = hooks.is_observed() || space.is_in_elf;
            let request = Request { family, is_whole, is_assumed: true };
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
            [self.assumptions.admit(number, &keys), position, code].map(Cell::integer);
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
        let Some(family) = space.assumed(callee.unit.family.id) else { return Ok(None) };
        if let Some(first) = callee.unit.indexed[0]
            && self.assumptions.rules_out(family, self.registers.get(first))
        {
            return Ok(None);
        }
        match self.enter_assumption(space, callee, family, below, clauses) {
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
        family: u32,
        below: u32,
        clauses: Target,
    ) -> Attempt<Place<'s>> {
        let unit = callee.unit;
        let (record, next) = self.candidates(family, unit, below)?.ok_or(Abort::Fail)?;
        let arity = unit.family.arity;
        if next.is_some() || clauses != Target::FAIL {
            let (base, below) = (callee.base(), next.map_or(0, |next| next + 1));
            self.push_choice(Alternative::Assumptions { base, below, clauses }, arity);
        }
        let mut register = arity;
        for address in record.child(CAPTURED)..record.child(self.terms.header(record).arity()) {
            self.registers.set(register, self.terms.heap.get(address));
            register = register.wrapping_add(1);
        }
        self.running_assumption = self.terms.child(record, POSITION).value() as u32;
        let owner = space.place(self.terms.child(record, CODE).value() as u32);
        Ok(owner.at(owner.unit.code.assumptions[owner.offset() as usize].entry))
    }

    /// Among the first `below` assumptions of the goal's family, which has this number and this unit.
    #[inline(always)]
    fn candidates(&mut self, family: u32, unit: &Unit, below: u32) -> Result<Candidates, Stop> {
        let Self { assumptions, terms, registers, .. } = self;
        assumptions.follow(terms, self.context.assumptions);
        let Some(in_scope) = assumptions.of_family(family) else { return Ok(None) };
        match in_scope.by_first_key(goal_key(unit.indexed[0], terms, registers)?) {
            ByFirstKey::None => Ok(None),
            ByFirstKey::One(record, keys) if below == u32::MAX => {
                for (&own, &at) in keys[1..].iter().zip(&unit.indexed[1..]) {
                    let key = if own == Key::ANY { own } else { goal_key(at, terms, registers)? };
                    if key != own && key != Key::ANY {
                        return Ok(None);
                    }
                }
                Ok(Some((record, None)))
            }
            _ => search(in_scope, unit, terms, registers, below),
        }
    }
}

#[inline(never)]
fn search(
    in_scope: &mut InScope,
    unit: &Unit,
    terms: &mut Terms,
    registers: &Registers,
    below: u32,
) -> Result<Candidates, Stop> {
    if below == 0 {
        return Ok(None);
    }
    Ok(in_scope.newest_two(goal_keys(unit, terms, registers)?, below))
}
