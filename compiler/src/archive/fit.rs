//! The units of a `.lfo`, each checked against the signature when it is first wanted.

use lfvm_bytecode_format::bytes::{Malformed, ensure};
use lfvm_bytecode_format::verify::{self, Declarations, MISMATCH};
use lfvm_bytecode_format::{
    CodeSection, DefinitionUnit, Family, FamilyEntry, FamilyId, FamilyUnit, GoalUnit, Key,
    Optimization, Optimizations,
};

use crate::lf::{ConstId, Moment, Role, Signature, Store};
use crate::lower::{Options, describe_family};

/// `None` if the unit is to be compiled afresh.
type Found<U> = Option<Result<U, Malformed>>;

/// The code section of a `.lfo`, beside a signature that starts with the one in that file.
#[derive(Debug)]
pub struct ShippedCode {
    section: CodeSection,
    /// The declarations before this are those that it was compiled from.
    horizon: Moment,
}

impl ShippedCode {
    /// `signature` is that of the same file, or the part of it that some goals can reach.
    pub fn new(section: CodeSection, signature: &Signature) -> Self {
        Self { section, horizon: signature.now }
    }

    /// Refuses at once most code that is for another signature, given the whole of the file's.
    pub fn check_directories(&self, signature: &Signature) -> Result<(), Malformed> {
        let is_family = |FamilyEntry { family, clause_count }| {
            is_predicate(signature, family)
                && signature.clauses(ConstId(family.0), signature.now).len()
                    == clause_count as usize
        };
        ensure(self.section.query_count() == signature.queries.len(), MISMATCH)?;
        ensure(self.section.families().all(is_family), MISMATCH)
    }

    /// Gives up the units that depend on the declarations from `moment` on.
    pub fn rollback(&mut self, moment: Moment) {
        self.horizon = self.horizon.min(moment);
    }

    pub fn suits(&self, options: Options) -> bool {
        !options.with_proofs && options.optimizations == self.section.optimizations
    }

    /// How many clauses the family's unit has, if they are the first of these.
    pub fn prefix(&self, signature: &Signature, id: ConstId, clauses: &[ConstId]) -> Option<usize> {
        let count = self.section.clause_count(FamilyId(id.0))?;
        let newest = clauses.get(..count)?.last().copied().unwrap_or(id);
        (signature.constant(newest).moment < self.horizon).then_some(count)
    }

    /// The unit for just these clauses.
    pub fn family(
        &self,
        signature: &Signature,
        id: ConstId,
        clauses: &[ConstId],
    ) -> Found<FamilyUnit> {
        self.prefix(signature, id, clauses).filter(|&count| count == clauses.len())?;
        Some(self.section.family(FamilyId(id.0))?.and_then(|unit| {
            let constants = unit.code.clauses.iter().map(|clause| ConstId(clause.constant));
            ensure(unit.family.id.0 == id.0 && constants.eq(clauses.iter().copied()), MISMATCH)?;
            let newest = clauses.last().copied().unwrap_or(id);
            let declarations = self.declarations(signature, signature.constant(newest).moment);
            verify::family(&unit, &declarations).map(|()| unit)
        }))
    }

    pub fn definition(&self, signature: &Signature, id: ConstId) -> Found<DefinitionUnit> {
        let moment = Some(signature.constant(id).moment).filter(|&it| it < self.horizon)?;
        Some(self.section.definition(id.0)?.and_then(|unit| {
            ensure(unit.constant == id.0, MISMATCH)?;
            verify::definition(&unit, &self.declarations(signature, moment)).map(|()| unit)
        }))
    }

    /// The unit of one of the signature's queries.
    pub fn query(&self, signature: &Signature, index: usize) -> Found<GoalUnit> {
        let moment = Some(signature.queries[index].goal.moment).filter(|&it| it < self.horizon)?;
        Some(self.section.query(index)?.and_then(|unit| {
            verify::goal(&unit, &self.declarations(signature, moment)).map(|()| unit)
        }))
    }

    fn declarations<'s>(&self, signature: &'s Signature, moment: Moment) -> Declared<'s> {
        Declared { store: Store::new(signature), optimizations: self.section.optimizations, moment }
    }
}

fn is_predicate(signature: &Signature, FamilyId(id): FamilyId) -> bool {
    (id as usize) < signature.constants().len() && signature.is_predicate(ConstId(id))
}

/// What a unit may mention: the constants up to its own `moment`. So no rollback that keeps the
/// unit takes back anything in it.
struct Declared<'s> {
    store: Store<'s>,
    optimizations: Optimizations,
    moment: Moment,
}

impl Declared<'_> {
    fn find(&self, id: u32) -> Option<ConstId> {
        let constant = self.store.signature.constants().get(id as usize)?;
        (constant.moment <= self.moment).then_some(ConstId(id))
    }
}

impl Declarations for Declared<'_> {
    fn family(&self, id: FamilyId) -> Option<Family> {
        let id = self.find(id.0).filter(|&id| self.store.signature.is_predicate(id))?;
        describe_family(&self.store, id)
    }

    fn arity(&self, key: Key) -> Option<usize> {
        let (signature, id) = (self.store.signature, self.find(key.constant_id())?);
        let constant = signature.constant(id);
        let has_key =
            if key.is_defined() { signature.is_strict(id) } else { constant.definition.is_none() };
        (has_key && constant.role != Role::Family).then(|| {
            let erases = self.optimizations.has(Optimization::Erasure);
            let erasable = self.store.erasable_arguments(id);
            erasable.iter().filter(|&&is_erasable| !(erases && is_erasable)).count()
        })
    }
}
