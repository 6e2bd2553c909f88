//! Raising a variable, and what that does to those who were looking at it.
//!
//! Substituting into a λ raises the variables under it, which binds them. Any reduction may do so,
//! and then what a traversal has learnt of the variables that it met before is out of date.

use lfvm_bytecode_format::Cell;

use super::{Spine, Terms};
use crate::limits::Stop;

/// How many variables have been raised.
#[derive(Debug, Default)]
pub(super) struct Raisings(u64);

#[must_use = "after a raising, the terms must be looked at again"]
pub(super) enum Inspection<T> {
    /// What was seen still holds.
    Valid(T),
    /// A variable was raised on the way.
    Stale,
}

impl Terms {
    /// Makes the names that a variable may mention, from `level` up, its explicit arguments.
    #[cold]
    pub(super) fn raise(&mut self, variable: Cell, level: u32) -> Result<Cell, Stop> {
        debug_assert!(level < variable.symbol());
        let names: Spine = (level..variable.symbol()).map(Cell::name).collect();
        let function = self.replacement(variable, level);
        let application = self.apply(function, &names)?;
        self.bind(variable, application);
        self.raisings.0 += 1;
        Ok(application)
    }

    /// Runs `look`, which may reduce terms.
    #[inline(always)]
    pub(super) fn inspect<T>(
        &mut self,
        look: impl FnOnce(&mut Self) -> Result<T, Stop>,
    ) -> Result<Inspection<T>, Stop> {
        let before = self.raisings.0;
        let seen = look(self)?;
        Ok(if self.raisings.0 == before { Inspection::Valid(seen) } else { Inspection::Stale })
    }

    /// Runs `look` again until it raises nothing.
    pub(crate) fn inspect_until_valid<T>(
        &mut self,
        mut look: impl FnMut(&mut Self) -> Result<T, Stop>,
    ) -> Result<T, Stop> {
        loop {
            if let Inspection::Valid(seen) = self.inspect(&mut look)? {
                return Ok(seen);
            }
        }
    }
}
