//! Output coverage: no premise can fail because its result does not fit the pattern that awaits it.

use super::matching::Pattern;
use super::search::{Goal, Search};
use super::{is_clause_of, positions, world};
use crate::lf::{Arguments, Binder, ConstId, Head, Node, Term};
use crate::meta::fault::{Checked, Fault};
use crate::meta::locate::Site;
use crate::meta::theory::{Modes, Scene, World};
use crate::meta::unifier::{Scope, Unifier};
use crate::syntax::ast::Mode;

/// Checks the premises of all that input coverage relies on: the family's clauses, and the
/// assumptions about it in its world.
pub(in crate::meta) fn outputs(scene: Scene<'_>, family: ConstId) -> Checked {
    let mut unifier = Unifier::new(scene);
    let start = unifier.mark();
    for &clause in scene.clauses(family) {
        let classifier = scene.signature.constant(clause).classifier;
        check_clause(&mut unifier, family, classifier).map_err(|Flaw { fault, premise }| {
            fault.in_clause(Site { clause, path: vec![premise], is_target: true, variable: None })
        })?;
        unifier.undo(start);
    }
    let world = world(scene, family)?;
    for block in world.iter() {
        for parameter in unifier.assume(block).parameters() {
            let classifier = unifier.classifier(parameter);
            if is_clause_of(&unifier.store, classifier, family) {
                let checked =
                    check_clause(&mut unifier, family, classifier).map_err(|flaw| flaw.fault);
                checked.and_then(|()| check_callees(&unifier, world, classifier)).map_err(
                    |fault| {
                        let name = scene.signature.names.spelling(block.name);
                        fault.with_note(format!(
                            "the premise is that of an assumption in block `{name}`"
                        ))
                    },
                )?;
            }
        }
    }
    Ok(())
}

/// An assumption stays in force wherever its family is called, so its premises may run in any
/// context of that family's world.
fn check_callees(unifier: &Unifier<'_>, world: &World, assumption: Term) -> Checked {
    let (premises, ..) = unifier.store.premises(assumption, 0);
    let mut callees = premises.iter().filter_map(|it| unifier.store.target_family(it.1));
    match callees.find(|&callee| !unifier.scene.world_includes(callee, world)) {
        Some(callee) => {
            let name = unifier.scene.name(callee);
            Err(Fault::new(format!("world violation: `{name}` may be called outside its world")))
        }
        None => Ok(()),
    }
}

/// A fault in the premise at a position among a clause's binders.
struct Flaw {
    fault: Box<Fault>,
    premise: u32,
}

/// A clause with a variable for each of its binders, numbered from `first`.
struct Clause<'u, 't> {
    unifier: &'u mut Unifier<'t>,
    binders: Vec<Binder>,
    first: u32,
    variables: Arguments,
    /// For each of the unifier's variables, whether it may have a value by now.
    is_known: Vec<bool>,
}

fn check_clause(unifier: &mut Unifier<'_>, family: ConstId, classifier: Term) -> Result<(), Flaw> {
    let used = unifier.store.used_binders(classifier);
    let mut premises = (0..used.len()).rev().filter(|&position| !used[position]).peekable();
    if premises.peek().is_none() {
        return Ok(());
    }
    let ((binders, _), first) = (unifier.store.telescope(classifier), unifier.count());
    let (variables, head) = unifier.instantiate(&Scope::default(), classifier);
    let is_known = (0..unifier.count()).map(|variable| variable < first).collect();
    let modes = unifier.scene.modes(family);
    let mut clause = Clause { unifier, binders, first, variables, is_known };
    let given = clause.atom(head).into_iter().flat_map(|(_, arguments)| arguments).enumerate();
    let given = given.filter(|it| modes.is_none_or(|modes| modes[it.0] != Mode::Output));
    clause.learn(&given.map(|it| it.1).collect::<Arguments>());
    premises.try_for_each(|position| clause.check_premise(position))
}

