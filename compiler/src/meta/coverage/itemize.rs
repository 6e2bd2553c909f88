//! The missing cases of a family without clauses. No pattern asks for a split, but to repeat the
//! whole goal would not tell why it can have an instance.

use super::search::{Goal, Search};
use super::skeleton::Missing;
use crate::unify::{Purpose, Unifier};

/// The cases of the most telling input: one that can be built in only one way, or else a
/// derivation, with as few cases as there are. The goal's arguments must be the first variables.
pub(super) fn by_one_input<'t>(unifier: &mut Unifier<'t>, goal: &Goal<'t>) -> Option<Missing> {
    let inputs = goal.matched.iter().map(|&position| position as u32);
    let types: Vec<_> = inputs.clone().map(|input| unifier.classifier(input)).collect();
    let indices = unifier.dependencies(&types);
    let implicit = goal.snapshot.signature.constant(goal.family).implicit;
    let ranked = inputs.filter(|it| *it >= implicit && !indices.contains(it)).filter_map(|input| {
        let (mark, classifier) = (unifier.mark(), unifier.classifier(input));
        let missing = cases(unifier, goal, input);
        unifier.undo(mark);
        let is_data = unifier.store.indices(classifier).is_empty();
        let missing = missing.filter(|it| it.count() > 0)?;
        Some(((missing.count() > 1, is_data, missing.count()), missing))
    });
    ranked.min_by_key(|(rank, _)| *rank).map(|(_, missing)| missing)
}

fn cases<'t>(unifier: &mut Unifier<'t>, goal: &Goal<'t>, variable: u32) -> Option<Missing> {
    let mut missing = Missing::default();
    for case in goal.split(unifier, variable, Purpose::Match).ok()? {
        if missing.is_full() {
            break;
        }
        let mark = unifier.mark();
        unifier.resume(&case);
        missing
            .append(Search::new(unifier, goal).with_assumptions().after_failure().run(&[]).ok()?);
        unifier.undo(mark);
    }
    Some(missing)
}
