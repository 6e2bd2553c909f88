//! From Twelf source to bytecode, and from the machine's answers back to LF.
//!
//! | Module | Job |
//! |---|---|
//! | [`source`] | Files, spans and diagnostics |
//! | [`lf`] | Canonical terms and the signature, which all that follows shares |
//! | [`syntax`] | Text to syntax trees |
//! | [`mod@print`] | Terms to text |
//! | [`unify`] | Unification, matching and case splitting over typed terms |
//! | [`elaborate`] | Syntax trees to canonical terms, by type reconstruction |
//! | [`meta`] | The checks of `%mode`, `%worlds`, `%total` and their kin |
//! | [`lower`] | Clauses and goals to bytecode |
//! | [`readback`] | The machine's untyped answers to canonical terms |
//! | [`kernel`] | An independent type checker |
//! | [`falsify`] | The goals that look for a counterexample to a theorem |
//! | [`archive`] | The signature to and from the bytes of a `.lfo` |
//! | [`export`] | The signature to λProlog |
//!
//! A module imports only from those above it.
//!
//! This crate is internal, and its interface may change in any release. Depend on `lfvm` instead.

pub mod archive;
pub mod elaborate;
pub mod export;
pub mod falsify;
mod hash;
pub mod kernel;
pub mod lf;
pub mod lower;
pub mod meta;
pub mod print;
pub mod readback;
pub mod source;
pub mod stack;
pub mod style;
pub mod syntax;
pub mod unify;
