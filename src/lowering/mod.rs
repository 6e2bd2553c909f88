//! The code of a program: units that are made and linked as searches come to need them, and are
//! kept for the searches that follow.

mod linker;
mod pool;
mod supplier;
#[cfg(test)]
mod tests;

use std::collections::BTreeMap;
use std::collections::btree_map::Entry;
use std::path::Path;
use std::sync::{Mutex, PoisonError};

use lfvm_bytecode_format::{GoalUnit, Optimizations, Units};
use lfvm_compiler::archive::ShippedCode;
use lfvm_compiler::lf::{ConstId, Goal, Moment, Signature, Store, Term};
use lfvm_compiler::lower::{self, Options};
use lfvm_vm::{Data, Machine, Procedure, Request, Unit};

use self::linker::Linker;
use self::pool::MemoryPool;
pub(crate) use self::pool::PooledMachine;
pub(crate) use self::supplier::Fault;
use self::supplier::{Shipped, Supplier};

/// Every method must be given the same signature, or one that has grown from it.
#[derive(Default)]
pub(crate) struct Lowering {
    shipped: Option<Shipped>,
    /// One for each set of optimizations that a search has used.
    linkers: Mutex<Vec<(Optimizations, Linker)>>,
}

impl Lowering {
    /// Starts from the code of the `.lfo` at `path`.
    pub fn shipped(path: &Path, code: ShippedCode) -> Self {
        Self { shipped: Some(Shipped { path: path.into(), code }), ..Self::default() }
    }

    /// Forgets the code that depends on the declarations from `moment` on, and no other.
    pub fn rollback(&mut self, moment: Moment) {
        self.shipped.iter_mut().for_each(|shipped| shipped.code.rollback(moment));
        let linkers = self.linkers.get_mut().unwrap_or_else(PoisonError::into_inner);
        linkers.retain_mut(|(_, linker)| {
            linker.rollback(moment);
            !linker.is_mostly_garbage()
        });
    }

    /// The unit of a goal, with the definitions that it uses linked. `query` is its place among the
    /// signature's queries, if it is the whole of one.
    pub fn goal(
        &self,
        store: &mut Store,
        goal: &Goal,
        query: Option<usize>,
        options: Options,
    ) -> Result<GoalUnit, Fault> {
        let supplier = self.supplier(store.signature, options);
        let unit = supplier.goal(store, goal, query)?;
        self.with_linker(options, |linker| linker.define(supplier, unit.code.definitions()))?;
        Ok(unit)
    }

    /// Gives a machine the clauses that it asks for, as they were at `moment`.
    pub fn supply(
        &self,
        machine: &mut Machine,
        Request { family, is_whole, .. }: Request,
        signature: &Signature,
        moment: Moment,
        options: Options,
    ) -> Result<(), Fault> {
        let (family, supplier) = (ConstId(family.0), self.supplier(signature, options));
        self.with_linker(options, |linker| {
            let procedure = Procedure {
                units: linker.units(supplier, family, moment, is_whole)?,
                is_deterministic: signature.is_deterministic(family, moment),
                is_tabled: signature.is_tabled(family, moment),
                is_builtin: signature.builtin(family).is_some(),
            };
            machine.supply(&linker.data, procedure);
            Ok(())
        })
    }

    /// Gives a machine the term that its `read` has got. The goal has the variables of `value`, and
    /// its type for a formula.
    pub fn reply(
        &self,
        machine: &mut Machine,
        store: &mut Store,
        goal: &Goal,
        value: Term,
        options: Options,
    ) -> Result<(), Fault> {
        let (unit, start) = lower::reply(store, options, goal, value).map_err(Fault::Rejected)?;
        self.with_linker(options, |linker| {
            linker.define(self.supplier(store.signature, options), unit.code.definitions())?;
            let unit = Unit::link(unit, &mut linker.data);
            machine.reply(&linker.data, unit, start);
            Ok(())
        })
    }

    /// The data that code compiled in this way is linked into.
    pub fn with_data<T>(&self, options: Options, job: impl FnOnce(&mut Data) -> T) -> T {
        self.with_linker(options, |linker| job(&mut linker.data))
    }

    /// The memory that goes with that data.
    pub fn pool(&self, options: Options) -> MemoryPool {
        self.with_linker(options, |linker| linker.pool.clone())
    }

    /// Every family and query, unlinked. It does not depend on which searches have run.
    pub fn whole_program(
        &self,
        signature: &Signature,
        optimizations: Optimizations,
    ) -> Result<Units, Fault> {
        let supplier = self.supplier(signature, Options { optimizations, with_proofs: false });
        let family = |id| supplier.family(id, signature.clauses(id, signature.now));
        let families: Vec<_> = lower::families(signature).map(family).collect::<Result<_, _>>()?;
        let query = |index: usize| {
            supplier.goal(&mut Store::new(signature), &signature.queries[index].goal, Some(index))
        };
        let queries: Vec<_> = (0..signature.queries.len()).map(query).collect::<Result<_, _>>()?;

        let code = families.iter().map(|it| &it.code).chain(queries.iter().map(|it| &it.code));
        let mut pending: Vec<_> = code.flat_map(|code| code.definitions()).collect();
        let mut definitions = BTreeMap::new();
        while let Some(constant) = pending.pop() {
            if let Entry::Vacant(entry) = definitions.entry(constant) {
                pending.extend(entry.insert(supplier.definition(ConstId(constant))?).definitions());
            }
        }
        let definitions = definitions.into_values().collect();
        Ok(Units { optimizations, families, definitions, queries })
    }

    fn supplier<'s>(&'s self, signature: &'s Signature, options: Options) -> Supplier<'s> {
        Supplier { signature, shipped: self.shipped.as_ref(), options }
    }

    fn with_linker<T>(&self, options: Options, job: impl FnOnce(&mut Linker) -> T) -> T {
        let mut linkers = self.linkers.lock().unwrap_or_else(PoisonError::into_inner);
        let known = linkers.iter().position(|entry| entry.0 == options.optimizations);
        let index = known.unwrap_or_else(|| {
            linkers.push((options.optimizations, Linker::new(options.optimizations)));
            linkers.len() - 1
        });
        job(&mut linkers[index].1)
    }
}
