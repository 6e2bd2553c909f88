//! The units that one search has reached, and the addresses that it has given them.
//!
//! An address is a word, so that a frame, a choice point or a record can hold one. Each unit starts
//! on a page of its own, and a table of pages leads back to it. The goal's unit starts at 0.

use std::sync::Arc;

use lfvm_bytecode_format::{
    Assumption, AssumptionId, Family, FamilyId, Instruction, Optimizations, Target,
};

use crate::limits::Stop;
use crate::link::Unit;

/// In instructions.
const PAGE: usize = 1 << 10;
/// The addresses on the very last page are left for marks.
const MOST_PAGES: usize = u32::MAX as usize / PAGE;

/// A family as one search sees it.
#[derive(Clone, Debug)]
pub struct Procedure {
    /// At least one, which between them have the clauses that the search sees, in order.
    pub units: Vec<Arc<Unit>>,
    pub is_deterministic: bool,
    pub is_tabled: bool,
    /// Whether it belongs to a domain. Its own code then decides each goal, whatever is assumed.
    pub is_builtin: bool,
}

/// What a call finds under a family's constant.
#[derive(Clone, Debug, Default)]
pub(super) struct Entry {
    /// The first of the family's units, once the search has asked for them.
    unit: Option<Arc<Unit>>,
    base: u32,
    /// Its number among the families that this search has made assumptions of.
    pub(super) assumed: Option<u32>,
    /// Whether there are more units.
    pub(super) is_divided: bool,
    pub(super) is_deterministic: bool,
    pub(super) is_tabled: bool,
    pub(super) is_builtin: bool,
    /// Whether a call is a matter of one index alone, outside Elf.
    pub(super) is_plain: bool,
}

#[cfg(native)]
impl Entry {
    /// The family must have been installed.
    pub(super) fn shared_unit(&self) -> Arc<Unit> {
        Arc::clone(self.unit.as_ref().expect("it has been installed"))
    }
}

#[derive(Clone, Debug)]
struct Page {
    unit: Arc<Unit>,
    base: u32,
    /// Where the family's next unit starts.
    next: Option<u32>,
}

/// An address, taken apart. It is two words, so that it stays in registers.
#[derive(Clone, Copy)]
pub(super) struct Place<'s> {
    pub(super) unit: &'s Unit,
    /// The base in the upper half, and the offset in the lower.
    position: u64,
}

impl<'s> Place<'s> {
    #[inline(always)]
    fn new(unit: &'s Unit, base: u32, offset: u32) -> Self {
        Self { unit, position: u64::from(base) << 32 | u64::from(offset) }
    }

    /// The address at which the unit starts.
    #[inline(always)]
    pub(super) fn base(self) -> u32 {
        (self.position >> 32) as u32
    }

    #[inline(always)]
    pub(super) fn offset(self) -> u32 {
        self.position as u32
    }

    #[inline(always)]
    pub(super) fn address(self) -> u32 {
        self.base() + self.offset()
    }

    /// Another place in the same unit.
    #[inline(always)]
    pub(super) fn at(self, offset: u32) -> Self {
        Self::new(self.unit, self.base(), offset)
    }

    #[inline(always)]
    pub(super) fn next(self) -> Self {
        Self { position: self.position + 1, ..self }
    }

    #[inline(always)]
    pub(super) fn instruction(self) -> &'s Instruction {
        &self.unit.code.instructions[self.offset() as usize]
    }
}

#[derive(Debug)]
pub struct AddressSpace {
    pub optimizations: Optimizations,
    pub(super) is_in_elf: bool,
    pages: Vec<Page>,
    /// By constant. The table is part of the [`Memory`](crate::Memory), and goes back blank.
    entries: Vec<Entry>,
    /// The families whose entries are not blank, and those entries while the table is away.
    touched: Vec<(FamilyId, Entry)>,
    assumed_count: u32,
}

impl AddressSpace {
    pub(super) fn new(optimizations: Optimizations, goal: Unit, entries: Vec<Entry>) -> Self {
        let (pages, touched, assumed_count) = Default::default();
        let mut space =
            Self { optimizations, is_in_elf: false, pages, entries, touched, assumed_count };
        space.map(&Arc::new(goal), None).expect("one unit fits in an empty address space");
        space
    }

