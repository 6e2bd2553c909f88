//! The families whose objects a theorem's inputs and outputs may be made of.

use std::collections::BTreeMap;

use lfvm_bytecode_format::domain::Function;

use super::Theorem;
use crate::hash::{Map, Set};
use crate::lf::{Builtin, ConstId, Role, Signature, Store, Term};

pub(super) struct Survey {
    /// Each declared family with its constructors, under any of its names. No definition is one.
    pub(super) families: BTreeMap<ConstId, Vec<ConstId>>,
    /// The classifiers that were read.
    pub(super) classifiers: Vec<Term>,
    /// Whether the solvers find every proof of a relation. They use no axiom or assumption, and
    /// give only one factor of the word 0.
    pub(super) is_complete: bool,
}

/// How a type is used.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Use {
    Goal,
    Rule,
}

impl Survey {
    pub(super) fn of(signature: &Signature, theorem: &Theorem) -> Self {
        let store = Store::new(signature);
        let mut constructors = constructors(&store);
        let (mut families, mut assumed, mut seen) =
            (BTreeMap::new(), Set::default(), Set::default());
        let mut pending = vec![(signature.constant(theorem.family).classifier, Use::Rule)];
        for block in theorem.world.iter() {
            let binders = (0..).zip(store.telescope(block.context).0);
            let usage = |position| if position < block.some { Use::Goal } else { Use::Rule };
            pending.extend(binders.map(|(position, binder)| (binder.domain, usage(position))));
        }
        let mut classifiers = Vec::new();
        while let Some((classifier, usage)) = pending.pop() {
            if !seen.insert((classifier, usage)) {
                continue;
            }
            classifiers.push(classifier);
            let inner = if usage == Use::Goal { Use::Rule } else { Use::Goal };
            pending.extend(store.telescope(classifier).0.iter().map(|it| (it.domain, inner)));
            let Some(family) = store.target_family(classifier) else { continue };
            if usage == Use::Rule {
                assumed.insert(family);
                continue;
            }
            families.entry(family).or_insert_with(|| {
                let own = constructors.remove(&family).unwrap_or_default();
                let rules = own.iter().chain([&family]);
                pending.extend(rules.map(|&id| (signature.constant(id).classifier, Use::Rule)));
                own
            });
        }
        let is_complete = families.keys().all(|family| match signature.builtin(*family) {
            Some(Builtin::Operator(relation) | Builtin::Certificate(relation)) => {
                !assumed.contains(family) && relation.function != Function::Product
            }
            _ => true,
        });
        Self { families, classifiers, is_complete }
    }
}

/// By declared family. What a domain declares is left to its solver.
fn constructors(store: &Store<'_>) -> Map<ConstId, Vec<ConstId>> {
    let mut found = Map::<_, Vec<_>>::default();
    for (id, constant) in (0..).map(ConstId).zip(store.signature.constants()) {
        if constant.role == Role::Clause
            && constant.definition.is_none()
            && store.signature.builtin(id).is_none()
            && let Some(family) = store.target_family(constant.classifier)
        {
            found.entry(family).or_default().push(id);
        }
    }
    found
}
