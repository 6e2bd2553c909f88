//! Type reconstruction: from syntax trees to canonical LF.
//!
//! A declaration goes through three passes. `outline` resolves names and infers simple types,
//! which makes every later substitution terminate. `exact` infers dependent types, by
//! [unification](crate::unify) over scratch terms. `export` turns the variables that are left into
//! implicit arguments, or into the variables of a goal, and builds the lasting terms.
//!
//! Where a declaration has Σ-types, `sums` and `tuples` are its second pass, and leave plain LF.

mod clash;
mod components;
mod constant;
mod directive;
mod domains;
mod draft;
mod error;
mod exact;
mod export;
mod form;
mod generalize;
mod given;
mod goal;
mod inspect;
mod landmarks;
mod literals;
mod mismatch;
mod outline;
mod pairs;
mod primitives;
mod refine;
mod simple;
mod solve;
mod spelling;
mod strict;
mod sums;
#[cfg(test)]
mod tests;
mod tuple_goal;
mod tuple_names;
mod tuples;

pub(crate) use constant::{block, quantified};
pub(crate) use directive::lookup;
pub use given::{Given, assignable, define_given};
pub use goal::{goal, object};
pub use inspect::{Subject, inspect};
pub use solve::{PendingSolve, finish_solve};

use crate::lf::{ConstId, Moment, QueryKind, Signature, Store};
use crate::source::Diagnostic;
use crate::syntax::Parser;
use crate::syntax::ast::{Declaration, DeclarationKind, Goal, Meta, Solve};
use constant::DefinitionKind;
use draft::Draft;

/// What a declaration came to.
#[derive(Clone, Debug)]
pub enum Outcome {
    /// A constant was added to the signature, and after it any further components.
    Constant(ConstId),
    /// The constants from this one on, which may be none, were added for a domain.
    Domain(ConstId),
    /// A query was pushed on [`Signature::queries`].
    Query,
    /// A `%solve`, whose first solution is to be given to [`finish_solve`].
    Solve(Box<PendingSolve>),
    /// A claim about the signature, which is for a later pass to check.
    Meta,
    /// A directive that has taken effect, or an anonymous definition that is well typed.
    Nothing,
    /// A module, whose declarations are for the caller to bring one by one.
    Module,
}

/// Checks one declaration and adds it to the signature. One that fails declares nothing.
pub fn declaration(
    signature: &mut Signature,
    declaration: &Declaration,
) -> Result<Outcome, Vec<Diagnostic>> {
    dispatch(signature, declaration).map_err(|diagnostic| vec![diagnostic])
}

/// Whether the terms of a constant or a goal can be reconstructed. Nothing is declared.
pub fn is_well_typed(signature: &Signature, declaration: &Declaration) -> bool {
    use DeclarationKind as Kind;
    let span = declaration.span;
    let is_goal = |syntax| goal(&mut Store::new(signature), &syntax).is_ok();
    match &declaration.kind {
        Kind::Constant { classifier, .. } => {
            Draft::of_classifier(signature, classifier, span).is_ok()
        }
        Kind::Definition(it) | Kind::Abbreviation(it) | Kind::Clause(it) => {
            Draft::of_definition(signature, it, span).is_ok()
        }
        Kind::Query(query) | Kind::QueryTabled(query) => is_goal(query.goal),
        &Kind::Solve(Solve { formula, span, .. }) => {
            is_goal(Goal { proof_name: None, formula, span })
        }
        _ => true,
    }
}

/// How many binders a type or kind has once it is reconstructed, if it can be.
pub(crate) fn arity(signature: &Signature, moment: Moment, text: &str) -> Option<usize> {
    let mut parser = Parser::new(Default::default(), text);
    let Goal { formula, span, .. } =
        parser.goal(&|name| signature.fixity(signature.lookup(name)?, moment)).ok()?;
    let Draft { scratch, parts } = Draft::of_classifier(signature, &formula, span).ok()?;
    Some(parts.implicit + Store::resume(signature, scratch.0).telescope(parts.classifier).0.len())
}

fn dispatch(signature: &mut Signature, declaration: &Declaration) -> Result<Outcome, Diagnostic> {
    use DeclarationKind as Kind;
    let span = declaration.span;
    let mut define = |definition, kind| {
        let defined = constant::define(signature, definition, kind, span)?;
        Ok(defined.map_or(Outcome::Nothing, Outcome::Constant))
    };
    match &declaration.kind {
        Kind::Definition(definition) => define(definition, DefinitionKind::Strict),
        Kind::Abbreviation(definition) => define(definition, DefinitionKind::Abbreviation),
        Kind::Clause(definition) => define(definition, DefinitionKind::Clause),
        Kind::Constant { name, classifier } => {
            constant::declare(signature, name.text, classifier, span).map(Outcome::Constant)
        }
        Kind::Theorem(theorem) => {
            constant::theorem(signature, theorem, span).map(Outcome::Constant)
        }
        Kind::Query(query) => {
            goal::query(signature, query, QueryKind::Plain, span).map(|()| Outcome::Query)
        }
        Kind::QueryTabled(query) => {
            goal::query(signature, query, QueryKind::Tabled, span).map(|()| Outcome::Query)
        }
        Kind::Solve(solve) => {
            solve::begin(signature, solve, span).map(|pending| Outcome::Solve(Box::new(pending)))
        }
        Kind::Fixity { operator, fixity } => {
            directive::fixity(signature, operator, *fixity).map(|()| Outcome::Nothing)
        }
        Kind::NamePreference { family, existential, universal } => {
            directive::name_preference(signature, family, existential, universal)
                .map(|()| Outcome::Nothing)
        }
        Kind::Deterministic(families) => {
            directive::deterministic(signature, families).map(|()| Outcome::Nothing)
        }
        Kind::Static(clauses) => directive::make_static(signature, clauses).map(|()| Outcome::Meta),
        Kind::Closed(families) => directive::close(signature, families).map(|()| Outcome::Meta),
        Kind::Tabled(family) => directive::tabled(signature, family).map(|()| Outcome::Nothing),
        Kind::KeepTable(family) => directive::lookup(signature, family).map(|_| Outcome::Nothing),
        Kind::Use(domain) => {
            let first = ConstId(signature.constants().len() as u32);
            domains::install(signature, domain, span).map(|()| Outcome::Domain(first))
        }
        Kind::Compile(families) => {
            directive::lookup_all(signature, families).map(|_| Outcome::Nothing)
        }
        Kind::TrustMe(trusted) => crate::stack::deeper(|| dispatch(signature, trusted)),
        Kind::Meta(Meta::Block { block, .. }) => {
            constant::block(signature, block).map(|_| Outcome::Meta)
        }
        Kind::Module(_) => Ok(Outcome::Module),
        Kind::Prove(_) | Kind::Establish(_) | Kind::Meta(_) => Ok(Outcome::Meta),
    }
}
