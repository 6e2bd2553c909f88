//! From text to syntax trees, one declaration at a time: what a declaration means can change how
//! the next one parses.

pub mod ast;
mod comments;
mod cursor;
mod declaration;
mod lexer;
mod meta;
mod modules;
mod operators;
mod outline;
mod parser;
mod periods;
mod term;
#[cfg(test)]
mod tests;

pub use comments::misleading_comments;
pub use modules::MOST_NESTED;
pub use outline::mentioned_names;
pub use outline::{
    Outline, Progress, declaration_end, final_word, leading_directive, progress,
    starts_with_directive,
};
pub(crate) use outline::{bare_name, declares_name_with};
pub use parser::Parser;

use crate::lf::Fixity;
use crate::source::Diagnostic;

/// Tells whether a name is an operator at this point of the program.
pub type Fixities<'a> = &'a dyn Fn(&str) -> Option<Fixity>;

/// The error is boxed to keep the results on the hot path small.
type Parsed<T> = Result<T, Box<Diagnostic>>;
