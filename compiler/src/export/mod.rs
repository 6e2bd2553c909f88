//! A signature as a λProlog program, after the translations in Zachary Snow's thesis, *Realizing
//! Dependently Typed Logic Programming* (2010). `docs/export.md` describes the output.

mod calls;
mod dialect;
mod domains;
mod formulas;
mod naming;
mod operations;
mod program;
mod queries;
mod roles;
mod terms;

use crate::lf::Signature;
use crate::source::{Diagnostic, Sources};
use dialect::Dialect;
pub use naming::is_module_name;
use program::Translator;

/// How LF types become formulas.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Translation {
    /// One predicate, `hastype`, and a typing goal for every variable.
    Simplified,
    /// A predicate for each family, with the proof term last, and a typing goal only for a
    /// variable that has no rigid occurrence.
    Optimized,
    /// The optimized one with no typing goals, which is Twelf's search.
    WithoutTypingGoals,
    /// The optimized one with no proof terms, and so with no typing goals either.
    WithoutProofs,
}

/// The two files of a Teyjus module.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Module {
    pub signature: String,
    pub clauses: String,
}

/// One file for Elpi.
pub fn elpi(
    signature: &Signature,
    sources: &Sources,
    translation: Translation,
) -> Result<String, Diagnostic> {
    let translator = Translator::new(signature, translation, Dialect::Elpi);
    let (declarations, clauses) = translator.program(sources)?;
    Ok(format!("{declarations}\n{clauses}"))
}

/// A module for Teyjus, whose name must satisfy [`is_module_name`].
pub fn teyjus(
    signature: &Signature,
    sources: &Sources,
    translation: Translation,
    name: &str,
) -> Result<Module, Diagnostic> {
    let translator = Translator::new(signature, translation, Dialect::Teyjus);
    let (declarations, clauses) = translator.program(sources)?;
    Ok(Module {
        signature: format!("sig {name}.\n\n{declarations}"),
        clauses: format!("module {name}.\n\n{clauses}"),
    })
}
