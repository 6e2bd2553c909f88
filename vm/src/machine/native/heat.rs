//! Which families to compile, and when.
//!
//! Pauses sample the calls. A call that no native code took adds to its unit's heat, which lasts from
//! one search to the next. Once the units of a search have cost about what compiling would, they are
//! compiled on another thread, and the search goes on until a later pause finds the code there.

use std::cmp::Reverse;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex, PoisonError};

use lfvm_bytecode_format::{Cell, FamilyId, Instruction, Map, Optimization, Set, Tag};

use super::region::{Protocol, Region, Source};
use super::usage::{Tally, Usage};
use crate::link::Unit;
use crate::machine::address_space::{Entry, Place};
use crate::machine::{AddressSpace, AssumptionIndex, Machine};

/// The fewest calls between two samples.
const STRIDE: u64 = 1 << 8;
/// The heat at which to compile: so much, and so much more for each instruction.
const LEAST_HEAT: u64 = 1 << 17;
const HEAT_PER_INSTRUCTION: u64 = 1 << 12;
/// The greatest [size] of a region. The time to allocate registers grows faster than that.
const LARGEST_REGION: usize = 1 << 11;
/// A family up to this size joins the region of one that calls it, sampled or not.
const SMALL: usize = 1 << 5;

/// What a unit keeps for the sake of native code.
#[derive(Debug, Default)]
pub(crate) struct Heat {
    calls: AtomicU64,
    /// Stays set if compiling fails, so that it is not tried again.
    is_compiling: AtomicBool,
    /// The newest that has the unit.
    region: Mutex<Option<Arc<Region>>>,
}

#[derive(Debug, Default)]
pub(super) struct Sampler {
    /// The step of the last sample.
    last: u64,
    /// The calls that have been put down to each family.
    calls: Map<FamilyId, u64>,
    tallies: Map<FamilyId, Tally>,
    is_eager: bool,
}

fn size(unit: &Unit) -> usize {
    unit.code.instructions.len() + unit.index.branch_count()
}

impl Machine {
    /// Compiles each family at its first call, and waits for that. This is for testing native code.
    pub fn compile_always(&mut self) {
        self.native.sampler.is_eager = true;
    }

    /// Hears at a pause which unit is being called.
    pub(in crate::machine) fn sample(&mut self, space: &AddressSpace, callee: Place<'_>) {
        let (steps, family) = (self.steps(), callee.unit.family.id);
        let sampler = &mut self.native.sampler;
        let calls = steps.saturating_sub(sampler.last);
        if calls < STRIDE || !is_compilable(space, family) {
            return;
        }
        sampler.last = steps;
        // Native code would hand each such call back.
        let assumed = space.assumed(family).map_or(0, AssumptionIndex::bit);
        if self.context.assumptions != Cell::NIL && self.assumptions.unnamed & assumed != 0 {
            return;
        }
        *sampler.calls.entry(family).or_default() += calls;
        let arguments = (0..callee.unit.family.arity).map(|it| self.registers.get(it));
        sampler.tallies.entry(family).or_default().add(&self.terms, arguments);
        if self.adopt(space, family) {
            return;
        }
        callee.unit.heat.calls.fetch_add(calls, Relaxed);
        let mut hot = Vec::from_iter(self.native.sampler.calls.iter().map(|(&id, &it)| (id, it)));
        let heats = hot.iter().map(|it| &space.first_unit(it.0).heat);
        let heat: u64 = heats.clone().map(|it| it.calls.load(Relaxed)).sum();
        if heat < LEAST_HEAT || heats.clone().any(|it| it.is_compiling.load(Relaxed)) {
            return;
        }
        // Where a region cannot have them all, those that have no code yet come first.
        hot.sort_unstable_by_key(|&(id, calls)| {
            (Reverse((space.first_unit(id).heat.calls.load(Relaxed), calls)), id.0)
        });
        let sources = self.gather(space, hot.iter().map(|it| it.0));
        let size: usize = sources.iter().map(|it| size(&it.unit)).sum();
        if heat >= LEAST_HEAT + HEAT_PER_INSTRUCTION * size as u64 {
            sources.iter().for_each(|it| it.unit.heat.is_compiling.store(true, Relaxed));
            _ = std::thread::Builder::new().spawn(move || compile(&sources));
        }
    }

