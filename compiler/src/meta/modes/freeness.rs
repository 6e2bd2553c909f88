//! A premise of a total rule must not constrain what it is about to be given.

use super::flow::Moded;
use super::violation::{Cause, Violation};
use crate::lf::Store;
use crate::meta::clause::{Formula, occurrences};
use crate::meta::fault::Checked;
use crate::meta::theory::Snapshot;
use crate::syntax::ast::Mode;

/// Each variable in an output of the premise must have no value yet, or else be forced by the type
/// of that output.
pub(in crate::meta) fn check_outputs_are_free(
    snapshot: Snapshot<'_>,
    premise: Formula<'_>,
    modes: &[Mode],
    has_value: impl Fn(Formula<'_>) -> bool,
) -> Checked {
    let store = &Store::new(snapshot.signature);
    let (atom, call) = (premise.atom(store), Moded::new(store, premise, modes));
    for (position, output) in call.outputs() {
        let mut bound = Vec::new();
        occurrences(store, output, atom.context, |it| {
            bound.extend(has_value(it.variable).then_some(it.variable));
            false
        });
        if bound.is_empty() {
            continue;
        }
        let mut scratch = Store::new(snapshot.signature);
        let (binders, _) = scratch.telescope(snapshot.signature.constant(atom.family).classifier);
        let earlier = &store.spine(atom.arguments)[..position];
        let classifier = scratch.instantiate(binders[position].domain, earlier);
        let mut is_forced = vec![false; premise.level()];
        occurrences(&scratch, classifier, atom.context, |it| {
            is_forced[it.variable.level()] |= it.is_strict;
            false
        });
        if let Some(variable) = bound.into_iter().find(|it| !is_forced[it.level()]) {
            let violation = Violation { cause: Cause::Bound, atom: call, position, variable };
            return Err(violation.fault(snapshot));
        }
    }
    Ok(())
}
