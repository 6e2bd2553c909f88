//! From canonical LF to bytecode.
//!
//! A clause goes through three steps: `translate` drops its types and splits it into a head and
//! premises, `emit` turns those into operations on values, and `allocate` gives the values
//! registers. `index` builds each family's decision tree. Only what a goal can reach is compiled.

mod allocate;
mod data;
mod definitions;
mod emit;
mod expression;
mod freshness;
mod implied;
mod index;
mod operation;
mod translate;
mod unit;

use std::sync::Arc;

use lfvm_bytecode_format::{Code, Entry, FamilyId, Link, Procedure};
pub use lfvm_bytecode_format::{Optimization, Optimizations};

use self::unit::{Cache, Unit};
use crate::hash::Set;
use crate::lf::{ConstId, Goal, Moment, Signature, Store};
use crate::source::{Diagnostic, Span};

/// Compiles goals over one growing signature into one growing [`Code`].
#[derive(Clone, Debug)]
pub struct Lowerer {
    code: Arc<Code>,
    cache: Cache,
}

/// A clause or goal needs too many registers.
#[derive(Clone, Copy, Debug)]
struct TooLarge;

impl TooLarge {
    fn at(self, span: Span) -> Diagnostic {
        Diagnostic::error(span, "this is too large to compile")
            .with_note("a clause or goal may need at most 65,000 arguments and variables at once")
    }
}

impl Lowerer {
    /// Code `with_proofs` records each inference; other code knows nothing of proofs.
    pub fn new(optimizations: Optimizations, with_proofs: bool) -> Self {
        Self { code: Arc::new(Code::new(optimizations)), cache: Cache::new(with_proofs) }
    }

    /// Goes on from code without proofs that was compiled over the same signature.
    pub fn resume(code: Code) -> Self {
        Self { cache: Cache::of(&code), code: Arc::new(code) }
    }

    /// Searches that hold on to this are not disturbed by later compilation.
    pub fn code(&self) -> &Arc<Code> {
        &self.code
    }

    /// Compiles a goal, and whatever it can reach that is not compiled yet.
    pub fn goal(&mut self, store: &mut Store<'_>, goal: &Goal) -> Result<Entry, Diagnostic> {
        self.unit(store).entry(goal)
    }

    /// Compiles every family, and every query of the signature.
    pub fn whole_program(&mut self, signature: &Signature) -> Result<(), Diagnostic> {
        for (id, constant) in (0..).map(ConstId).zip(signature.constants()) {
            if signature.is_predicate(id) {
                let mut store = Store::new(signature);
                let mut unit = self.unit(&mut store);
                let family = unit.family(id).map_err(|error| error.at(constant.span))?;
                unit.procedure(family, signature.now)?;
            }
        }
        let mut store = Store::new(signature);
        let mut unit = self.unit(&mut store);
        let entries = signature.queries.iter().map(|query| unit.entry(&query.goal));
        unit.code.queries = entries.collect::<Result<_, _>>()?;
        Ok(())
    }

    fn unit<'u, 's>(&'u mut self, store: &'u mut Store<'s>) -> Unit<'u, 's> {
        Unit { store, code: Arc::make_mut(&mut self.code), cache: &mut self.cache }
    }
}

impl Unit<'_, '_> {
    fn entry(&mut self, goal: &Goal) -> Result<Entry, Diagnostic> {
        let translated = translate::query(self, goal);
        let (start, mut pending) =
            emit::query(self, &translated).map_err(|error| error.at(goal.span))?;
        let mut reached: Set<FamilyId> = pending.iter().copied().collect();
        let mut links = Vec::new();
        while let Some(family) = pending.pop() {
            let procedure = self.procedure(family, goal.moment)?;
            let constant = ConstId(self.code.family(family).constant);
            let is_deterministic = self.store.signature.is_deterministic(constant, goal.moment);
            let is_tabled = self.store.signature.is_tabled(constant, goal.moment);
            links.push(Link { procedure, is_deterministic, is_tabled });
            pending.extend(
                self.callees(procedure, goal.moment).iter().filter(|&&it| reached.insert(it)),
            );
        }
        Ok(Entry { start, links })
    }

    fn visible_clauses(&self, family: FamilyId, moment: Moment) -> &[ConstId] {
        self.store.signature.clauses(ConstId(self.code.family(family).constant), moment)
    }

    /// The index in `Code::procedures` of the family as it was at `moment`.
    fn procedure(&mut self, family: FamilyId, moment: Moment) -> Result<u32, Diagnostic> {
        let clause_count = self.visible_clauses(family, moment).len() as u32;
        if let Some(&known) = self.cache.procedures.get(&(family, clause_count)) {
            return Ok(known);
        }
        let mut entries = Vec::new();
        for clause in self.visible_clauses(family, moment).to_vec() {
            let span = self.store.signature.constant(clause).span;
            entries.push((clause, self.clause(clause).map_err(|error| error.at(span))?));
        }
        let root = index::build(self, family, &entries);
        let procedure = self.code.procedures.len() as u32;
        self.code.procedures.push(Procedure { family, clause_count, root });
        self.cache.procedures.insert((family, clause_count), procedure);
        Ok(procedure)
    }

    /// Where the code of a clause starts.
    fn clause(&mut self, constant: ConstId) -> Result<u32, TooLarge> {
        if let Some(&known) = self.cache.clauses.get(&constant) {
            return Ok(self.code.clauses[known].entry);
        }
        let translated = translate::clause(self, constant);
        let clause = emit::clause(self, constant, &translated)?;
        let entry = clause.entry;
        self.cache.clauses.insert(constant, self.code.clauses.len());
        self.code.clauses.push(clause);
        Ok(entry)
    }

    /// The families that the clauses of a procedure call.
    fn callees(&mut self, procedure: u32, moment: Moment) -> &[FamilyId] {
        if !self.cache.callees.contains_key(&procedure) {
            let clauses =
                self.visible_clauses(self.code.procedures[procedure as usize].family, moment);
            let compiled = clauses.iter().filter_map(|clause| self.cache.clauses.get(clause));
            let all = compiled.flat_map(|&index| &self.code.clauses[index].callees).copied();
            self.cache.callees.insert(procedure, unit::distinct(all.collect()));
        }
        &self.cache.callees[&procedure]
    }
}
