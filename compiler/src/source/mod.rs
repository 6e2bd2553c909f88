//! Source files, positions in them, and messages about those positions.

mod decode;
mod diagnostic;
mod files;
mod read;
pub mod visible;

pub use decode::{decode, normalize};
pub use diagnostic::{Diagnostic, Severity};
pub use files::{FileId, Position, SourceFile, Sources, Span};
pub use read::{Input, MAX_SOURCE_BYTES, ReadError, has_object_name};