impl<'t> Clause<'_, 't> {
    fn atom(&self, term: Term) -> Option<(ConstId, Arguments)> {
        let store = &self.unifier.store;
        let Node::App(Head::Const(family), spine) = store.node(term) else { return None };
        Some((family, store.arguments(spine)))
    }

    fn learn(&mut self, terms: &[Term]) {
        for variable in self.unifier.dependencies(terms) {
            self.is_known[variable as usize] = true;
        }
    }

    fn check_premise(&mut self, position: usize) -> Result<(), Flaw> {
        let flaw = |fault| Flaw { fault, premise: position as u32 };
        let premise = self.unifier.classifier(self.first + position as u32);
        let (scope, target) = self.unifier.enter(premise);
        let Some((family, arguments)) = self.atom(target) else { return Ok(()) };
        let modes = total_modes(self.unifier.scene, family).map_err(flaw)?;
        let matched = positions(modes, Mode::Output);
        let inputs =
            (0..arguments.len()).filter(|it| !matched.contains(it)).map(|it| arguments[it]);
        self.learn(&inputs.collect::<Arguments>());
        let outputs: Arguments = matched.iter().map(|&it| arguments[it]).collect();
        let mark = self.unifier.mark();
        let goal = self.goal(family, scope, arguments, matched);
        self.cover(&goal, position).map_err(flaw)?;
        self.unifier.undo(mark);
        self.learn(&outputs);
        Ok(())
    }

    /// The premise with the most general outputs.
    fn goal(
        &mut self,
        family: ConstId,
        scope: Scope,
        mut arguments: Arguments,
        matched: Vec<usize>,
    ) -> Goal {
        let kind = self.unifier.scene.signature.constant(family).classifier;
        let (binders, _) = self.unifier.store.telescope(kind);
        for &position in &matched {
            let classifier =
                self.unifier.store.instantiate(binders[position].domain, &arguments[..position]);
            arguments[position] = self.unifier.fresh(&scope, classifier);
        }
        Goal { family, scope, ground: arguments.clone(), arguments, matched }
    }

    fn cover(&mut self, goal: &Goal, position: usize) -> Checked {
        let scene = self.unifier.scene;
        let pattern = self.pattern(position);
        // An assumption that the call cannot use may mention a variable that has no value yet.
        let assumptions: Arguments = goal.scope.binders.iter().map(|it| it.domain).collect();
        let are_known =
            self.unifier.dependencies(&assumptions).iter().all(|&it| self.is_known[it as usize]);
        let search = Search::new(self.unifier, world(scene, goal.family)?, goal);
        let missing = search.contracting(are_known).run(pattern.as_slice())?;
        missing.report(
            |cases| {
                format!(
                    "this premise does not cover the outputs of `{}`: {cases} missing",
                    scene.name(goal.family)
                )
            },
            |premise| {
                if goal.scope.binders.is_empty() {
                    format!("<- {premise}")
                } else {
                    format!("<- ({premise})")
                }
            },
        )
    }

    /// A premise in which only the variables that have no value yet can match anything.
    fn pattern(&mut self, position: usize) -> Option<Pattern> {
        let mut values = Arguments::from_slice(&self.variables[..position]);
        for ((value, variable), index) in
            values.iter_mut().zip(self.first..).zip((0..position as u32).rev())
        {
            if !self.is_known[variable as usize] {
                let classifier = self.unifier.classifier(variable);
                *value = self.unifier.store.eta_expand(Head::Bound(index), &[], classifier);
            }
        }
        let premise = self.unifier.store.instantiate(self.binders[position].domain, &values);
        Some(Pattern {
            variables: position as u32,
            ..Pattern::head_of(&self.unifier.store, premise)?
        })
    }
}

/// The modes in which a family is total.
fn total_modes(scene: Scene<'_>, family: ConstId) -> Checked<&Modes> {
    let modes = scene.theory.totals.newest(family, scene.moment).and(scene.modes(family));
    modes.ok_or_else(|| {
        Fault::new(format!(
            "this premise may fail: `{}` has not been shown total",
            scene.name(family)
        ))
    })
}
