//! Why a claim is rejected, and where.

use super::locate::{Site, locate};
use crate::lf::Signature;
use crate::source::{Diagnostic, Sources, Span};

pub(super) type Checked<T = ()> = Result<T, Box<Fault>>;

#[derive(Debug)]
enum Place {
    /// The directive or declaration being checked.
    Claim,
    Span(Span),
    Clause(Site),
}

#[derive(Debug)]
pub(super) struct Fault {
    message: String,
    notes: Vec<String>,
    place: Place,
}

impl Fault {
    /// A fault of the directive or declaration being checked.
    pub(super) fn new(message: impl Into<String>) -> Box<Self> {
        Box::new(Self { message: message.into(), notes: Vec::new(), place: Place::Claim })
    }

    pub(super) fn at(mut self: Box<Self>, span: Span) -> Box<Self> {
        self.place = Place::Span(span);
        self
    }

    pub(super) fn in_clause(mut self: Box<Self>, site: Site) -> Box<Self> {
        self.place = Place::Clause(site);
        self
    }

    pub(super) fn with_note(mut self: Box<Self>, note: impl Into<String>) -> Box<Self> {
        self.notes.push(note.into());
        self
    }

    /// `claim` is what was being checked.
    pub(super) fn diagnostic(
        self,
        signature: &Signature,
        sources: &Sources,
        claim: Span,
    ) -> Diagnostic {
        let Self { message, mut notes, place } = self;
        let span = match place {
            Place::Claim => claim,
            Place::Span(span) => span,
            Place::Clause(site) => locate(signature, sources, &site),
        };
        if span.file != claim.file || span.to(claim) != claim {
            let file = sources.file(claim.file);
            let keyword =
                file.text[claim.start as usize..].split_whitespace().next().unwrap_or_default();
            notes.push(format!(
                "found by `{keyword}` at {}:{}",
                file.name,
                file.position(claim.start).line
            ));
        }
        Diagnostic { notes, ..Diagnostic::error(span, message) }
    }
}

impl From<Diagnostic> for Box<Fault> {
    fn from(Diagnostic { span, message, notes, .. }: Diagnostic) -> Self {
        Box::new(Fault { message, notes, place: Place::Span(span) })
    }
}
