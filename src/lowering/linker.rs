//! The units that have been linked under one set of optimizations.
//!
//! A family's clauses are in a sequence of units, each more than twice as large as the next. New
//! clauses make a new unit, which takes in the last ones as far as it must to keep that so. This is
//! the logarithmic method: n clauses are in O(log n) units, and each is compiled O(log n) times,
//! however many queries stand between them.

use std::collections::BTreeSet;
use std::sync::Arc;

use lfvm_bytecode_format::{DefinitionUnit, FamilyUnit, Map, Optimizations};
use lfvm_compiler::lf::{ConstId, Moment};
use lfvm_vm::{Data, Unit};

use super::pool::MemoryPool;
use super::supplier::{Fault, Supplier};

/// Less garbage than this, in words, is not worth linking anything again.
const LEAST_GARBAGE: usize = 1 << 16;

/// A family's constant, whether its code records proofs, and the last `%static` that it heeds.
type Family = (ConstId, bool, Option<Moment>);

/// One unit of a family.
struct Part {
    unit: Arc<Unit>,
    /// How many clauses it and the earlier ones have.
    end: usize,
    /// Of the newest declaration that it depends on.
    moment: Moment,
}

pub(super) struct Linker {
    pub data: Data,
    pub pool: MemoryPool,
    parts: Map<Family, Vec<Part>>,
    /// Every part and every definition, in the order that rolling back takes them.
    parts_by_moment: BTreeSet<(Moment, Family)>,
    definitions_by_moment: BTreeSet<(Moment, ConstId)>,
    /// The size of the data when a rollback first left garbage in it.
    clean_size: Option<usize>,
}

impl Linker {
    pub fn new(optimizations: Optimizations) -> Self {
        let (pool, parts, parts_by_moment, definitions_by_moment, clean_size) = Default::default();
        let data = Data::new(optimizations);
        Self { data, pool, parts, parts_by_moment, definitions_by_moment, clean_size }
    }

    /// Units that have the clauses of a family before `moment`; just one if it `is_whole`.
    pub fn units(
        &mut self,
        supplier: Supplier,
        id: ConstId,
        moment: Moment,
        is_whole: bool,
    ) -> Result<Vec<Arc<Unit>>, Fault> {
        let (clauses, withdrawal) = supplier.signature.dynamic_clauses(id, moment);
        let (family, clauses) = ((id, supplier.options.with_proofs, withdrawal), &*clauses);
        // Whether a unit is to stay as it is, given its size and where it ends.
        let stays = |size: usize, end: usize| match clauses.len().checked_sub(end) {
            None => false,
            Some(rest) if is_whole => size == clauses.len() && rest == 0,
            Some(rest) => size > 2 * rest || rest == 0,
        };
        let mut end = self.keep_parts(family, |last| stays(last.unit.clause_count(), last.end));
        if let Some(count) = supplier.shipped_prefix(id, clauses)
            && end.is_none()
            && withdrawal.is_none()
            && stays(count, count)
        {
            self.add_part(supplier, family, supplier.family(id, &clauses[..count])?, count)?;
            end = Some(count);
        }
        if end != Some(clauses.len()) {
            let unit = supplier.compile(id, &clauses[end.unwrap_or(0)..])?;
            self.add_part(supplier, family, unit, clauses.len())?;
        }
        Ok(self.parts[&family].iter().map(|part| Arc::clone(&part.unit)).collect())
    }

    /// Links these definitions and those that they use, where that has not been done.
    pub fn define(&mut self, supplier: Supplier, constants: Vec<u32>) -> Result<(), Fault> {
        enum Task {
            Fetch(u32),
            Link(DefinitionUnit),
        }
        let mut tasks: Vec<_> = constants.into_iter().map(Task::Fetch).collect();
        while let Some(task) = tasks.pop() {
            match task {
                Task::Fetch(constant) if self.data.is_defined(constant) => {}
                Task::Fetch(constant) => {
                    let unit = supplier.definition(ConstId(constant))?;
                    let used: Vec<_> = unit.definitions().map(Task::Fetch).collect();
                    tasks.push(Task::Link(unit));
                    tasks.extend(used);
                }
                Task::Link(unit) => {
                    let id = ConstId(unit.constant);
                    self.definitions_by_moment.insert((supplier.signature.constant(id).moment, id));
                    self.data.define(unit);
                }
            }
        }
        Ok(())
    }

    /// The closed terms of what it forgets stay in the data.
    pub fn rollback(&mut self, moment: Moment) {
        while let Some(&(_, family)) = self.parts_by_moment.last().filter(|it| it.0 >= moment) {
            self.keep_parts(family, |last| last.moment < moment);
            self.clean_size.get_or_insert(self.data.size());
        }
        for (_, id) in self.definitions_by_moment.split_off(&(moment, ConstId(0))) {
            self.data.forget(id.0);
            self.clean_size.get_or_insert(self.data.size());
        }
    }

    /// Whether most of the data may be garbage. Starting afresh then costs no more than making it.
    pub fn is_mostly_garbage(&self) -> bool {
        self.clean_size.is_some_and(|clean| self.data.size() > 2 * clean + LEAST_GARBAGE)
    }

    /// Drops parts from the end until one `stays`, and tells where that ends.
    fn keep_parts(&mut self, family: Family, stays: impl Fn(&Part) -> bool) -> Option<usize> {
        let parts = self.parts.get_mut(&family)?;
        while let Some(part) = parts.pop_if(|last| !stays(last)) {
            self.parts_by_moment.remove(&(part.moment, family));
        }
        let end = parts.last().map(|last| last.end);
        if end.is_none() {
            self.parts.remove(&family);
        }
        end
    }

    fn add_part(
        &mut self,
        supplier: Supplier,
        family: Family,
        unit: FamilyUnit,
        end: usize,
    ) -> Result<(), Fault> {
        self.define(supplier, unit.code.definitions())?;
        let newest = unit.code.clauses.last().map_or(family.0, |clause| ConstId(clause.constant));
        let moment = supplier.signature.constant(newest).moment.max(family.2.unwrap_or_default());
        let unit = Arc::new(Unit::link(unit, &mut self.data));
        self.parts.entry(family).or_default().push(Part { unit, end, moment });
        self.parts_by_moment.insert((moment, family));
        Ok(())
    }
}
