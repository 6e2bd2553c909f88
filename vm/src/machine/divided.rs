//! Calling a family whose clauses are in several units, as they are when queries and clauses take
//! turns in a file. Each unit has its own index, and they are consulted in order.

use lfvm_bytecode_format::Target;

use super::address_space::{AddressSpace, Place};
use super::choice::Alternative;
use super::{Machine, Request};
use crate::limits::{Abort, Attempt, Stop};

/// Compiling a clause costs about as much as this many calls lose by being divided.
const CALLS_PER_CLAUSE: usize = 64;

impl Machine {
    /// The first candidate, given the `leaf` of the first unit. Once dividing has cost as much as
    /// compiling the family whole would, the machine asks for that before it goes on.
    #[cold]
    pub(super) fn call_divided<'s>(
        &mut self,
        space: &'s AddressSpace,
        first: Place<'s>,
        leaf: Target,
    ) -> Attempt<Place<'s>> {
        self.defer_later_units(space, first)?;
        let assumption = self.try_assumptions(space, first, u32::MAX, leaf)?;
        let candidate = assumption.or_else(|| self.try_clauses(first, leaf));
        self.divided_calls += 1;
        // The first unit is the largest.
        if self.divided_calls > CALLS_PER_CLAUSE * first.unit.clause_count() {
            self.divided_calls = 0;
            let request =
                Request { family: first.unit.family.id, is_whole: true, is_assumed: false };
            return Err(self.wait_for(request, candidate.map(Place::address)));
        }
        candidate.ok_or(Abort::Fail)
    }

    /// Leaves a choice point for the first unit after this one that has a candidate, if any has.
    #[cold]
    pub(super) fn defer_later_units<'s>(
        &mut self,
        space: &'s AddressSpace,
        mut place: Place<'s>,
    ) -> Result<(), Stop> {
        while let Some(next) = space.next_unit(place) {
            let leaf = self.select(&next.unit.index)?.target;
            if leaf != Target::FAIL {
                let arity = next.unit.family.arity;
                self.push_choice(Alternative::Unit { base: next.base(), leaf }, arity);
                break;
            }
            place = next;
        }
        Ok(())
    }
}
