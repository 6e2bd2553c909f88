//! Coverage, after Schürmann and Pfenning: every call finds a clause, and every result of a premise
//! fits the pattern that awaits it.
//!
//! A *goal* is an atom whose variables stand for all ground terms. It is covered if it is an
//! instance of a pattern, or if all the cases of one of its variables are.

mod assumptions;
mod contraction;
mod itemize;
mod outputs;
mod patterns;
mod refutation;
mod search;
mod skeleton;
#[cfg(test)]
mod tests;

pub(super) use self::outputs::Premises;
use self::patterns::Pool;
use self::search::{Goal, Search};
pub(super) use self::skeleton::{Missing, Skeleton};
use super::Directive;
use super::fault::{Checked, Fault};
use super::prover::Completer;
use super::theory::{Snapshot, World};
use crate::lf::{ConstId, Store};
use crate::syntax::ast::{Mode, ModeSpec};
use crate::unify::Locals;

impl Directive<'_> {
    pub(super) fn covers(&mut self, specs: &[ModeSpec<'_>]) -> Checked {
        for spec in specs {
            let (family, modes) = self.read_plain_modes(spec)?;
            world(self.snapshot(), family).map_err(|fault| fault.at(spec.span()))?;
            self.oblige(move |snapshot| inputs(snapshot, family, &modes, false));
        }
        Ok(())
    }
}

/// Checks that the head of a clause or of an assumption matches any ground inputs. If it
/// `completes`, the prover tries the cases that are missing.
pub(super) fn inputs(
    snapshot: Snapshot<'_>,
    family: ConstId,
    modes: &[Mode],
    completes: bool,
) -> Checked {
    let mut unifier = snapshot.unifier();
    let classifier = |constant| snapshot.signature.constant(constant).classifier;
    let (arguments, _) = unifier.instantiate(classifier(family));
    let matched = positions(modes, Mode::Input);
    let ground = matched.iter().map(|&position| arguments[position]).collect();
    let (world, locals) = (world(snapshot, family)?, Locals::default());
    let goal = Goal { snapshot, world, family, locals, arguments, matched, ground };
    let mut pool = Pool::new(&unifier);
    let head = |&clause| pool.head_of(&mut unifier, classifier(clause), &goal.matched);
    let patterns: Vec<_> = snapshot.dynamic_clauses(family).iter().map(head).collect();
    let start = unifier.mark();
    let mut missing = Search::new(&mut unifier, &goal).with_assumptions().run(&patterns)?;
    if patterns.is_empty() && missing.count() > 0 && !missing.is_full() {
        unifier.undo(start);
        let notes = std::mem::take(&mut missing.notes);
        missing = itemize::by_one_input(&mut unifier, &goal).unwrap_or(missing);
        missing.notes = notes;
    }
    let clause = |formula: &str| format!("{} : {formula}.", clause_name(snapshot, family));
    let mut additions = Vec::new();
    if missing.count() > 0 {
        missing.notes.extend(unique_output(snapshot, family, modes));
        let mut clauses = snapshot.clauses(family).iter();
        missing.notes.extend(
            clauses
                .find(|&&it| snapshot.signature.is_static(it, snapshot.moment))
                .map(|&it| format!("`{}` is `%static`, so it covers no case", snapshot.name(it))),
        );
        unifier.undo(start);
        let mut completer = completes.then(|| Completer::new(snapshot, unifier, family)).flatten();
        let mut whole = Vec::new();
        for (goal, head) in missing.goals() {
            let found = completer.iter_mut().flat_map(|it| it.complete(goal));
            let found = Vec::from_iter(found.map(|it| clause(&it)));
            additions.extend(found.is_empty().then(|| clause(head)));
            additions.extend_from_slice(&found);
            whole.extend(found);
        }
        missing
            .notes
            .extend(whole.first().map(|_| "the prover has found these whole clauses:".to_owned()));
        missing.notes.extend(whole);
        missing.notes.extend(snapshot.modes(family).map(|_| snapshot.falsify_hint(family)));
    }
    missing
        .report(
            |cases| {
                format!("`{}` does not cover its inputs: {cases} missing", snapshot.name(family))
            },
            clause,
        )
        .map_err(|fault| fault.with_missing_clauses(additions))
}

/// A name for a clause to paste in. The usual one would shadow subtraction.
fn clause_name(snapshot: Snapshot<'_>, family: ConstId) -> String {
    let signature = snapshot.signature;
    match signature.builtins().iter().any(|it| signature.name_of(it.0) == "-") {
        true => format!("{}/case", signature.base_name(family)),
        false => "-".to_owned(),
    }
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
