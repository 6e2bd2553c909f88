//! Whether verified code can stand beside code that is compiled from a signature.

use lfvm_bytecode_format::verify::Arities;
use lfvm_bytecode_format::{Clause, Code, Family, Key, Optimization, Procedure};

use crate::lf::{ConstId, Constant, Role, Signature, Store};

/// Whether the code refers only to what the signature has, and gives it the right arities.
pub fn fits(code: &Code, arities: &Arities, signature: &Signature) -> bool {
    let store = Store::new(signature);
    let constant = |id: u32| signature.constants().get(id as usize);
    let is_family = |family: &Family| {
        constant(family.constant).is_some_and(|it| {
            it.role == Role::Family
                && it.implicit == family.implicit.into()
                && store.telescope(it.classifier).0.len() == family.arity.into()
        })
    };
    let clauses = |family| signature.clauses(ConstId(code.family(family).constant), signature.now);
    let is_clause = |it: &Clause| clauses(it.family).binary_search(&ConstId(it.constant)).is_ok();
    let is_procedure = |it: &Procedure| it.clause_count as usize <= clauses(it.family).len();
    let is_constructor = |(&key, &arity): (&Key, &usize)| {
        let id = code.constant(key);
        let is_object = |it: &Constant| it.role != Role::Family;
        constant(id).is_some_and(|it| is_object(it) && it.definition.is_some() == key.is_defined())
            && {
                let erases = code.optimizations.has(Optimization::Erasure);
                let erasable = store.erasable_arguments(ConstId(id));
                erasable.iter().filter(|&&is_erasable| !(erases && is_erasable)).count() == arity
            }
    };
    let owners = code.assumptions.iter().filter_map(|assumption| assumption.owner);
    let cases = code.cases.iter().map(|case| case.key.symbol());
    code.queries.len() == signature.queries.len()
        && code.families.iter().all(is_family)
        && code.clauses.iter().all(is_clause)
        && code.procedures.iter().all(is_procedure)
        && arities.iter().filter(|entry| *entry.0 != Key::BUNDLE).all(is_constructor)
        && owners.chain(cases).all(|id| constant(id).is_some())
}
