//! A rule that matches a call must yield a derivation: each premise has a result that fits, and
//! each variable gets a value.

use crate::lf::{Binder, ConstId, Store};
use crate::meta::clause::{Formula, Step, schedule};
use crate::meta::coverage::Premises;
use crate::meta::fault::{Checked, Fault};
use crate::meta::inhabitation::{Status, first_uninhabited};
use crate::meta::locate::Extent;
use crate::meta::modes;
use crate::meta::theory::Snapshot;
use crate::unify::Unifier;

/// Checks all that input coverage relies on: the family's clauses, and the assumptions about it in
/// its world.
pub(super) fn check(snapshot: Snapshot<'_>, family: ConstId) -> Checked {
    let mut unifier = snapshot.unifier();
    let start = unifier.mark();
    for &clause in snapshot.clauses(family) {
        check_rule(snapshot, &mut unifier, snapshot.clause(clause)?, 0..0)?;
        unifier.undo(start);
        check_dropped_variables(snapshot, clause)?;
    }
    for (block, assumption) in snapshot.assumptions(family) {
        let instance = unifier.assume(block.shape());
        check_rule(snapshot, &mut unifier, assumption, instance.first..instance.end)?;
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
    for step in schedule(snapshot, &store, rule) {
        let given = match &step {
            Step::Match(variable) => std::slice::from_ref(variable),
            Step::Choose(variables) => {
                check_inhabited(snapshot, rule, variables, &has_value)?;
                variables
            }
            Step::Witness(variables) => {
                check_inhabited(snapshot, rule, variables, &has_value)?;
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
            premises.iter_mut().for_each(|premises| premises.fix(level));
        }
    }
    Ok(())
}

fn check_inhabited(
    snapshot: Snapshot<'_>,
    rule: Formula<'_>,
    variables: &[Formula<'_>],
    has_value: &[bool],
) -> Checked {
    let status = |&has_value| if has_value { Status::Given } else { Status::Unused };
    let binders = rule.inside().binders();
    let mut context: Vec<_> = binders.iter().copied().zip(has_value.iter().map(status)).collect();
    variables.iter().for_each(|variable| context[variable.level()].1 = Status::Wanted);
    let Some(level) = first_uninhabited(snapshot, &context) else { return Ok(()) };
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
    let status = |level| if level < kept { Status::Given } else { Status::Wanted };
    let context: Vec<_> = binders.iter().copied().zip((0..).map(status)).collect();
    let Some(level) = first_uninhabited(snapshot, &context) else { return Ok(()) };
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
