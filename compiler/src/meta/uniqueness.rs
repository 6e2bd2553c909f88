//! `%unique`: the inputs of a family determine its `-1` outputs.
//!
//! That holds if at most one clause or assumption matches any inputs, and each clause's inputs
//! determine its outputs through premises that are unique in turn.

use super::clause::Formula;
use super::fault::{Checked, Fault};
use super::locate::Extent;
use super::modes::Demand;
use super::theory::{Block, Scene};
use super::unifier::{Scope, Unification, Unifier};
use super::{Directive, coverage, modes, totality};
use crate::lf::{ConstId, Node, Term};
use crate::syntax::ast::{Mode, ModeSpec};

impl Directive<'_> {
    pub(super) fn unique(&mut self, specs: &[ModeSpec<'_>]) -> Checked {
        let declared: Vec<_> =
            specs.iter().map(|it| self.read_modes(it)).collect::<Checked<_>>()?;
        for (family, modes) in &declared {
            self.theory.uniqueness.record(*family, self.moment, modes.clone());
        }
        for ((family, modes), spec) in declared.into_iter().zip(specs) {
            coverage::world(self.scene(), family).map_err(|fault| fault.at(spec.span()))?;
            totality::check_no_aliases(self.scene(), family).map_err(|it| it.at(spec.span()))?;
            self.oblige(move |scene| check_disjoint(scene, family, &modes));
            self.oblige(move |scene| modes::check_family(scene, family, Demand::Uniqueness));
        }
        Ok(())
    }
}

/// What search may try for a goal: a clause, or an assumption in a block.
#[derive(Clone, Copy)]
struct Rule<'t> {
    formula: Formula<'t>,
    block: Option<&'t Block>,
}

impl<'t> Rule<'t> {
    /// A new copy of its head, and for an assumption the parameter that it is.
    fn instantiate(self, unifier: &mut Unifier<'t>) -> (Term, Option<Term>) {
        let parameter = self.block.map(|it| unifier.assume(it).first + self.formula.level() as u32);
        let classifier =
            parameter.map_or(self.formula.binder().domain, |it| unifier.classifier(it));
        (unifier.instantiate(&Scope::default(), classifier).1, parameter.map(|it| unifier.term(it)))
    }

    fn describe(self, scene: Scene<'_>) -> String {
        match self.block {
            Some(_) => scene.describe(self.formula),
            None => scene.owner(self.formula),
        }
    }
}

fn check_disjoint(scene: Scene<'_>, family: ConstId, modes: &[Mode]) -> Checked {
    let mut unifier = Unifier::new(scene);
    let assumption = |(block, formula)| Rule { formula, block: Some(block) };
    let mut rules: Vec<_> = scene.assumptions(family).map(assumption).collect();
    let assumptions = rules.len();
    for &clause in scene.clauses(family) {
        rules.push(Rule { formula: scene.clause(clause)?, block: None });
    }
    for (index, &later) in rules.iter().enumerate() {
        // A block can occur twice in a context, so an assumption meets itself too.
        for &earlier in &rules[..index + usize::from(index < assumptions)] {
            let mark = unifier.mark();
            if let Some(overlap) = overlap(&mut unifier, [earlier, later], modes) {
                return Err(overlap_fault(scene, family, [earlier, later], overlap));
            }
            unifier.undo(mark);
        }
    }
    Ok(())
}

/// Whether two rules can match the same inputs: `Solved` if they can, `Undecided` if they may.
fn overlap<'t>(
    unifier: &mut Unifier<'t>,
    rules: [Rule<'t>; 2],
    modes: &[Mode],
) -> Option<Unification> {
    let [(left, one), (right, other)] = rules.map(|rule| rule.instantiate(unifier));
    let (Node::App(_, left), Node::App(_, right)) =
        (unifier.store.node(left), unifier.store.node(right))
    else {
        return Some(Unification::Undecided);
    };
    let pairs = unifier.store.arguments(left).into_iter().zip(unifier.store.arguments(right));
    let inputs: Vec<_> =
        pairs.zip(modes).filter(|(_, mode)| **mode == Mode::Input).map(|it| it.0).collect();
    let outcome = unifier.unify(&inputs);
    let is_one_assumption =
        one.zip(other).is_some_and(|(one, other)| unifier.are_equal(one, other));
    (outcome != Unification::Impossible && !is_one_assumption).then_some(outcome)
}

fn overlap_fault(
    scene: Scene<'_>,
    family: ConstId,
    rules: [Rule<'_>; 2],
    overlap: Unification,
) -> Box<Fault> {
    let [earlier, later] = rules.map(|rule| rule.describe(scene));
    let verb = if overlap == Unification::Solved {
        "can"
    } else {
        "may, for all that unification can tell,"
    };
    Fault::new(format!(
        "`{}` is not unique: {earlier} and {later} {verb} match the same inputs",
        scene.name(family)
    ))
    .in_formula(rules[1].formula, Extent::Atom)
}
