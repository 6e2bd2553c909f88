//! Calling a goal: the limits, the index, and the first candidate.

use lfvm_bytecode_format::{Cell, FamilyId, Step, Target, Transfer};

use super::address_space::{AddressSpace, Entry, Place};
use super::choice::Alternative;
use super::observe::Hooks;
use super::{Machine, Request};
use crate::limits::{Abort, Attempt, Stop};
use crate::link::{Branch, Root, Switch, Tree};

/// Keeps the reviews of waiting equations between answers to a small share of the search.
const STEPS_PER_REVIEWED_NODE: u64 = 32;

/// Counts calls, in batches between two pauses.
#[derive(Debug, Default)]
pub(super) struct Fuel {
    issued: u64,
    pub(super) left: u32,
}

impl Fuel {
    const BATCH: u64 = 1 << 10;

    pub(super) fn after(calls: u64) -> Self {
        Self { issued: calls, left: 0 }
    }

    #[inline]
    pub(super) fn spent(&self) -> u64 {
        self.issued - u64::from(self.left)
    }

    /// Ends the batch, so that the next call pauses.
    pub(super) fn drain(&mut self) {
        *self = Self::after(self.spent());
    }

    /// Spends one where the machine cannot pause.
    pub(super) fn take(&mut self, limit: Option<u64>) -> Result<(), Stop> {
        if self.left == 0 {
            self.refill(1, limit)?;
        }
        self.left -= 1;
        Ok(())
    }

    fn refill(&mut self, batch: u64, limit: Option<u64>) -> Result<(), Stop> {
        let batch = limit.map_or(batch, |limit| batch.min(limit - self.issued));
        *self = Self { issued: self.issued + batch, left: batch as u32 };
        if batch == 0 { Err(Stop::Steps) } else { Ok(()) }
    }
}

/// The leaf that an index led to.
#[derive(Clone, Copy)]
pub(super) struct Selected<'t> {
    pub(super) target: Target,
    /// Tells how much of a lone clause can be skipped.
    branch: &'t Branch,
}

