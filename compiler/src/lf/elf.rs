//! What `%use elf` adds to a signature: Elf as first published.

use super::{Moment, Signature};

#[derive(Clone, Debug, Default)]
pub(crate) struct Elf {
    /// That of the `%use elf`.
    pub(crate) since: Option<Moment>,
}

impl Elf {
    pub(super) fn rollback(&mut self, moment: Moment) {
        self.since.take_if(|since| *since >= moment);
    }
}

impl Signature {
    /// Whether the declarations to come are in Elf.
    #[inline]
    pub fn uses_elf(&self) -> bool {
        self.elf.since.is_some()
    }
}
