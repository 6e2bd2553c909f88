//! Coverage, after Schürmann and Pfenning: every call finds a clause, and every result of a premise
//! fits the pattern that awaits it.
//!
//! A *goal* is an atom whose variables stand for all ground terms. It is covered if it is an
//! instance of a pattern, or if all the cases of one of its variables are.

mod contraction;
mod itemize;
mod matching;
mod outputs;
mod refutation;
mod search;
mod skeleton;
mod splitting;
#[cfg(test)]
mod tests;

use self::matching::Pattern;
pub(super) use self::outputs::Premises;
use self::search::{Goal, Search};
pub(super) use self::splitting::{Heads, Purpose, split};
use super::Directive;
use super::fault::{Checked, Fault};
use super::theory::{Snapshot, World};
use super::unifier::{Scope, Unifier};
use crate::lf::{ConstId, Store, Term};
use crate::syntax::ast::{Mode, ModeSpec};

impl Directive<'_> {
    pub(super) fn covers(&mut self, specs: &[ModeSpec<'_>]) -> Checked {
        for spec in specs {
            let (family, modes) = self.read_plain_modes(spec)?;
            world(self.snapshot(), family).map_err(|fault| fault.at(spec.span()))?;
            self.oblige(move |snapshot| inputs(snapshot, family, &modes));
        }
        Ok(())
    }
}

/// Checks that the head of a clause or of an assumption matches any ground inputs.
pub(super) fn inputs(snapshot: Snapshot<'_>, family: ConstId, modes: &[Mode]) -> Checked {
    let mut unifier = Unifier::new(snapshot);
    let classifier = |constant| snapshot.signature.constant(constant).classifier;
    let (arguments, _) = unifier.instantiate(&Scope::default(), classifier(family));
    let matched = positions(modes, Mode::Input);
    let ground = matched.iter().map(|&position| arguments[position]).collect();
    let goal = Goal { family, scope: Scope::default(), arguments, matched, ground };
    let clauses = snapshot.clauses(family).iter();
    let patterns: Vec<_> =
        clauses.filter_map(|&it| Pattern::head_of(&unifier.store, classifier(it))).collect();
    let (world, start) = (world(snapshot, family)?, unifier.mark());
    let mut missing = Search::new(&mut unifier, world, &goal).with_assumptions().run(&patterns)?;
    if patterns.is_empty() && missing.count() > 0 && !missing.is_full() {
        unifier.undo(start);
        let notes = std::mem::take(&mut missing.notes);
        missing = itemize::by_one_input(&mut unifier, world, &goal).unwrap_or(missing);
        missing.notes = notes;
    }
    if missing.count() > 0 {
        missing.notes.extend(unique_output(snapshot, family, modes));
    }
    missing.report(
        |cases| format!("`{}` does not cover its inputs: {cases} missing", snapshot.name(family)),
        |head| format!("- : {head}."),
    )
}

/// A note for an author who may count on `%unique` to equate an input with an output.
fn unique_output(snapshot: Snapshot<'_>, family: ConstId, modes: &[Mode]) -> Option<String> {
    let store = Store::new(snapshot.signature);
    let (binders, _) = store.telescope(snapshot.signature.constant(family).classifier);
    let families = |mode| {
        positions(modes, mode).into_iter().filter_map(|it| store.target_family(binders[it].domain))
    };
    let is_unique =
        |&it: &ConstId| snapshot.theory.uniqueness.newest(it, snapshot.moment).is_some();
    let mut outputs = families(Mode::Output).filter(is_unique);
    let name = snapshot.name(outputs.find(|&output| families(Mode::Input).any(|it| it == output))?);
    Some(format!(
        "the `%unique` of `{name}` relates only inputs, since an output is not yet known to exist: \
         a case that is impossible needs a lemma that says so"
    ))
}

fn positions(modes: &[Mode], wanted: Mode) -> Vec<usize> {
    (0..modes.len()).filter(|&position| modes[position] == wanted).collect()
}

/// The world of a family. That it has one means that all that can occur in it is frozen.
pub(super) fn world(snapshot: Snapshot<'_>, family: ConstId) -> Checked<&World> {
    snapshot.theory.worlds.newest(family, snapshot.moment).ok_or_else(|| {
        Fault::new(format!("`{}` has no `%worlds` declaration", snapshot.name(family)))
            .with_note("which cases there are depends on the parameters that a context may hold")
    })
}

/// Whether search tries an assumption of this type for a goal of `family`.
fn is_clause_of(store: &Store<'_>, classifier: Term, family: ConstId) -> bool {
    store.head_family(classifier) == Some(family)
}
