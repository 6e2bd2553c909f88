//! What loading says about the declarations that it does not act on.

use lfvm_compiler::source::{Diagnostic, Span};
use lfvm_compiler::syntax::ast::{Declaration, DeclarationKind, Meta};

/// Counts the claims that were taken on trust.
#[derive(Default)]
pub(super) struct Unchecked {
    count: usize,
    first: Option<Span>,
}

impl Unchecked {
    pub fn note(&mut self, declaration: &Declaration) {
        if let DeclarationKind::Meta(_) = trusted(declaration) {
            self.count += 1;
            self.first.get_or_insert(declaration.span);
        }
    }

    pub fn warning(&self) -> Option<Diagnostic> {
        let message = match self.count {
            1 => "1 meta-level declaration was not checked".into(),
            count => format!("{count} meta-level declarations were not checked; this is the first"),
        };
        let note = "`%mode`, `%worlds`, `%total` and their kin are only parsed; `--skip-meta` silences this";
        Some(Diagnostic::warning(self.first?, message).with_note(note))
    }
}

/// The warning for a directive that has no effect here.
pub(super) fn ignored(declaration: &Declaration) -> Option<Diagnostic> {
    let message = match trusted(declaration) {
        DeclarationKind::Prove(_) | DeclarationKind::Establish(_) => {
            "the theorem is not proved: lfvm has no theorem prover"
        }
        DeclarationKind::Compile(_) => "`%compile` has no effect: every family is compiled",
        _ => return None,
    };
    Some(Diagnostic::warning(declaration.span, message))
}

/// The error for a directive that can make a false claim pass.
pub(super) fn unsafe_use(declaration: &Declaration) -> Option<Diagnostic> {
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

/// The declaration without any `%trustme` before it.
fn trusted<'a>(mut declaration: &'a Declaration<'a>) -> &'a DeclarationKind<'a> {
    while let DeclarationKind::TrustMe(inner) = declaration.kind {
        declaration = inner;
    }
    &declaration.kind
}
