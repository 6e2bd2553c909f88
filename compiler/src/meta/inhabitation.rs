//! Showing that types have inhabitants, by a small search for them.
//!
//! The terms are made of constructors, of their own parameters and of what is given. They use no
//! block, so they exist in every context of every world.

use super::theory::Snapshot;
use crate::lf::{Binder, Term};
use crate::stack::deeper;
use crate::unify::{Heads, Purpose, Unifier};

/// The greatest height of a term that is looked for.
const HEIGHT: u32 = 8;
/// The most cases that one search tries.
const MOST_CASES: u32 = 1 << 14;

/// What a binder of a context is to the search.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Status {
    /// It has a value, of which nothing is known.
    Given,
    Wanted,
    Unused,
}

/// Looks for values of the wanted binders of a closed context, whatever the given ones are. If it
/// finds none, it gives the level of the first that cannot be had with those before it.
pub(super) fn first_uninhabited(
    snapshot: Snapshot<'_>,
    context: &[(Binder, Status)],
) -> Option<usize> {
    let mut unifier = snapshot.unifier();
    let (mut values, mut givens, mut wanted) = (Vec::new(), Vec::new(), Vec::new());
    for &(binder, status) in context {
        let (variable, classifier) =
            (unifier.count(), unifier.store.instantiate(binder.domain, &values));
        values.push(unifier.fresh(classifier));
        if status == Status::Wanted {
            wanted.push(variable);
            continue;
        }
        // One whose type awaits a value cannot be used to find that value.
        if status == Status::Given
            && unifier.dependencies(&[classifier]).iter().all(|it| givens.binary_search(it).is_ok())
        {
            givens.push(variable);
        }
        unifier.fix(variable);
    }
    let mut search = Search { snapshot, unifier, givens, cases_left: 0 };
    if search.inhabits(&wanted) {
        return None;
    }
    // Each binder is one variable, so those are numbered by level.
    let found = (1..wanted.len()).take_while(|&count| search.inhabits(&wanted[..count])).count();
    Some(wanted[found] as usize)
}

struct Search<'t> {
    snapshot: Snapshot<'t>,
    unifier: Unifier<'t>,
    givens: Vec<u32>,
    cases_left: u32,
}

impl Search<'_> {
    fn inhabits(&mut self, variables: &[u32]) -> bool {
        let mark = self.unifier.mark();
        self.cases_left = MOST_CASES + variables.len() as u32 * HEIGHT;
        let holes = |height| variables.iter().map(|&variable| (variable, height)).collect();
        let is_found = (1..=HEIGHT).any(|height| self.fill(holes(height)));
        self.unifier.undo(mark);
        is_found && !self.unifier.is_exhausted()
    }

    /// Gives each variable a value of at most its height. After a failure nothing is assigned.
    fn fill(&mut self, mut holes: Vec<(u32, u32)>) -> bool {
        // The last is taken first: its type may mention the others, and settle them too.
        let Some((variable, height)) = holes.pop() else { return true };
        let term = self.unifier.term(variable);
        let mut unknowns = self.unknowns(term);
        if unknowns.last() != Some(&variable) {
            holes.extend(unknowns.into_iter().map(|it| (it, height)));
            return deeper(|| self.fill(holes));
        }
        unknowns.pop();
        let mark = self.unifier.mark();
        let others: Vec<_> = holes.iter().map(|hole| self.unifier.term(hole.0)).collect();
        // If nothing else depends on it, one value is as good as another.
        let is_apart =
            unknowns.is_empty() && !self.unifier.dependencies(&others).contains(&variable);
        let is_filled = if is_apart {
            self.fill_one(variable, height, &[]) && deeper(|| self.fill(holes))
        } else {
            self.fill_one(variable, height, &holes)
        };
        if !is_filled {
            self.unifier.undo(mark);
        }
        is_filled
    }

    /// Tries each head for the variable, and goes on to its arguments and to `others`.
    fn fill_one(&mut self, variable: u32, height: u32, others: &[(u32, u32)]) -> bool {
        if height == 0 {
            return false;
        }
        let (term, first_new) = (self.unifier.term(variable), self.unifier.count());
        let heads = Heads::Given(&self.givens);
        let cases = self
            .unifier
            .split(&self.snapshot, heads, variable, Purpose::Inhabit)
            .unwrap_or_default();
        cases.iter().any(|case| {
            let Some(cases_left) = self.cases_left.checked_sub(1) else { return false };
            self.cases_left = cases_left;
            let mark = self.unifier.mark();
            self.unifier.resume(case);
            let parts = self.unknowns(term).into_iter().filter(|&it| it >= first_new);
            let holes = others.iter().copied().chain(parts.map(|it| (it, height - 1))).collect();
            let is_filled = deeper(|| self.fill(holes));
            if !is_filled {
                self.unifier.undo(mark);
            }
            is_filled
        })
    }

    /// The variables without a value in a term and its types, each after those in its type.
    fn unknowns(&mut self, term: Term) -> Vec<u32> {
        let mut variables = self.unifier.dependencies(&[term]);
        variables.retain(|&variable| self.unifier.is_flexible(variable));
        variables
    }
}
