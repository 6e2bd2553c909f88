//! A rule that matches a call must yield a derivation: each premise has a result that fits, and
//! each variable gets a value.

use crate::lf::{Binder, ConstId, Store};
use crate::meta::clause::{Formula, Step, schedule};
use crate::meta::coverage::Premises;
use crate::meta::fault::{Checked, Fault};
use crate::meta::inhabitation::{Status, first_uninhabited};
use crate::meta::locate::Extent;
use crate::meta::modes;
use crate::meta::theory::Scene;
use crate::meta::unifier::Unifier;

/// Checks all that input coverage relies on: the family's clauses, and the assumptions about it in
/// its world.
pub(super) fn check(scene: Scene<'_>, family: ConstId) -> Checked {
    let mut unifier = Unifier::new(scene);
    let start = unifier.mark();
    for &clause in scene.clauses(family) {
        check_rule(&mut unifier, scene.clause(clause)?, 0..0)?;
        unifier.undo(start);
        check_dropped_variables(scene, clause)?;
    }
    for (block, assumption) in scene.assumptions(family) {
        let instance = unifier.assume(block);
        check_rule(&mut unifier, assumption, instance.first..instance.end)?;
        unifier.undo(start);
    }
    Ok(())
}

fn check_rule<'t>(
    unifier: &mut Unifier<'t>,
    rule: Formula<'t>,
    around: std::ops::Range<u32>,
) -> Checked {
    let scene = unifier.scene;
    let store = Store::new(scene.signature);
    let mut premises = rule.premises().next().map(|_| Premises::new(unifier, rule, around));
    let mut has_value = vec![true; rule.level()];
    has_value.extend(rule.binders().map(|_| false));
    for step in schedule(scene, &store, rule) {
        match (step, &mut premises) {
            (Step::Match(variable), _) => has_value[variable.level()] = true,
            (Step::Choose(variables), _) => {
                check_inhabited(scene, rule, &variables, &has_value)?;
                variables.iter().for_each(|variable| has_value[variable.level()] = true);
            }
            (Step::Witness(variables), _) => check_inhabited(scene, rule, &variables, &has_value)?,
            (Step::Call(premise), premises) => {
                let callee = premise.atom(&store).family;
                let (Some(modes), Some(premises)) = (scene.modes(callee), premises) else {
                    let message = format!("`{}` has no `%mode`", scene.name(callee));
                    return Err(Fault::new(message).in_formula(premise, Extent::Atom));
                };
                modes::check_outputs_are_free(scene, premise, modes, |it| has_value[it.level()])?;
                (premises.check(premise, modes, &has_value))
                    .map_err(|fault| fault.in_formula(premise, Extent::Atom))?;
            }
        }
    }
    Ok(())
}

fn check_inhabited(
    scene: Scene<'_>,
    rule: Formula<'_>,
    variables: &[Formula<'_>],
    has_value: &[bool],
) -> Checked {
    let status = |&has_value| if has_value { Status::Given } else { Status::Unused };
    let binders = rule.inside().binders();
    let mut context: Vec<_> = binders.iter().copied().zip(has_value.iter().map(status)).collect();
    variables.iter().for_each(|variable| context[variable.level()].1 = Status::Wanted);
    let Some(level) = first_uninhabited(scene, &context) else { return Ok(()) };
    let culprit = variables.iter().find(|variable| variable.level() == level);
    let extent = culprit.map_or(Extent::Whole, |&variable| Extent::variable(variable, None));
    Err(no_value(scene, rule, &binders[..=level])
        .with_note("write a term in its place, or let an input or an earlier premise determine it")
        .in_formula(rule, extent))
}

/// A clause must serve as it is written too, with the variables that its abbreviations drop.
fn check_dropped_variables(scene: Scene<'_>, clause: ConstId) -> Checked {
    let Some(&written) = scene.signature.written_variables.get(&clause) else { return Ok(()) };
    let (binders, _) = Store::new(scene.signature).telescope(written);
    let kept = scene.signature.constant(clause).implicit as usize;
    let status = |level| if level < kept { Status::Given } else { Status::Wanted };
    let context: Vec<_> = binders.iter().copied().zip((0..).map(status)).collect();
    let Some(level) = first_uninhabited(scene, &context) else { return Ok(()) };
    let rule = scene.clause(clause)?;
    Err(no_value(scene, rule, &binders[..=level])
        .with_note(
            "it is only in an argument that an abbreviation drops: write out what that stands for",
        )
        .in_formula(rule, Extent::Whole))
}

/// The fault of a rule whose variable, the last of `context`, has no inhabitant.
fn no_value(scene: Scene<'_>, rule: Formula<'_>, context: &[Binder]) -> Box<Fault> {
    let (store, (outer, variable)) =
        (Store::new(scene.signature), context.split_at(context.len() - 1));
    let name = variable[0].name.map_or("_", |name| store.spelling(name));
    let (family, owner) = (scene.name(rule.atom(&store).family), scene.owner(rule));
    let classifier = scene.excerpt(outer, variable[0].domain, false);
    Fault::new(format!("`{family}` may not be total: nothing gives `{name}` a value")).with_note(
        format!("{owner} needs a term of type `{classifier}` for it, and none was found"),
    )
}
