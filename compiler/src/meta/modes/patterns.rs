//! Keeping equations that wait from passing for solved ones.
//!
//! A variable whose value is `F z` does not become ground when it is matched: the equation waits.
//! Search would go on with it as an input, which no order bounds. So a rule must give no variable
//! such a value. A head may have a non-pattern all the same, if no goal lets another part of that
//! head share a variable with it.

use super::flow::{self, Demand, Flow, Moded};
use super::violation::{Cause, Violation};
use crate::hash::Set;
use crate::meta::clause::{Formula, Knowledge, Occurrence, occurrences};
use crate::meta::fault::Checked;
use crate::syntax::ast::Mode;

impl<'f> Flow<'f> {
    pub(super) fn require_patterns(&self, atom: Moded<'f>) -> Checked {
        let found = self.find_unground(atom, |Occurrence { variable, is_strict }| {
            !is_strict && variable.binders().next().is_some()
        });
        self.reject(Cause::NoPattern, atom, found)
    }

    /// Elf enumerates the unifiers of a head's non-patterns. That ends if their functions take no
    /// functions, and no variable that is not yet ground is in two places.
    pub(super) fn require_finite_enumeration(&self, head: Moded<'f>) -> Checked {
        if !self.store.signature.is_in_elf(self.snapshot.moment) {
            return Ok(());
        }
        let (mut seen, mut is_linear) = (Set::default(), true);
        self.find_unground_in(
            head,
            |_| true,
            |it| {
                is_linear &= seen.insert(it.variable.level());
                false
            },
        );
        let found = self.find_unground_in(
            head,
            |_| true,
            |Occurrence { variable, is_strict }| {
                let is_endless =
                    |argument: Formula<'_>| !is_linear || argument.binders().next().is_some();
                !is_strict && variable.binders().any(is_endless)
            },
        );
        self.reject(Cause::Endless, head, found)
    }

    /// Fails if the call may have a variable in two places, and a rule that it reaches minds.
    pub(super) fn require_unshared(&mut self, call: Moded<'f>) -> Checked {
        let premise = call.formula;
        for binder in premise.binders() {
            self.tracker.learn(binder.binder().domain, binder.outside(), Knowledge::Constrained);
        }
        let mut seen = Set::default();
        let shared = self.find_unground(call, |Occurrence { variable, .. }| {
            self.tracker.of(variable) != Knowledge::Free || !seen.insert(variable.level())
        });
        self.tracker.learn(premise.target(), premise.inside(), Knowledge::Constrained);
        let (snapshot, family) = (self.snapshot, premise.atom(self.store).family);
        let minds = |rule| flow::check(snapshot, rule, Demand::Sharing).is_err();
        let is_minded = |_: &_| {
            let called = snapshot.called(family, |_| true).into_iter();
            called.flat_map(|family| snapshot.rules(family)).flatten().any(minds)
        };
        self.reject(Cause::Shared, call, shared.filter(is_minded))
    }

    /// Fails if the premise has a variable that a goal could equate with a non-pattern of the head.
    pub(super) fn allow_sharing(&self, head: Moded<'f>, premise: Formula<'f>) -> Checked {
        self.require_patterns(head).or_else(|fault| {
            let exposed = self.find_unground(head, |Occurrence { variable, is_strict }| {
                let is_same = |other: Occurrence<'f>| other.variable.level() == variable.level();
                let (term, context) = (premise.binder().domain, premise.outside());
                is_strict && occurrences(self.store, term, context, is_same).is_some()
            });
            exposed.map_or(Ok(()), |_| Err(fault))
        })
    }

    /// The first wanted variable that is not ground and in no input, after the position of its argument.
    fn find_unground(
        &self,
        atom: Moded<'f>,
        is_wanted: impl FnMut(Occurrence<'f>) -> bool,
    ) -> Option<(usize, Formula<'f>)> {
        self.find_unground_in(atom, |mode| mode != Mode::Input, is_wanted)
    }

    fn find_unground_in(
        &self,
        atom: Moded<'f>,
        modes: fn(Mode) -> bool,
        mut is_wanted: impl FnMut(Occurrence<'f>) -> bool,
    ) -> Option<(usize, Formula<'f>)> {
        atom.select(modes).find_map(|(position, term)| {
            let found = occurrences(self.store, term, atom.formula.inside(), |occurrence| {
                self.tracker.of(occurrence.variable) < Knowledge::Ground && is_wanted(occurrence)
            });
            Some((position, found?.variable))
        })
    }

    pub(super) fn reject(
        &self,
        cause: Cause,
        atom: Moded<'f>,
        found: Option<(usize, Formula<'f>)>,
    ) -> Checked {
        found.map_or(Ok(()), |(position, variable)| {
            Err(Violation { cause, atom, position, variable }.fault(self.snapshot))
        })
    }
}
