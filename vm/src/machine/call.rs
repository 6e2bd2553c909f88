//! Calling a goal: the limits, the index, and the first candidate.

use lfvm_bytecode_format::{Cell, Code, FamilyId, Step, Target, Transfer};

use super::Machine;
use super::choice::Alternative;
use super::link::{Branch, Linked, Procedure, Root, Switch};
use super::observe::Hooks;
use crate::limits::{Abort, Attempt, Stop};

/// Keeps the reviews of waiting equations between answers to a small share of the search.
const STEPS_PER_REVIEWED_NODE: u64 = 32;

/// Counts calls, in batches between two pauses.
#[derive(Debug, Default)]
pub(super) struct Fuel {
    issued: u64,
    left: u32,
}

impl Fuel {
    const BATCH: u64 = 1 << 10;

    pub(super) fn after(calls: u64) -> Self {
        Self { issued: calls, left: 0 }
    }

    pub(super) fn spent(&self) -> u64 {
        self.issued - u64::from(self.left)
    }

    /// Ends the batch, so that the next call pauses.
    pub(super) fn drain(&mut self) {
        *self = Self::after(self.spent());
    }

    fn refill(&mut self, batch: u64, limit: Option<u64>) -> Result<(), Stop> {
        let batch = limit.map_or(batch, |limit| batch.min(limit - self.issued));
        *self = Self { issued: self.issued + batch, left: batch as u32 };
        if batch == 0 { Err(Stop::Steps) } else { Ok(()) }
    }
}

impl Machine {
    /// Passes the arguments, and returns where the first candidate starts.
    #[inline(always)]
    pub(super) fn call(
        &mut self,
        hooks: &mut impl Hooks,
        program: &Linked,
        site: u32,
        family: FamilyId,
        moves: &[Transfer],
    ) -> Attempt<u32> {
        for transfer in moves {
            self.registers.set(transfer.to, transfer.mark.apply(self.registers.get(transfer.from)));
        }
        let procedure = &program.procedures[family.0 as usize];
        if self.fuel.left == 0 {
            self.pause(&program.code, site, procedure.arity)?;
        }
        self.fuel.left -= 1;
        let branch = match &procedure.root {
            Root::Leaf(branch) => branch,
            Root::Switch(root) => match self.select(program, root)? {
                Some(branch) => branch,
                None => &Branch::plain(self.select_through_definitions(program, root)?),
            },
        };
        hooks.called(self, family, branch.target)?;
        let entry = self.first_candidate(hooks, program, family, procedure, branch)?;
        hooks.entered(self, entry)?;
        Ok(entry)
    }

    #[inline(always)]
    fn first_candidate(
        &mut self,
        hooks: &mut impl Hooks,
        program: &Linked,
        family: FamilyId,
        procedure: &Procedure,
        branch: &Branch,
    ) -> Attempt<u32> {
        if !procedure.is_plain {
            if procedure.is_deterministic {
                self.push_commit();
            }
            if procedure.is_tabled
                && let Some(entry) = self.call_tabled(hooks, &program.code, family)?
            {
                return Ok(entry);
            }
            if self.context.assumptions != Cell::NIL
                && let Some(entry) =
                    self.try_assumptions(&program.code, family, u32::MAX, branch.target)?
            {
                return Ok(entry);
            }
        }
        if let Step::Clause(entry) = branch.target.step() {
            // Loading three arguments, needed or not, is quicker than asking how many there are.
            let node = *self.terms.heap.window(self.registers.get(branch.term).address());
            for (&register, &child) in branch.arguments.iter().zip(&node[1..]) {
                self.registers.set(register, Cell(child));
            }
            return Ok(entry + branch.skip);
        }
        self.try_clauses(&program.code, branch.target, procedure.arity).ok_or(Abort::Fail)
    }

    /// Reviews the waiting equations and collects, if it is time to, and checks the limits.
    #[cold]
    #[inline(never)]
    fn pause(&mut self, code: &Code, site: u32, arity: u16) -> Attempt {
        // After a failure the next call pauses too, and so on until the equations are undone.
        if self.terms.has_postponed() && self.steps() >= self.next_review {
            self.next_review =
                self.steps() + STEPS_PER_REVIEWED_NODE * self.terms.review_waiting()?;
        }
        self.terms.meter.work = 0;
        self.samples.add(site);
        self.terms.meter.publish(self.steps());
        if self.schedule.is_due(self.terms.top) || self.bytes() > self.terms.meter.memory_limit() {
            self.collect(code, arity)?;
        }
        self.terms.meter.check(self.bytes())?;
        let most = if self.schedule.is_due(self.terms.top) { 1 } else { Fuel::BATCH };
        let batch = self.samples.stride(self.steps(), most);
        Ok(self.fuel.refill(batch, self.terms.meter.limits.steps)?)
    }

    /// Walks an index down to a leaf, unless it meets a definition.
    #[inline(always)]
    fn select<'p>(
        &mut self,
        program: &'p Linked,
        mut switch: &'p Switch,
    ) -> Result<Option<&'p Branch>, Stop> {
        let mut term = self.registers.get(switch.from);
        loop {
            if term.is_indirect() {
                term = self.terms.resolve(term)?;
                self.registers.set(switch.to, term);
            }
            let branch = if term.is_indirect() {
                &switch.flexible
            } else {
                let Some(branch) = program.case(switch, term.key()) else { return Ok(None) };
                branch
            };
            let Step::Switch(next) = branch.target.step() else { return Ok(Some(branch)) };
            switch = &program.switches[next as usize];
            term = self.registers.get(switch.from);
            if switch.argument > 0 {
                term = self.terms.child(term, u32::from(switch.argument) - 1);
                self.registers.set(switch.to, term);
            }
        }
    }

    /// Like [`Machine::select`], but the goal stays folded, so its clause has no match to skip.
    #[cold]
    fn select_through_definitions<'p>(
        &mut self,
        program: &'p Linked,
        mut switch: &'p Switch,
    ) -> Result<Target, Stop> {
        loop {
            let mut term = self.registers.get(switch.from);
            if let Some(index) = switch.argument.checked_sub(1) {
                let parent = self.terms.unfold_head(term)?;
                term = self.terms.child(parent, index.into());
            }
            term = self.terms.resolve(term)?;
            self.registers.set(switch.to, term);
            let head = (!term.is_indirect()).then(|| self.terms.head(term));
            let branch = head.and_then(|key| program.case(switch, key)).unwrap_or(&switch.flexible);
            let Step::Switch(next) = branch.target.step() else { return Ok(branch.target) };
            switch = &program.switches[next as usize];
        }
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
