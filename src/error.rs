//! Why loading, searching or writing failed.

use std::fmt;

use lfvm_compiler::source::{self, Sources};

use crate::Diagnostic;

/// What sort of failure an [`Error`] is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// A declaration or a goal is wrong, or a query does not have the solutions that it should.
    Rejected,
    /// The request makes no sense, such as a `.lfo` after another input.
    Usage,
    /// A file cannot be read or written.
    Io,
    /// A `.lfo` is damaged, or was written by a newer release.
    Damaged,
    /// A search reached a limit on its steps, time or memory.
    Limit,
    /// The caller asked to stop.
    Interrupted,
}

/// Why loading, searching or writing failed. It displays as its diagnostics do.
///
/// ```
/// use lfvm::{ErrorKind, Program, SearchOptions};
///
/// let error = Program::default().query("nat", &SearchOptions::default()).unwrap_err();
/// assert_eq!(error.kind(), ErrorKind::Rejected);
/// let location = error.diagnostics()[0].location().unwrap();
/// assert_eq!((location.line, location.column), (1, 1));
/// ```
#[derive(Clone, Debug)]
pub struct Error {
    kind: ErrorKind,
    diagnostics: Vec<Diagnostic>,
}

impl Error {
    pub(crate) fn new(kind: ErrorKind, message: impl Into<String>) -> Self {
        Self { kind, diagnostics: vec![Diagnostic::error(message.into())] }
    }

    pub(crate) fn located(
        kind: ErrorKind,
        diagnostics: impl IntoIterator<Item = source::Diagnostic>,
        sources: &Sources,
    ) -> Self {
        let locate = |diagnostic| Diagnostic::located(diagnostic, sources);
        Self { kind, diagnostics: diagnostics.into_iter().map(locate).collect() }
    }

    pub(crate) fn rejected(diagnostic: source::Diagnostic, sources: &Sources) -> Self {
        Self::located(ErrorKind::Rejected, [diagnostic], sources)
    }

    /// What sort of failure this is.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    /// What went wrong, in the order found. There is at least one.
    pub fn diagnostics(&self) -> &[Diagnostic] {
        &self.diagnostics
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (index, diagnostic) in self.diagnostics.iter().enumerate() {
            if index > 0 {
                f.write_str("\n\n")?;
            }
            diagnostic.fmt(f)?;
        }
        Ok(())
    }
}

impl std::error::Error for Error {}
