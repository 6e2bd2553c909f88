//! Source files, positions in them, and messages about those positions.

mod diagnostic;
mod files;

pub use diagnostic::{Diagnostic, Severity};
pub use files::{FileId, Position, SourceFile, Sources, Span};
