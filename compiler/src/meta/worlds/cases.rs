//! The cases of a theorem in the blocks of its world.
//!
//! A block proves the theorem for its parameters by assumptions, which the `forallG` of a statement
//! does not mention. No argument of the theorem can contain one of those, so a context without them
//! has the same inputs and outputs as that context with them.

use crate::lf::{Binder, ConstId, Node, Term};
use crate::meta::families::Families;
use crate::meta::theory::{Block, Snapshot, World};
use crate::unify::{Sort, Unification, Unifier};

/// A parameter or an assumption, as a rigid variable.
type Entry = (u32, Binder);

/// Makes the binders of a closed type, after the first `outer`, whole blocks of the family's `world`
/// by adding cases. `None` if that takes more than cases.
pub(in crate::meta) fn with_cases(
    snapshot: Snapshot<'_>,
    unifier: &mut Unifier<'_>,
    classifier: Term,
    outer: u32,
    family: ConstId,
    world: &World,
) -> Option<Term> {
    let (arguments, _) = unifier.store.telescope(snapshot.signature.constant(family).classifier);
    let families = arguments.iter().filter_map(|it| unifier.store.target_family(it.domain));
    let stated = snapshot.theory.subordination.explore_all(families.collect(), snapshot.moment);
    let (mark, (binders, _)) = (unifier.mark(), unifier.store.telescope(classifier));
    let (_, body) = unifier.instantiate_with(classifier, |unifier, domain| {
        let variable = unifier.declare(Sort::Rigid, domain);
        unifier.term(variable)
    });
    let mut context = Vec::from_iter((mark.first_variable()..).zip(binders));
    let mut position = Some(outer as usize);
    while let Some(start) = position.filter(|&it| it < context.len()) {
        position = match unifier.family(context[start].0) {
            Some(family) if !stated.contains(family) => Some(start + 1),
            _ => world.iter().find_map(|block| {
                let (mark, mut longer) = (unifier.mark(), context.clone());
                let end =
                    complete(unifier, block, &stated, &mut longer, start).filter(|&it| it > start);
                if end.is_some() {
                    context = longer
                } else {
                    unifier.undo(mark)
                }
                end
            }),
        };
    }
    let variables = Vec::from_iter(context.iter().map(|it| it.0));
    let closed = unifier.generalize(&variables, body);
    unifier.undo(mark);
    let (binders, body) = unifier.store.telescope(closed);
    let store = &mut unifier.store;
    let named = binders
        .into_iter()
        .zip(context)
        .map(|(binder, entry)| Binder { name: entry.1.name, ..binder });
    let closed = named.rfold(body, |body, binder| store.pi(binder, body));
    position.and(Some(closed)).filter(|&it| !store.has_free(it))
}

/// Matches a block against the context from `position` on, adds the cases that it lacks, and gives
/// the position after it.
fn complete(
    unifier: &mut Unifier<'_>,
    block: &Block,
    stated: &Families,
    context: &mut Vec<Entry>,
    mut position: usize,
) -> Option<usize> {
    let (_, mut rest) = unifier.instantiate_first(block.context, block.some as usize);
    while let Node::Pi(binder, body) = unifier.store.node(rest) {
        let is_stated = |family: Option<ConstId>| family.is_none_or(|it| stated.contains(it));
        let is_case = !is_stated(unifier.store.target_family(binder.domain));
        let next = (position..context.len()).find(|&it| is_stated(unifier.family(context[it].0)));
        let mut fits = |&candidate: &usize| {
            let classifier = unifier.classifier(context[candidate].0);
            unifier.attempt(|it| it.unify(&[(binder.domain, classifier)]) == Unification::Solved)
        };
        position =
            match (position..next.unwrap_or(context.len())).filter(|_| is_case).find(&mut fits) {
                Some(known) => known,
                None if is_case => {
                    context.insert(position, (unifier.declare(Sort::Rigid, binder.domain), binder));
                    position
                }
                None => next.filter(fits)?,
            } + 1;
        let value = unifier.term(context[position - 1].0);
        rest = unifier.store.instantiate(body, &[value]);
    }
    Some(position)
}
