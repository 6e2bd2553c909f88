//! Running the meta-level checks as declarations arrive.

use lfvm_compiler::elaborate::Outcome;
use lfvm_compiler::lf::ConstId;
use lfvm_compiler::meta::Checker;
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
    /// Checks a declaration that has been elaborated. The outer error ends the load; the inner ones
    /// fail only this declaration, and there are none if that follows from an earlier fault.
    pub(super) fn check(
        &mut self,
        program: &mut Program,
        declaration: &Declaration,
        outcome: &Outcome,
    ) -> Result<Result<(), Vec<Diagnostic>>, Error> {
        let (inner, is_trusted) = without_trustme(declaration);
        if self.faults.is_empty()
            && let Some(warning) = ignored(inner)
        {
            self.warn(warning, &program.sources)?;
        }
        if self.options.skip_meta {
            if bears_on_claims(inner) {
                program.checker().skip(inner);
            }
            return Ok(Ok(()));
        }
        if !self.options.allow_unsafe
            && let Some(error) = unsafe_use(declaration)
        {
            return Ok(Err(vec![error]));
        }
        let is_claim =
            matches!(outcome, Outcome::Meta) || matches!(inner.kind, DeclarationKind::Theorem(_));
        let is_proof =
            matches!(inner.kind, DeclarationKind::Prove(_) | DeclarationKind::Establish(_));
        let runs_search = is_proof || matches!(outcome, Outcome::Query | Outcome::Solve(_));
        let is_thaw = matches!(inner.kind, DeclarationKind::Meta(Meta::Thaw(_)));
        if runs_search || is_trusted || is_thaw {
            self.settle_claims(program);
        }
        // A claim that is still open will be withdrawn with all after it, which a thaw cannot be.
        self.is_theory_broken |= is_trusted && !self.faults.is_empty()
            || is_thaw && (program.theory.has_open_claims() || self.recovery.has_doubt());
        let mut declared = match *outcome {
            Outcome::Constant(first) | Outcome::Domain(first) => {
                first.0..program.signature.constants().len() as u32
            }
            _ => 0..0,
        };
        if let Err(error) = declared.try_for_each(|id| program.checker().constant(ConstId(id))) {
            let follows =
                self.is_theory_broken || self.recovery.explains(program, inner.span, false);
            return Ok(Err(Vec::from_iter((!follows).then_some(error))));
        }
        if self.is_theory_broken {
            return Ok(Ok(()));
        }
        let withdrawals = std::mem::take(&mut program.theory.withdrawals);
        for warning in withdrawals.into_iter().chain(program.checker().settle_proofs(inner)) {
            self.warn(warning, &program.sources)?;
        }
        let (start, moment) = (program.checkpoint(), program.signature.now);
        let is_excused = is_claim && self.recovery.explains(program, inner.span, true);
        if is_claim && is_trusted {
            if let Some(fault) = program.checker().trust(inner) {
                let fault = program.signature.with_instances(fault, program.signature.now);
                let warning = Diagnostic { severity: Severity::Warning, ..fault };
                self.warn(
                    warning.with_note("the claim stands because of `%trustme`"),
                    &program.sources,
                )?;
            }
        } else if is_claim && let Err(error) = program.checker().directive(inner) {
            return Ok(if is_excused {
                Err(Vec::new())
            } else {
                self.tolerate(program, start, inner, error)
            });
        }
        if is_excused {
            self.recovery.excuse(moment..program.signature.now);
        }
        // A search in a signature with holes would mean nothing.
        if is_proof && self.faults.is_empty() {
            return Ok(self.prove(program, inner)?.map_err(|error| vec![error]));
        }
        Ok(Ok(()))
    }

    /// Checks the constants from `first` on, which a `%solve` has just defined.
    pub(super) fn check_solved(
        &self,
        program: &mut Program,
        first: ConstId,
    ) -> Result<(), Diagnostic> {
        if self.options.skip_meta { Ok(()) } else { program.checker().solved(first) }
    }

    /// Checks the claims that are still open, unless there has been a fault: nothing then needs them.
    pub(super) fn settle_claims(&mut self, program: &mut Program) {
        if program.theory.has_open_claims() && self.faults.is_empty() {
            let _busy = self.options.search.progress.as_deref().map(Progress::checking);
            if self.options.tolerates_claims {
                return self.tolerated.extend(program.checker().discharge_tolerantly());
            }
            self.report_false_claims(program);
        }
    }
}

/// Whether a declaration can make a claim, rely on one or break one.
pub(super) fn bears_on_claims(declaration: &Declaration) -> bool {
    use DeclarationKind as Kind;
    !matches!(
        declaration.kind,
        Kind::Query(_)
            | Kind::QueryTabled(_)
            | Kind::Fixity { .. }
            | Kind::NamePreference { .. }
            | Kind::Deterministic(_)
            | Kind::Tabled(_)
            | Kind::KeepTable(_)
            | Kind::Compile(_)
    )
}

/// The warning for a directive that has no effect here.
fn ignored(declaration: &Declaration) -> Option<Diagnostic> {
    let message = "`%compile` has no effect: a family is compiled when it is needed";
    matches!(declaration.kind, DeclarationKind::Compile(_))
        .then(|| Diagnostic::warning(declaration.span, message))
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
pub(super) fn without_trustme<'a>(
    mut declaration: &'a Declaration<'a>,
) -> (&'a Declaration<'a>, bool) {
    let mut is_trusted = false;
    while let DeclarationKind::TrustMe(inner) = declaration.kind {
        (declaration, is_trusted) = (inner, true);
    }
    (declaration, is_trusted)
}
