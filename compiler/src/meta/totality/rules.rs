//! A rule that matches a call must yield a derivation: each premise has a result that fits, and
//! each variable gets a value.

use crate::lf::{Binder, Builtin, ConstId, Primitive, Store};
use crate::meta::clause::{Formula, Step, schedule};
use crate::meta::coverage::Premises;
use crate::meta::fault::{Checked, Fault};
use crate::meta::inhabitation::Inhabitants;
use crate::meta::locate::Extent;
use crate::meta::modes;
use crate::meta::theory::Snapshot;
use crate::unify::Unifier;

/// Checks all that input coverage relies on: the family's clauses, and the assumptions about it in
/// its world.
pub(super) fn check(snapshot: Snapshot<'_>, family: ConstId) -> Checked {
    let mut unifier = snapshot.unifier();
    let start = unifier.mark();
    for &clause in &*snapshot.dynamic_clauses(family) {
        check_rule(snapshot, &mut unifier, snapshot.clause(clause)?, 0..0)?;
        unifier.undo(start);
        check_dropped_variables(snapshot, clause)?;
    }
    let assumptions = Vec::from_iter(snapshot.assumptions(family));
    for of_one_block in assumptions.chunk_by(|one, other| std::ptr::eq(one.0, other.0)) {
        let (instance, mark) = (unifier.assume(of_one_block[0].0.shape()), unifier.mark());
        for &(_, assumption) in of_one_block {
            check_rule(snapshot, &mut unifier, assumption, instance.first..instance.end)?;
            unifier.undo(mark);
        }
        unifier.undo(start);
    }
    Ok(())
}

fn check_rule<'t>(
    snapshot: Snapshot<'t>,
    unifier: &mut Unifier<'t>,
    rule: Formula<'t>,
    around: std::ops::Range<u32>,
) -> Checked {
    let store = Store::new(snapshot.signature);
    let mut premises =
        rule.premises().next().map(|_| Premises::new(snapshot, unifier, rule, around));
    let mut has_value = vec![true; rule.level()];
    has_value.extend(rule.binders().map(|_| false));
    let mut inhabitants = None;
    for step in schedule(snapshot, &store, rule) {
        let given = match &step {
            Step::Match(variable) => std::slice::from_ref(variable),
            Step::Choose(variables) | Step::Witness(variables) => {
                let inhabitants = inhabitants.get_or_insert_with(|| {
                    let mut inhabitants = Inhabitants::new(snapshot, rule.inside().binders());
                    (0..has_value.len())
                        .filter(|&it| has_value[it])
                        .for_each(|it| inhabitants.give(it));
                    inhabitants
                });
                check_inhabited(snapshot, rule, variables, inhabitants)?;
                if matches!(step, Step::Choose(_)) { &variables[..] } else { &[] }
            }
            // A domain's type is inhabited. A cut commits to a rule whose other premises succeed.
            Step::Call(premise)
                if matches!(
                    premise.builtin(&store),
                    Some(Builtin::Type(_) | Builtin::Primitive(Primitive::Cut | Primitive::Write))
                ) =>
            {
                &[]
            }
            &Step::Call(premise) => {
                let callee = premise.atom(&store).family;
                let (Some(modes), Some(premises)) = (snapshot.modes(callee), &mut premises) else {
                    let message = format!("`{}` has no `%mode`", snapshot.name(callee));
                    return Err(Fault::new(message).in_formula(premise, Extent::Atom));
                };
                modes::check_outputs_are_free(snapshot, premise, modes, |it| {
                    has_value[it.level()]
                })?;
                premises
                    .check(premise, modes)
                    .map_err(|it| it.in_formula(premise, Extent::Atom))?;
                &[]
            }
        };
        for level in given.iter().map(|variable| variable.level()) {
            has_value[level] = true;
            premises.iter_mut().for_each(|premises| premises.give(level));
            inhabitants.iter_mut().for_each(|inhabitants| inhabitants.give(level));
        }
    }
    Ok(())
}

fn check_inhabited(
    snapshot: Snapshot<'_>,
    rule: Formula<'_>,
    variables: &[Formula<'_>],
    inhabitants: &mut Inhabitants<'_>,
) -> Checked {
    let Some(level) = inhabitants.first_missing(variables.iter().map(|it| it.level())) else {
        return Ok(());
    };
    let binders = rule.inside().binders();
    let culprit = variables.iter().find(|variable| variable.level() == level);
    let extent = culprit.map_or(Extent::Whole, |&variable| Extent::variable(variable, None));
    Err(no_value(snapshot, rule, &binders[..=level])
        .with_note("write a term in its place, or let an input or an earlier premise determine it")
        .in_formula(rule, extent))
}

/// A clause must serve as it is written too, with the variables that its abbreviations drop.
fn check_dropped_variables(snapshot: Snapshot<'_>, clause: ConstId) -> Checked {
    let Some(&written) = snapshot.signature.written_variables.get(&clause) else { return Ok(()) };
    let (binders, _) = Store::new(snapshot.signature).telescope(written);
    let kept = snapshot.signature.constant(clause).implicit as usize;
    let missing = Inhabitants::first_missing_of(snapshot, binders.iter().copied(), |it| it < kept);
    let Some(level) = missing else { return Ok(()) };
    let rule = snapshot.clause(clause)?;
    Err(no_value(snapshot, rule, &binders[..=level])
        .with_note(
            "it is only in an argument that an abbreviation drops: write out what that stands for",
        )
        .in_formula(rule, Extent::Whole))
}

/// The fault of a rule whose variable, the last of `context`, has no inhabitant.
fn no_value(snapshot: Snapshot<'_>, rule: Formula<'_>, context: &[Binder]) -> Box<Fault> {
    let (store, (outer, variable)) =
        (Store::new(snapshot.signature), context.split_at(context.len() - 1));
    let name = variable[0].name.map_or("_", |name| store.spelling(name));
    let (family, owner) = (snapshot.name(rule.atom(&store).family), snapshot.owner(rule));
    let classifier = snapshot.excerpt(outer, variable[0].domain, false);
    Fault::new(format!("`{family}` may not be total: nothing gives `{name}` a value")).with_note(
        format!("{owner} needs a term of type `{classifier}` for it, and none was found"),
    )
}
