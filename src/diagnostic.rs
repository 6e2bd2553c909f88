//! Errors and warnings that carry the source they are about.

use std::fmt;
use std::sync::Arc;

use annotate_snippets::{AnnotationKind, Group, Level, Origin, Renderer, Snippet};
use lfvm_compiler::source::{self, SourceFile, Sources, Span, visible};

/// How grave a [`Diagnostic`] is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Severity {
    /// The load or the search fails.
    Error,
    /// The work goes on.
    Warning,
}

/// A place in a source file.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Location {
    /// The path as it was given.
    pub file: String,
    /// The line, from 1.
    pub line: u32,
    /// The character within the line, from 1.
    pub column: u32,
}

impl Location {
    pub(crate) fn new(file: &SourceFile, offset: u32) -> Self {
        let position = file.position(offset);
        Self { file: file.name.clone(), line: position.line, column: position.column }
    }
}

/// An error or a warning.
///
/// It displays with its source lines and the span marked; `{:#}` adds terminal colours. Control
/// and bidirectional characters display as escapes, such as `\u{202e}`.
#[derive(Clone)]
pub struct Diagnostic {
    severity: Severity,
    message: String,
    notes: Vec<String>,
    pub(crate) missing_clauses: Vec<String>,
    subject: Option<(Arc<SourceFile>, Span)>,
}

impl Diagnostic {
    pub(crate) fn located(diagnostic: source::Diagnostic, sources: &Sources) -> Self {
        let notes = diagnostic.all_notes(sources);
        let source::Diagnostic { severity, span, message, missing_clauses, .. } = diagnostic;
        let severity = match severity {
            source::Severity::Error => Severity::Error,
            source::Severity::Warning => Severity::Warning,
        };
        Self {
            severity,
            message,
            notes,
            missing_clauses,
            subject: Some((sources.file(span.file).clone(), span)),
        }
    }

    pub(crate) fn error(message: String) -> Self {
        let (notes, missing_clauses) = Default::default();
        Self { severity: Severity::Error, message, notes, missing_clauses, subject: None }
    }

    /// Whether this is an error or a warning.
    pub fn severity(&self) -> Severity {
        self.severity
    }

    /// One line that says what is wrong.
    pub fn message(&self) -> &str {
        &self.message
    }

    /// Further lines, such as the expected and the found type.
    pub fn notes(&self) -> &[String] {
        &self.notes
    }

    /// Where the marked span starts; `None` if the message is about no place in a source.
    pub fn location(&self) -> Option<Location> {
        self.subject.as_ref().map(|(file, span)| Location::new(file, span.start))
    }

    #[cfg(feature = "cli")]
    pub(crate) fn map_notes(&self, map: impl Fn(&str) -> String) -> Self {
        Self { notes: self.notes.iter().map(|note| map(note)).collect(), ..self.clone() }
    }

    pub(crate) fn into_warning(self) -> Self {
        Self { severity: Severity::Warning, ..self }
    }

    pub(crate) fn span(&self) -> Option<Span> {
        self.subject.as_ref().map(|subject| subject.1)
    }

    /// The place just after the marked span.
    pub(crate) fn end(&self) -> Option<Location> {
        self.subject.as_ref().map(|(file, span)| Location::new(file, span.end))
    }
}

/// Adds the lines that the span touches, or only its position if the text is not at hand.
fn with_excerpt<'a>(group: Group<'a>, file: &'a SourceFile, span: Span) -> Group<'a> {
    let (text, marked) = (file.text.as_str(), span.start as usize..span.end as usize);
    let (name, position) = (visible::line(&file.name), file.position(span.start));
    if text.is_empty() || text.get(marked.clone()).is_none() {
        let origin = Origin::path(name).line(position.line as usize);
        return group.element(origin.char_column(position.column as usize));
    }
    let start = text[..marked.start].rfind('\n').map_or(0, |newline| newline + 1);
    let end = text[marked.end..].find('\n').map_or(text.len(), |newline| marked.end + newline);
    let shown = |end| visible::text(&text[start..end]);
    let mark = AnnotationKind::Primary.span(shown(marked.start).len()..shown(marked.end).len());
    let snippet = Snippet::source(shown(end)).path(name);
    group.element(snippet.line_start(position.line as usize).annotation(mark))
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let level = match self.severity {
            Severity::Error => Level::ERROR,
            Severity::Warning => Level::WARNING,
        };
        let mut group = Group::with_title(level.primary_title(visible::line(&self.message)));
        if let Some((file, span)) = &self.subject {
            group = with_excerpt(group, file, *span);
        }
        let notes =
            self.notes.iter().map(|note| Level::NOTE.no_name().message(visible::text(note)));
        let renderer = if f.alternate() { Renderer::styled() } else { Renderer::plain() };
        f.write_str(&renderer.render(&[group.elements(notes)]))
    }
}

impl fmt::Debug for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Diagnostic")
            .field("severity", &self.severity)
            .field("message", &self.message)
            .field("notes", &self.notes)
            .field("location", &self.location())
            .finish()
    }
}