    /// Makes later calls of the family run these units. Earlier ones keep the units that they have.
    pub(super) fn install(&mut self, procedure: Procedure, is_assumed: bool) -> Result<(), Stop> {
        let Procedure { units, is_deterministic, is_tabled, is_builtin } = procedure;
        let base = units.iter().try_rfold(None, |next, unit| self.map(unit, next).map(Some))?;
        let (base, first) = base.zip(units.first()).expect("a procedure has a unit");
        let index = first.family.id.0 as usize;
        self.entries.resize(self.entries.len().max(index + 1), Entry::default());
        let entry = &mut self.entries[index];
        self.touched.extend(entry.unit.is_none().then(|| (first.family.id, Entry::default())));
        if is_assumed && entry.assumed.is_none() {
            entry.assumed = Some(self.assumed_count);
            self.assumed_count += 1;
        }
        let (unit, assumed, is_divided) = (Some(Arc::clone(first)), entry.assumed, units.len() > 1);
        let is_special = is_divided || is_deterministic || is_tabled || assumed.is_some();
        let is_plain = (is_builtin || !is_special) && !self.is_in_elf;
        let is_tabled = is_tabled && !is_builtin;
        *entry = Entry {
            unit,
            base,
            assumed,
            is_divided,
            is_deterministic,
            is_tabled,
            is_builtin,
            is_plain,
        };
        Ok(())
    }

    /// Returns the address at which the unit starts.
    pub(super) fn map(&mut self, unit: &Arc<Unit>, next: Option<u32>) -> Result<u32, Stop> {
        let end = self.pages.len() + unit.code.instructions.len().div_ceil(PAGE);
        if end > MOST_PAGES {
            return Err(Stop::Memory);
        }
        let base = (self.pages.len() * PAGE) as u32;
        self.pages.resize(end, Page { unit: Arc::clone(unit), base, next });
        Ok(base)
    }

    /// Gives up the table of entries, blank.
    pub(super) fn release_table(&mut self) -> Vec<Entry> {
        self.swap_entries();
        std::mem::take(&mut self.entries)
    }

    /// Takes back the table, which others may have used and made longer.
    pub(super) fn acquire_table(&mut self, entries: Vec<Entry>) {
        self.entries = entries;
        self.swap_entries();
    }

    fn swap_entries(&mut self) {
        for (family, entry) in &mut self.touched {
            std::mem::swap(entry, &mut self.entries[family.0 as usize]);
        }
    }

    /// The entry of a family and the start of its first unit, if it has been installed.
    #[inline(always)]
    pub(super) fn callee(&self, family: FamilyId) -> Option<(&Entry, Place<'_>)> {
        let entry = self.entries.get(family.0 as usize)?;
        Some((entry, Place::new(entry.unit.as_deref()?, entry.base, 0)))
    }

    /// The family must have been installed.
    #[inline(always)]
    pub(super) fn entry(&self, family: FamilyId) -> &Entry {
        &self.entries[family.0 as usize]
    }

    /// The [number](Entry::assumed) of a family, if it has one.
    #[inline(always)]
    pub(super) fn assumed(&self, family: FamilyId) -> Option<u32> {
        self.entries.get(family.0 as usize)?.assumed
    }

    /// `None` for a mark.
    #[inline(always)]
    pub(super) fn find(&self, address: u32) -> Option<Place<'_>> {
        let page = self.pages.get(address as usize / PAGE)?;
        Some(Place::new(&page.unit, page.base, address - page.base))
    }

    #[inline(always)]
    pub(super) fn place(&self, address: u32) -> Place<'_> {
        self.find(address).expect("the address is in a unit")
    }

    /// The start of the unit that has the next clauses of the same family.
    pub(super) fn next_unit(&self, place: Place<'_>) -> Option<Place<'_>> {
        self.pages[place.base() as usize / PAGE].next.map(|base| self.place(base))
    }

    #[inline]
    pub(super) fn first_unit(&self, family: FamilyId) -> &Unit {
        self.callee(family).expect("the family has been called").1.unit
    }

    /// A family that has been called or assumed.
    #[inline]
    pub fn family(&self, id: FamilyId) -> Family {
        self.first_unit(id).family
    }

    /// An assumption's id is its index in its unit, added to the address at which that starts. A
    /// unit has fewer assumptions than instructions.
    #[inline]
    pub fn assumption(&self, id: AssumptionId) -> &Assumption {
        let place = self.place(id.0);
        &place.unit.code.assumptions[place.offset() as usize]
    }

    /// The constants of the clauses of a leaf, in order. An observed search has each family in
    /// one unit.
    pub fn candidates(&self, family: FamilyId, leaf: Target) -> impl Iterator<Item = u32> {
        debug_assert!(!self.entry(family).is_divided);
        let Unit { code, index, .. } = self.first_unit(family);
        let clauses = leaf.entries(&index.alternatives).filter_map(|entry| code.clause_at(entry));
        clauses.map(|clause| clause.constant)
    }

    /// The family that each clause of a leaf calls first, for those that call any.
    pub fn first_premises(&self, family: FamilyId, leaf: Target) -> impl Iterator<Item = FamilyId> {
        let Unit { code, index, .. } = self.first_unit(family);
        let callee = |instruction: &Instruction| match *instruction {
            Instruction::Call { family, .. } | Instruction::Execute { family, .. } => Some(family),
            _ => None,
        };
        let entries = leaf.entries(&index.alternatives);
        entries.filter_map(move |entry| code.block(entry).iter().find_map(callee))
    }
}