    /// Hears that a family has been installed, and the address that waits for it.
    pub(in crate::machine) fn note_installed(&mut self, family: FamilyId, caller: Option<u32>) {
        let space = Arc::clone(&self.space);
        self.native.relocate(&space);
        if self.native.sampler.is_eager
            && is_compilable(&space, family)
            && !self.adopt(&space, family)
        {
            let caller = caller.map(|address| space.place(address)).filter(|it| it.base() != 0);
            compile(
                &self
                    .gather(&space, [family].into_iter().chain(caller.map(|it| it.unit.family.id))),
            );
            self.adopt(&space, family);
        }
    }

    /// The families of a region: as many of `hot` as fit, and then the small ones that those call.
    fn gather(&self, space: &AddressSpace, hot: impl Iterator<Item = FamilyId>) -> Vec<Source> {
        let (mut queue, mut seen, mut room) = (Vec::from_iter(hot), Set::default(), LARGEST_REGION);
        let (mut sources, mut next) = (Vec::new(), 0);
        while let Some(&family) = queue.get(next) {
            next += 1;
            let Some((entry, start)) = space.callee(family) else { continue };
            let Some(left) = room.checked_sub(size(start.unit)) else { continue };
            if !is_compilable(space, family) || !seen.insert(family) {
                continue;
            }
            room = left;
            sources.push(self.source(entry));
            let is_small =
                |&id: &FamilyId| space.callee(id).is_some_and(|it| size(it.1.unit) <= SMALL);
            let callees =
                start.unit.code.instructions.iter().copied().filter_map(Instruction::callee);
            queue.extend(callees.filter(is_small));
        }
        sources
    }

    fn source(&self, entry: &Entry) -> Source {
        let unit = entry.shared_unit();
        let arity = unit.family.arity;
        let tally = self.native.sampler.tallies.get(&unit.family.id);
        let usage = tally.map_or(Usage::guess(arity), |it| it.usage(arity));
        let ground_term = |instruction: &Instruction| {
            let Instruction::GetGround { key, node, .. } = *instruction else { return None };
            let term = Some(key.at(node.0)).filter(|it| it.is(Tag::Constant))?;
            (self.terms.header(term).arity() <= 3)
                .then(|| (term, self.terms.children(term, 0).collect()))
        };
        let ground_terms = unit.code.instructions.iter().filter_map(ground_term).collect();
        Source { unit, protocol: Protocol::of(entry), usage, ground_terms }
    }

    /// Whether a family has native code, for which this attaches its unit's region if need be.
    fn adopt(&mut self, space: &AddressSpace, family: FamilyId) -> bool {
        let Some((_, start)) = space.callee(family) else { return false };
        if self.native.entry(start.base()).is_none()
            && let Some(region) =
                &*start.unit.heat.region.lock().unwrap_or_else(PoisonError::into_inner)
            && !self.native.attachments.iter().any(|it| Arc::ptr_eq(&it.region, region))
        {
            self.native.attach(space, Arc::clone(region));
        }
        self.native.entry(start.base()).is_some()
    }
}

fn is_compilable(space: &AddressSpace, family: FamilyId) -> bool {
    let fits = |(entry, start): (&Entry, Place<'_>)| {
        !entry.is_divided && size(start.unit) <= LARGEST_REGION
    };
    space.optimizations.has(Optimization::Native)
        && !space.is_in_elf
        && space.callee(family).is_some_and(fits)
}

fn compile(sources: &[Source]) {
    let Some(region) = Region::compile(sources).map(Arc::new) else { return };
    for Heat { calls, is_compiling, region: newest } in sources.iter().map(|it| &it.unit.heat) {
        *newest.lock().unwrap_or_else(PoisonError::into_inner) = Some(Arc::clone(&region));
        calls.store(0, Relaxed);
        is_compiling.store(false, Relaxed);
    }
}
