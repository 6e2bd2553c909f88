//! Located errors and warnings.

use super::{Sources, Span};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Severity {
    Error,
    Warning,
}

/// A message about a stretch of source.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Diagnostic {
    pub severity: Severity,
    pub span: Span,
    /// One line, in lower case, without a full stop.
    pub message: String,
    /// Further lines, such as `expected: nat` and `found: list`.
    pub notes: Vec<String>,
    /// Notes about other places. Each is the start of a sentence that ends in `at file:line`.
    pub references: Vec<(String, Span)>,
    /// The clauses that a family lacks, as source.
    pub missing_clauses: Vec<String>,
}

impl Diagnostic {
    pub fn error(span: Span, message: impl Into<String>) -> Self {
        let (message, (notes, references, missing_clauses)) = (message.into(), Default::default());
        Self { severity: Severity::Error, span, message, notes, references, missing_clauses }
    }

    pub fn warning(span: Span, message: impl Into<String>) -> Self {
        Self { severity: Severity::Warning, ..Self::error(span, message) }
    }

    #[must_use]
    pub fn with_note(mut self, note: impl Into<String>) -> Self {
        self.notes.push(note.into());
        self
    }

    #[must_use]
    pub fn with_reference(mut self, note: impl Into<String>, span: Span) -> Self {
        self.references.push((note.into(), span));
        self
    }

    /// The notes, and then the references with their places.
    pub fn all_notes(&self, sources: &Sources) -> Vec<String> {
        let references = self.references.iter().map(|(note, span)| {
            let file = sources.file(span.file);
            format!("{note} at {}:{}", file.name, file.position(span.start).line)
        });
        self.notes.iter().cloned().chain(references).collect()
    }
}
