//! Calling a goal: the limits, the index, and the first candidate.

use lfvm_bytecode_format::{Code, Entry, FamilyId, Step, Switch, Target, Transfer};

use super::Machine;
use super::choice::Alternative;
use crate::limits::{Abort, Attempt, Stop};

/// A family as one query sees it.
#[derive(Clone, Copy, Debug)]
pub(super) struct Procedure {
    root: Target,
    arity: u16,
    is_deterministic: bool,
    /// Whether any goal of the program assumes a clause of it.
    is_assumed: bool,
}

impl Procedure {
    pub(super) fn link(code: &Code, entry: &Entry) -> Vec<Self> {
        let empty =
            |arity| Self { root: Target::FAIL, arity, is_deterministic: false, is_assumed: false };
        let mut procedures: Vec<_> =
            code.families.iter().map(|family| empty(family.arity)).collect();
        for link in &entry.links {
            let compiled = code.procedures[link.procedure as usize];
            let procedure = &mut procedures[compiled.family.0 as usize];
            (procedure.root, procedure.is_deterministic) = (compiled.root, link.is_deterministic);
        }
        for assumption in &code.assumptions {
            procedures[assumption.family.0 as usize].is_assumed = true;
        }
        procedures
    }
}

/// Counts calls, in batches between two checks of the limits.
#[derive(Debug, Default)]
pub(super) struct Fuel {
    issued: u64,
    left: u32,
}

impl Fuel {
    const BATCH: u64 = 1 << 12;

    pub(super) fn spent(&self) -> u64 {
        self.issued - u64::from(self.left)
    }

    fn refill(&mut self, limit: Option<u64>) -> Result<(), Stop> {
        let spent = self.spent();
        let batch = limit.map_or(Self::BATCH, |limit| (limit - spent).min(Self::BATCH));
        *self = Self { issued: spent + batch, left: batch as u32 };
        if batch == 0 { Err(Stop::Steps) } else { Ok(()) }
    }
}

impl Machine {
    /// Passes the arguments, and returns the entry of the first candidate.
    #[inline(always)]
    pub(super) fn call(
        &mut self,
        code: &Code,
        family: FamilyId,
        moves: &[Transfer],
    ) -> Attempt<u32> {
        for transfer in moves {
            self.registers
                .set(transfer.to, self.registers.get(transfer.from).shared_if(transfer.shares));
        }
        let procedure = self.procedures[family.0 as usize];
        if self.fuel.left == 0 || self.schedule.is_due(self.terms.top) {
            self.pause(code, procedure.arity)?;
        }
        self.fuel.left -= 1;
        let clauses = self.select(code, procedure.root)?;
        if procedure.is_deterministic | procedure.is_assumed {
            if procedure.is_deterministic {
                self.push_commit();
            }
            if let Some(entry) = self.try_assumptions(code, family, u32::MAX, clauses)? {
                return Ok(entry);
            }
        }
        self.try_clauses(code, clauses, procedure.arity).ok_or(Abort::Fail)
    }

    /// Collects if it is time to, and checks the limits.
    #[cold]
    fn pause(&mut self, code: &Code, arity: u16) -> Result<(), Stop> {
        if self.schedule.is_due(self.terms.top) || self.bytes() > self.terms.meter.memory_limit() {
            self.collect(code, arity)?;
        }
        self.terms.meter.check(self.bytes())?;
        self.fuel.refill(self.terms.meter.limits.steps)
    }

    /// Walks an index down to a leaf.
    #[inline(always)]
    fn select(&mut self, code: &Code, mut target: Target) -> Result<Target, Stop> {
        while let Step::Switch(index) = target.step() {
            let switch = &code.switches[index as usize];
            let mut term = self.registers.get(switch.from);
            if switch.argument > 0 {
                term = self.terms.child(term, u32::from(switch.argument) - 1);
            }
            term = self.terms.resolve(term)?;
            self.registers.set(switch.to, term);
            target = if term.is_indirect() {
                switch.flexible
            } else {
                Switch::find(&code.cases[switch.cases()], term.key()).unwrap_or(switch.otherwise)
            };
        }
        Ok(target)
    }

    /// The entry of the first clause of a leaf. The others wait in a choice point.
    #[inline(always)]
    pub(super) fn try_clauses(&mut self, code: &Code, leaf: Target, arity: u16) -> Option<u32> {
        match leaf.step() {
            Step::Clause(entry) => Some(entry),
            Step::Alternatives(first) => {
                self.push_choice(Alternative::Clauses { next: first + 1 }, arity);
                Some(code.alternatives[first as usize])
            }
            Step::Switch(_) | Step::Fail => None,
        }
    }
}
