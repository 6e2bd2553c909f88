//! Loading past the claims that fail, to look for counterexamples to them.

use lfvm_compiler::source::{Diagnostic, Severity};
use lfvm_compiler::syntax::ast::{Declaration, DeclarationKind, Meta};

use super::Loader;
use crate::checkpoint::Checkpoint;
use crate::{Error, Program};

impl Loader<'_> {
    /// Passes over a directive that was refused, if the options allow it and no theorem's statement
    /// is lost with it. `start` is the state before it.
    pub(super) fn tolerate(
        &mut self,
        program: &mut Program,
        start: Checkpoint,
        directive: &Declaration,
        error: Diagnostic,
    ) -> Result<(), Vec<Diagnostic>> {
        let is_about_proof = matches!(
            directive.kind,
            DeclarationKind::Meta(
                Meta::Total(_) | Meta::Covers(_) | Meta::Terminates(_) | Meta::Reduces { .. }
            )
        );
        if !(self.options.tolerates_claims && is_about_proof) {
            return Err(vec![error]);
        }
        program.rollback(start);
        self.refused.push(program.signature.with_instances(error, program.signature.now));
        Ok(())
    }

    /// Warns of each claim that failed, in the order of the source.
    pub(super) fn report_tolerated(&mut self, program: &mut Program) -> Result<(), Error> {
        let (moments, mut faults): (Vec<_>, Vec<_>) = self.tolerated.drain(..).unzip();
        program.checker().doubt(&moments);
        faults.append(&mut self.refused);
        faults.sort_by_key(|it| (it.span.file.0, it.span.start));
        faults.into_iter().try_for_each(|fault| {
            self.warn(Diagnostic { severity: Severity::Warning, ..fault }, &program.sources)
        })
    }
}
