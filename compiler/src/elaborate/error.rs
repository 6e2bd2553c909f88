//! What goes wrong in reconstruction.

use crate::lf::{ConstId, Signature};
use crate::source::{Diagnostic, Span};

pub(super) struct Error {
    pub diagnostic: Box<Diagnostic>,
    /// Whether it shows dependent types, and so tells more than the first pass can.
    pub compares_types: bool,
}

pub(super) type Checked<T> = Result<T, Error>;

impl From<Diagnostic> for Error {
    fn from(diagnostic: Diagnostic) -> Self {
        Self { diagnostic: Box::new(diagnostic), compares_types: false }
    }
}

impl Error {
    pub(super) fn misplaced_kind(span: Span) -> Self {
        Diagnostic::error(span, "a kind cannot stand here")
            .with_note("a kind only classifies a type family; LF does not quantify over types")
            .into()
    }
}

pub(super) fn too_large(span: Span) -> Diagnostic {
    Diagnostic::error(span, "this is too large to reconstruct").with_note(
        "its terms grow far beyond their source once abbreviations are expanded, functions \
         applied and implicit arguments filled in; only a defined object stays folded",
    )
}

/// What a term is used as, which its classifier does not allow.
#[derive(Clone, Copy)]
pub(super) enum Misuse {
    Applied,
    FamilyAsType,
    ObjectAsType,
}

impl Misuse {
    pub(super) fn diagnostic(self, span: Span, found: &str) -> Diagnostic {
        let (message, expected) = match self {
            Self::Applied => {
                ("too many arguments: what comes before this is not a function", "_ -> _")
            }
            Self::FamilyAsType => ("this type family needs more arguments", "type"),
            Self::ObjectAsType => ("an object stands where a type is needed", "type"),
        };
        Diagnostic::error(span, message)
            .with_note(format!("expected: {expected}"))
            .with_note(format!("found: {found}"))
    }
}

/// Says where each of the `constants` that is shadowed is declared, and what has its name now.
pub(super) fn tell_namesakes_apart(
    diagnostic: Diagnostic,
    signature: &Signature,
    constants: impl IntoIterator<Item = ConstId>,
) -> Diagnostic {
    const MOST_SHOWN: usize = 8;
    let spelling = |id| signature.spelling_at(id, signature.now);
    let shadowed = constants.into_iter().filter(|&id| spelling(id).starts_with('%'));
    let mut namesakes: Vec<_> = (shadowed.take(MOST_SHOWN))
        .flat_map(|id| signature.lookup(signature.name_of(id)).into_iter().chain([id]))
        .collect();
    namesakes.sort_unstable();
    namesakes.dedup();
    namesakes.into_iter().fold(diagnostic, |diagnostic, id| {
        let (name, spelling) = (signature.name_of(id), spelling(id));
        let note = if !spelling.starts_with('%') {
            format!("`{spelling}` is the one declared")
        } else {
            format!("`{spelling}` is the shadowed `{name}` declared")
        };
        diagnostic.with_reference(note, signature.constant(id).span)
    })
}