impl Machine {
    /// The entry and the first unit of a family. If the search does not have those yet, it waits,
    /// and then runs the instruction at `site` again.
    #[inline(always)]
    pub(super) fn callee<'s>(
        &mut self,
        hooks: &impl Hooks,
        space: &'s AddressSpace,
        site: Place<'_>,
        family: FamilyId,
    ) -> Attempt<(&'s Entry, Place<'s>)> {
        space.callee(family).ok_or_else(|| {
            let request = Request {
                family,
                is_whole: hooks.is_observed() || space.is_in_elf,
                is_assumed: false,
            };
            self.wait_for(request, Some(site.address()))
        })
    }

    /// Passes the arguments, and returns where the first candidate starts, or where native code
    /// has got to from there.
    #[inline(always)]
    pub(super) fn call<'s>(
        &mut self,
        hooks: &mut impl Hooks,
        space: &'s AddressSpace,
        site: Place<'_>,
        (entry, callee): (&Entry, Place<'s>),
        moves: &[Transfer],
    ) -> Attempt<Place<'s>> {
        for transfer in moves {
            self.registers.set(transfer.to, transfer.mark.apply(self.registers.get(transfer.from)));
        }
        if self.fuel.left == 0 {
            self.pause(space, site.address(), callee, hooks.is_observed())?;
        }
        self.fuel.left -= 1;
        match self.native.entry(callee.base()) {
            Some(label) if !hooks.is_observed() => self.run_natively(space, label),
            _ => self.choose_candidate(hooks, space, entry, callee),
        }
    }

    /// For a goal whose arguments are in place.
    #[inline(always)]
    pub(super) fn choose_candidate<'s>(
        &mut self,
        hooks: &mut impl Hooks,
        space: &'s AddressSpace,
        entry: &Entry,
        callee: Place<'s>,
    ) -> Attempt<Place<'s>> {
        let selected = self.select(&callee.unit.index)?;
        hooks.called(self, callee.unit.family, selected.target)?;
        let start = self.first_candidate(hooks, space, entry, callee, selected)?;
        hooks.entered(self, start)?;
        Ok(start)
    }

    #[inline(always)]
    fn first_candidate<'s>(
        &mut self,
        hooks: &mut impl Hooks,
        space: &'s AddressSpace,
        entry: &Entry,
        callee: Place<'s>,
        Selected { target, branch }: Selected<'_>,
    ) -> Attempt<Place<'s>> {
        if !entry.is_plain {
            if space.is_in_elf {
                return self.call_in_elf(hooks, space, callee, 0);
            } else if let Some(start) = self.call_specially(hooks, space, entry, callee, target)? {
                return Ok(start);
            }
        }
        if let Step::Clause(start) = target.step() {
            debug_assert!(branch.skip == 0 || self.registers.get(branch.term).is_rigid());
            // Loading three arguments, needed or not, is quicker than asking how many there are.
            let node = *self.terms.heap.window(self.registers.get(branch.term).address());
            for (&register, &child) in branch.arguments.iter().zip(&node[1..]) {
                self.registers.set(register, Cell(child));
            }
            return Ok(callee.at(start + branch.skip));
        }
        self.try_clauses(callee, target).ok_or(Abort::Fail)
    }

    /// Where a goal that is not plain starts, unless that is with the clauses at `target` after all.
    #[inline(always)]
    pub(super) fn call_specially<'s>(
        &mut self,
        hooks: &mut impl Hooks,
        space: &'s AddressSpace,
        entry: &Entry,
        callee: Place<'s>,
        target: Target,
    ) -> Attempt<Option<Place<'s>>> {
        if entry.is_deterministic {
            self.push_commit();
        }
        if entry.is_tabled
            && let Some(address) = self.call_tabled(hooks, space, callee.unit.family)?
        {
            return Ok(Some(space.place(address)));
        }
        if entry.is_divided {
            return self.call_divided(space, callee, target).map(Some);
        }
        if self.context.assumptions == Cell::NIL {
            return Ok(None);
        }
        Ok(self.try_assumptions(space, callee, u32::MAX, target)?)
    }

    /// Reviews the waiting equations and collects, if it is time to, and checks the limits.
    #[cold]
    #[inline(never)]
    fn pause(
        &mut self,
        space: &AddressSpace,
        site: u32,
        callee: Place<'_>,
        is_observed: bool,
    ) -> Attempt {
        // After a failure the next call pauses too, and so on until the equations are undone.
        if self.terms.has_postponed() && self.steps() >= self.next_review {
            self.next_review =
                self.steps() + STEPS_PER_REVIEWED_NODE * self.terms.review_waiting()?;
        }
        self.terms.meter.work = 0;
        self.samples.add(site);
        if !is_observed {
            self.sample(space, callee);
        }
        self.terms.meter.publish(self.steps());
        if self.schedule.is_due(self.terms.top) || self.bytes() > self.terms.meter.memory_limit() {
            self.collect(space, callee.unit.family.arity)?;
        }
        self.terms.meter.check(self.bytes())?;
        let most = if self.schedule.is_due(self.terms.top) { 1 } else { Fuel::BATCH };
        let batch = self.samples.stride(self.steps(), most);
        Ok(self.fuel.refill(batch, self.terms.meter.limits.steps)?)
    }

    /// Walks an index down to a leaf.
    #[inline(always)]
    pub(super) fn select<'t>(&mut self, tree: &'t Tree) -> Result<Selected<'t>, Stop> {
        let root = match &tree.root {
            Root::Leaf(branch) => return Ok(Selected { target: branch.target, branch }),
            Root::Switch(root) => root,
        };
        let mut switch = root;
        let mut term = self.registers.get(switch.from);
        loop {
            if term.is_indirect() {
                term = self.terms.peek(term)?;
                self.registers.set(switch.to, term);
            }
            let branch = if term.is_indirect() {
                &switch.flexible
            } else {
                let Some(branch) = tree.case(switch, term.key()) else {
                    // The goal stays folded, so its clause has no match to skip.
                    let target = self.select_through_definitions(tree, root)?;
                    return Ok(Selected { target, branch: &Branch::FAIL });
                };
                branch
            };
            let Step::Switch(next) = branch.target.step() else {
                return Ok(Selected { target: branch.target, branch });
            };
            switch = &tree.switches[next as usize];
            term = self.registers.get(switch.from);
            if switch.argument > 0 {
                term = self.terms.child(term, u32::from(switch.argument) - 1);
                self.registers.set(switch.to, term);
            }
        }
    }

    /// Like [`Machine::select`], for a goal with a definition where a switch looks.
    #[cold]
    fn select_through_definitions<'p>(
        &mut self,
        tree: &'p Tree,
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
            let head = (!term.is_indirect()).then(|| self.terms.head(term.key()));
            let branch = head.and_then(|key| tree.case(switch, key)).unwrap_or(&switch.flexible);
            let Step::Switch(next) = branch.target.step() else { return Ok(branch.target) };
            switch = &tree.switches[next as usize];
        }
    }

    /// Where the first clause of a leaf of the unit starts. The others wait in a choice point.
    #[inline(always)]
    pub(super) fn try_clauses<'s>(&mut self, callee: Place<'s>, leaf: Target) -> Option<Place<'s>> {
        match leaf.step() {
            Step::Clause(start) => Some(callee.at(start)),
            Step::Alternatives(first) => {
                let (unit, base) = (callee.unit, callee.base());
                self.push_choice(Alternative::Clauses { base, next: first + 1 }, unit.family.arity);
                Some(callee.at(unit.index.alternatives[first as usize]))
            }
            Step::Switch(_) | Step::Fail => None,
        }
    }
}
