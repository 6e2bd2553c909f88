//! Running the prover for a `%prove` or an `%establish`.

use std::time::Duration;

use lfvm_compiler::source::{Diagnostic, Severity};
use lfvm_compiler::syntax::ast::Declaration;
use lfvm_vm::Stop;

use super::Loader;
use crate::search::{allowance, stopped};
use crate::{Error, Event, Location, Program, Proof};

impl Loader<'_> {
    /// The outer error ends the load, and the inner one fails only this declaration.
    pub(super) fn prove(
        &mut self,
        program: &mut Program,
        declaration: &Declaration,
    ) -> Result<Result<(), Diagnostic>, Error> {
        self.review_proofs(program)?;
        let failure = match self.attempt(program, declaration)? {
            Ok(proof) => return proof.map_or(Ok(()), |it| self.emit(Event::Proof(it))).map(Ok),
            Err(failure) => program.signature.with_instances(failure, program.signature.now),
        };
        if self.options.demands_proofs {
            return Ok(Err(Diagnostic { severity: Severity::Error, ..failure }));
        }
        self.warn(failure, &program.sources).map(Ok)
    }

    /// Gives the proof, if there is a new one and it is to be shown.
    fn attempt(
        &self,
        program: &mut Program,
        declaration: &Declaration,
    ) -> Result<Result<Option<Proof>, Diagnostic>, Error> {
        let conjecture = match program.checker().conjecture(declaration) {
            Ok(Some(conjecture)) => conjecture,
            other => return Ok(other.map(|_| None)),
        };
        let (search, span) = (&self.options.search, declaration.span);
        let theorems =
            Vec::from_iter(conjecture.families().into_iter().map(|it| program.label(it)));
        let _busy = search.progress.as_deref().map(|it| it.proving(theorems.join(", ")));
        let (supervisor, cause) = allowance::supervisor(&search.limits, Duration::ZERO);
        let most_steps = search.limits.steps.unwrap_or(u64::MAX);
        let attempt =
            conjecture.attempt(&program.signature, &program.theory, most_steps, supervisor);
        if let Some(stop) =
            cause.get().copied().or((attempt.steps > most_steps).then_some(Stop::Steps))
        {
            let note = "this happened while the prover looked for a proof".to_owned();
            return Err(stopped(stop, span, vec![note], &program.sources));
        }
        let source = program.checker().accept(&conjecture, attempt, search.proofs);
        let location = Location::new(program.sources.file(span.file), span.start);
        Ok(source.map(|source| source.map(|source| Proof { theorems, location, source })))
    }

    /// Warns of each proof that later declarations have broken.
    pub(super) fn review_proofs(&mut self, program: &mut Program) -> Result<(), Error> {
        if self.options.skip_meta {
            return Ok(());
        }
        let warnings = program.checker().review_proofs();
        warnings.into_iter().try_for_each(|it| self.warn(it, &program.sources))
    }
}
