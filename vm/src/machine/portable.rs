//! What stands in for `native` without its feature, and on a processor that it has no code for.

use lfvm_bytecode_format::FamilyId;

use super::Machine;
use super::address_space::{AddressSpace, Place};
use crate::limits::Attempt;

#[derive(Debug, Default)]
pub(crate) struct Heat {}

#[derive(Debug, Default)]
pub(super) struct Native {}

/// There is none.
pub(super) enum Label {}

impl Native {
    #[inline(always)]
    pub(super) fn entry(&self, _base: u32) -> Option<Label> {
        None
    }
}

impl Machine {
    /// Has no effect: there is no native code.
    pub fn compile_always(&mut self) {}

    pub(super) fn sample(&mut self, _: &AddressSpace, _: Place<'_>) {}

    pub(super) fn note_installed(&mut self, _: FamilyId, _caller: Option<u32>) {}

    pub(super) fn run_natively<'s>(
        &mut self,
        _: &'s AddressSpace,
        label: Label,
    ) -> Attempt<Place<'s>> {
        match label {}
    }
}
