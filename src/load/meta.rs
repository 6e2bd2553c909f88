//! Running the meta-level checks as declarations arrive.

use lfvm_compiler::elaborate::Outcome;
use lfvm_compiler::meta::{self, Checker};
use lfvm_compiler::source::{Diagnostic, Severity};
use lfvm_compiler::syntax::ast::{Declaration, DeclarationKind, Meta};

use super::Loader;
use crate::progress::Progress;
use crate::{Error, Program};

impl Program {
    pub(super) fn checker(&mut self) -> Checker<'_> {
        Checker::new(&mut self.signature, &mut self.theory, &self.sources)
    }
}

impl Loader<'_> {
    /// Checks a declaration that has been elaborated. The outer error ends the load; the inner one
    /// fails only this declaration.
    pub(super) fn check(
        &mut self,
        program: &mut Program,
        declaration: &Declaration,
        outcome: &Outcome,
    ) -> Result<Result<(), Diagnostic>, Error> {
        let (inner, is_trusted) = without_trustme(declaration);
        if self.faults.is_empty()
            && let Some(warning) = ignored(inner)
        {
            self.warn(warning, &program.sources)?;
        }
        if self.options.skip_meta {
            meta::skip(&mut program.signature, inner);
            return Ok(Ok(()));
        }
        if !self.options.allow_unsafe
            && let Some(error) = unsafe_use(declaration)
        {
            return Ok(Err(error));
        }
        let is_claim =
            matches!(outcome, Outcome::Meta) || matches!(inner.kind, DeclarationKind::Theorem(_));
        let runs_search = matches!(outcome, Outcome::Query | Outcome::Solve(_));
        if runs_search || is_trusted || matches!(inner.kind, DeclarationKind::Meta(Meta::Thaw(_))) {
            self.settle_claims(program);
        }
        if self.is_theory_broken || is_trusted && !self.faults.is_empty() {
            self.is_theory_broken = true;
            return Ok(Ok(()));
        }
        if let Outcome::Constant(id) = *outcome
            && let Err(error) = program.checker().constant(id)
        {
            return Ok(Err(error));
        }
        if is_claim && is_trusted {
            if let Some(fault) = program.checker().trust(inner) {
                let warning = Diagnostic { severity: Severity::Warning, ..fault };
                self.warn(
                    warning.with_note("the claim stands because of `%trustme`"),
                    &program.sources,
                )?;
            }
        } else if is_claim {
            return Ok(program.checker().directive(inner));
        }
        Ok(Ok(()))
    }

    /// Checks the claims that are still open, unless the signature has holes that would make
    /// them fail for no fault of their own.
    pub(super) fn settle_claims(&mut self, program: &mut Program) {
        if program.theory.has_open_claims() && self.faults.is_empty() {
            let _busy = self.options.search.progress.as_deref().map(Progress::checking);
            for error in program.checker().discharge() {
                self.is_theory_broken = true;
                self.faults.add(error);
            }
        }
    }
}

/// The warning for a directive that has no effect here.
fn ignored(declaration: &Declaration) -> Option<Diagnostic> {
    let message = match declaration.kind {
        DeclarationKind::Prove(_) | DeclarationKind::Establish(_) => {
            "the theorem is not proved: lfvm has no theorem prover"
        }
        DeclarationKind::Compile(_) => {
            "`%compile` has no effect: a family is compiled when it is needed"
        }
        _ => return None,
    };
    Some(Diagnostic::warning(declaration.span, message))
}

/// The error for a directive that can make a false claim pass.
fn unsafe_use(declaration: &Declaration) -> Option<Diagnostic> {
    let keyword = match declaration.kind {
        DeclarationKind::TrustMe(_) => "%trustme",
        DeclarationKind::Meta(Meta::Thaw(_)) => "%thaw",
        DeclarationKind::Meta(Meta::Assert(_)) => "%assert",
        _ => return None,
    };
    Some(Diagnostic::error(
        declaration.span,
        format!("`{keyword}` is allowed only with `--unsafe`"),
    ))
}

/// The declaration without any `%trustme` before it, and whether it had one.
fn without_trustme<'a>(mut declaration: &'a Declaration<'a>) -> (&'a Declaration<'a>, bool) {
    let mut is_trusted = false;
    while let DeclarationKind::TrustMe(inner) = declaration.kind {
        (declaration, is_trusted) = (inner, true);
    }
    (declaration, is_trusted)
}
