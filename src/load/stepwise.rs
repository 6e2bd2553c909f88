//! Loading one declaration at a time, for a caller that goes back and loads others instead.

use lfvm_compiler::source::Span;
use lfvm_compiler::syntax::Outline;

use super::Loader;
use super::faults::Faults;
use super::recovery::Recovery;
use crate::{Diagnostic, Error, ErrorKind, Program};

/// Sees the program before each declaration, those in signatures too, with a span that starts there.
pub(crate) type Onlooker<'l> = &'l mut dyn FnMut(&Program, Span);

/// What a load knows between two declarations, beyond what a checkpoint restores.
#[derive(Clone)]
pub(crate) struct LoadState {
    faults: Faults,
    recovery: Recovery,
    is_theory_broken: bool,
}

impl<'l> Loader<'l> {
    pub fn with_onlooker(self, onlooker: Onlooker<'l>) -> Self {
        Self { onlooker: Some(onlooker), ..self }
    }

    pub fn state(&self) -> LoadState {
        let (faults, recovery) = (self.faults.clone(), self.recovery.clone());
        LoadState { faults, recovery, is_theory_broken: self.is_theory_broken }
    }

    pub fn resume(&mut self, state: LoadState) {
        LoadState {
            faults: self.faults,
            recovery: self.recovery,
            is_theory_broken: self.is_theory_broken,
        } = state;
    }

    pub(super) fn show(&mut self, program: &Program, span: Span) {
        if let Some(onlooker) = &mut self.onlooker {
            onlooker(program, span);
        }
    }

    /// Loads a declaration and gives its errors. Its claims are settled at once, so that no later
    /// step withdraws them from a checkpoint. Only an interrupt ends the load.
    pub fn step(
        &mut self,
        program: &mut Program,
        outline: Outline,
    ) -> Result<Vec<Diagnostic>, Error> {
        self.heed_interrupt()?;
        self.show(program, outline.span());
        let outcome = self.load_span(program, outline.span());
        self.heed_interrupt()?;
        self.settle_despite_faults(program);
        let faults = self.faults.diagnostics.drain(..);
        let mut errors = Vec::from_iter(faults.map(|it| Diagnostic::located(it, &program.sources)));
        match outcome {
            Ok(()) => {}
            Err(error) if error.kind() == ErrorKind::Interrupted => return Err(error),
            Err(error) => {
                self.faults.skip(outline);
                errors.extend_from_slice(error.diagnostics());
            }
        }
        Ok(errors)
    }

    /// Follows the last step. The claims that a whole load would withdraw stay, for the sake of the
    /// checkpoints, and their theorems count as unproved.
    pub fn finish_steps(mut self, program: &mut Program) -> Result<(), Error> {
        let doubts = [self.recovery.doubted_since, program.theory.first_open_claim()];
        doubts.into_iter().flatten().for_each(|moment| program.signature.demote_since(moment));
        self.review_proofs(program)
    }

    /// Runs a query that was skipped.
    pub fn run_skipped(mut self, program: &Program, index: usize) -> Result<(), Error> {
        self.run_query(program, index)
    }
}
