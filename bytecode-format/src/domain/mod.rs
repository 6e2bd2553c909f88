//! The algebra of Twelf's constraint domains, over any representation of terms.
//!
//! Reconstruction, the kernel and the machine each show their terms through [`Terms`], and get
//! normal forms and equality. The two that unify add [`Unknowns`], and get [`solve`].
//!
//! Whatever is neither a literal nor an operation is an *atom*. Two terms are equal exactly if they
//! are the same polynomial in their atoms, or for strings the same sequence of text and atoms.

mod cells;
mod equations;
mod flatten;
mod form;
mod inequality;
mod linear;
mod operator;
mod polynomial;
#[cfg(test)]
mod tests;
mod text;
mod value;
mod words;

pub use dashu_int::{IBig as Integer, UBig as Natural};
pub use dashu_ratio::RBig as Number;

pub use self::equations::{Nature, Step, Unknowns, solve};
pub use self::form::{Normalizer, Operands, Terms, View, are_equal, holds, simplify};
pub use self::inequality::{Inequality, Linear};
pub use self::operator::{Function, Operator};
pub use self::value::{BadLiteral, Sort, Value};
pub use self::words::{Completion, complete};
