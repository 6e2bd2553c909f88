//! Showing that types have inhabitants, by a small search for them.
//!
//! The terms are made of constructors, of their own parameters and of what is given. They use no
//! block, so they exist in every context of every world.

use super::theory::Snapshot;
use crate::lf::{Binder, Term};
use crate::stack::deeper;
use crate::unify::{Heads, Purpose, Sort, Unifier};

/// The greatest height of a term that is looked for.
const HEIGHT: u32 = 8;
/// The most cases that one search tries.
const MOST_CASES: u32 = 1 << 14;

/// The search in one closed context. Each binder is a variable, numbered by its level.
pub(super) struct Inhabitants<'t> {
    snapshot: Snapshot<'t>,
    unifier: Unifier<'t>,
    /// The binders that have values, of which nothing is known, and so have those in their types.
    givens: Vec<u32>,
    is_given: Vec<bool>,
    /// The other binders that have values. One whose type awaits a value cannot help to find that.
    waiting: Vec<u32>,
    /// How many of the givens this search may use.
    usable: usize,
    cases_left: u32,
}

impl<'t> Inhabitants<'t> {
    pub(super) fn new(snapshot: Snapshot<'t>, context: impl IntoIterator<Item = Binder>) -> Self {
        let (mut unifier, mut values) = (snapshot.unifier(), Vec::new());
        for binder in context {
            let classifier = unifier.store.instantiate(binder.domain, &values);
            let variable = unifier.declare(Sort::Rigid, classifier);
            values.push(unifier.head(variable));
        }
        let (givens, waiting, usable, cases_left) = Default::default();
        Self {
            snapshot,
            unifier,
            givens,
            is_given: vec![false; values.len()],
            waiting,
            usable,
            cases_left,
        }
    }

    /// [`Inhabitants::first_missing`] where each binder that has no value is wanted.
    pub(super) fn first_missing_of(
        snapshot: Snapshot<'t>,
        context: impl IntoIterator<Item = Binder>,
        has_value: impl Fn(usize) -> bool,
    ) -> Option<usize> {
        let mut this = Self::new(snapshot, context);
        let (given, wanted): (Vec<_>, Vec<_>) =
            (0..this.is_given.len()).partition(|&it| has_value(it));
        given.into_iter().for_each(|level| this.give(level));
        this.first_missing(wanted)
    }

    /// Takes in that a binder has a value from now on.
    pub(super) fn give(&mut self, level: usize) {
        self.waiting.push(level as u32);
    }

    /// Looks for values of the wanted binders, whatever the given ones are. If it finds none, it
    /// gives the level of the first that cannot be had with those before it.
    pub(super) fn first_missing(
        &mut self,
        wanted: impl IntoIterator<Item = usize>,
    ) -> Option<usize> {
        let mut wanted = Vec::from_iter(wanted.into_iter().map(|level| level as u32));
        wanted.sort_unstable();
        self.admit_waiting();
        wanted.iter().for_each(|&variable| self.unifier.set_sort(variable, Sort::Unknown));
        let missing = (!self.inhabits(&wanted)).then(|| {
            (1..wanted.len()).take_while(|&count| self.inhabits(&wanted[..count])).count()
        });
        wanted.iter().for_each(|&variable| self.unifier.set_sort(variable, Sort::Rigid));
        wanted.get(missing?).map(|&level| level as usize)
    }

    fn admit_waiting(&mut self) {
        self.waiting.sort_unstable();
        self.waiting.retain(|&variable| {
            let classifier = self.unifier.classifier(variable);
            let mentioned = self.unifier.store.free_variables([classifier]);
            let is_ready = mentioned.iter().all(|&it| self.is_given[it as usize]);
            self.is_given[variable as usize] = is_ready;
            self.givens.extend(is_ready.then_some(variable));
            !is_ready
        });
    }

    /// Closed terms are tried first, since a long clause has many givens.
    fn inhabits(&mut self, variables: &[u32]) -> bool {
        let mark = self.unifier.mark();
        let holes = |height| variables.iter().map(|&variable| (variable, height)).collect();
        let mut rounds = std::iter::once(0).chain(Some(self.givens.len()).filter(|&it| it > 0));
        let is_found = rounds.any(|usable| {
            (self.usable, self.cases_left) = (usable, MOST_CASES + variables.len() as u32 * HEIGHT);
            (1..=HEIGHT).any(|height| self.fill(holes(height)))
        });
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
        let heads = Heads::Given(&self.givens[..self.usable]);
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
