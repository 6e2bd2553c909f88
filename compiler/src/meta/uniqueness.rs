//! `%unique`: the inputs of a family determine its `-1` outputs.
//!
//! That holds if at most one clause or assumption matches any inputs, and each clause's inputs
//! determine its outputs through premises that are unique in turn.

use std::sync::{Mutex, PoisonError};

use super::clause::Formula;
use super::families::Families;
use super::fault::{Checked, Fault};
use super::locate::Extent;
use super::modes::Demand;
use super::theory::{Block, Snapshot, World};
use super::{Directive, coverage, modes, totality};
use crate::hash::Map;
use crate::lf::{Arguments, ConstId, Moment, Name, Store, Term};
use crate::syntax::ast::{Mode, ModeSpec};
use crate::unify::{self, PathIndex, Unification, Unifier};

impl Directive<'_> {
    pub(super) fn unique(&mut self, specs: &[ModeSpec<'_>]) -> Checked {
        let declared: Vec<_> =
            specs.iter().map(|it| self.read_modes(it)).collect::<Checked<_>>()?;
        for (family, modes) in &declared {
            self.theory.uniqueness.record(*family, self.moment, modes.clone());
        }
        for ((family, modes), spec) in declared.into_iter().zip(specs) {
            coverage::world(self.snapshot(), family).map_err(|fault| fault.at(spec.span()))?;
            totality::check_no_aliases(self.snapshot(), family).map_err(|it| it.at(spec.span()))?;
            self.oblige(move |snapshot| check_disjoint(snapshot, family, &modes));
            self.oblige(move |snapshot| modes::check_family(snapshot, family, Demand::Uniqueness));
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

/// A rule's head with new variables.
struct Variant {
    inputs: Arguments,
    /// For an assumption, the parameter that it is.
    parameter: Option<Term>,
}

fn inputs(store: &Store<'_>, head: Term, modes: &[Mode]) -> Arguments {
    store
        .indices(head)
        .iter()
        .zip(modes)
        .filter(|it| *it.1 == Mode::Input)
        .map(|it| *it.0)
        .collect()
}

impl<'t> Rule<'t> {
    fn instantiate(self, unifier: &mut Unifier<'t>, modes: &[Mode]) -> Variant {
        let parameter =
            self.block.map(|it| unifier.assume(it.shape()).first + self.formula.level() as u32);
        let classifier =
            parameter.map_or(self.formula.binder().domain, |it| unifier.classifier(it));
        let head = unifier.open(classifier);
        Variant {
            inputs: inputs(&unifier.store, head, modes),
            parameter: parameter.map(|it| unifier.term(it)),
        }
    }

    fn describe(self, snapshot: Snapshot<'_>) -> String {
        match self.block {
            Some(_) => snapshot.describe(self.formula),
            None => snapshot.owner(self.formula),
        }
    }
}

/// The family's rules, the assumptions first.
fn rules(snapshot: Snapshot<'_>, family: ConstId) -> Checked<Vec<Rule<'_>>> {
    let assumptions = snapshot.assumptions(family).map(|(block, it)| Ok((it, Some(block))));
    let clauses =
        snapshot.clauses(family).iter().map(|&clause| Ok((snapshot.clause(clause)?, None)));
    assumptions
        .chain(clauses)
        .map(|it: Checked<_>| it.map(|(formula, block)| Rule { formula, block }))
        .collect()
}

fn check_disjoint(snapshot: Snapshot<'_>, family: ConstId, modes: &[Mode]) -> Checked {
    let Some((rules, overlap)) = first_overlap(snapshot, &rules(snapshot, family)?, 0, modes)
    else {
        return Ok(());
    };
    Err(overlap_fault(snapshot, family, rules, overlap))
}

/// A `%unique`, by its family and moment, and the blocks that are foreign to it.
type Question = (ConstId, Moment, Vec<unify::Block>);

/// What [`obstacle`] has found so far. Many lemmas may ask about one large family.
#[derive(Debug, Default)]
pub(super) struct Obstacles(Mutex<Map<Question, Option<Name>>>);

/// A block of `world` under which the family's newest `%unique` may not hold.
pub(super) fn obstacle(snapshot: Snapshot<'_>, family: ConstId, world: &World) -> Option<Name> {
    let (moment, _) = snapshot.theory.uniqueness.dated(family, snapshot.moment).next()?;
    // All that it calls is below it, and that set is at hand.
    let foreign =
        Vec::from_iter(snapshot.foreign_blocks(family, world).iter().map(|it| it.shape()));
    foreign.first()?;
    let (known, key) = (&snapshot.theory.obstacles.0, (family, moment, foreign));
    let known = || known.lock().unwrap_or_else(PoisonError::into_inner);
    let found = known().get(&key).copied();
    found.unwrap_or_else(|| {
        let found = first_harmful(Snapshot { moment, ..snapshot }, family, world).map(|it| it.name);
        *known().entry(key).or_insert(found)
    })
}

/// A block that is foreign to the family's own world does no harm if what it assumes are facts that
/// pass the same checks as its rules.
fn first_harmful<'t>(
    snapshot: Snapshot<'t>,
    family: ConstId,
    world: &'t World,
) -> Option<&'t Block> {
    let (called, mut relevant) = (snapshot.called(family, |_| true), Families::default());
    called.iter().for_each(|&family| relevant.insert(family));
    let foreign = snapshot.foreign_blocks_for(family, world, &relevant);
    called.into_iter().find_map(|family| {
        let store = Store::new(snapshot.signature);
        let added = foreign.iter().flat_map(|&block| {
            block.assumptions().map(move |formula| Rule { formula, block: Some(block) })
        });
        let added: Vec<_> = added.filter(|it| it.formula.is_about(&store, family)).collect();
        first_unfit(snapshot, family, &added)?.block
    })
}

/// The first of some assumptions that has a premise, or breaks a `%unique` of their family.
fn first_unfit<'t>(
    snapshot: Snapshot<'t>,
    family: ConstId,
    added: &[Rule<'t>],
) -> Option<Rule<'t>> {
    let first = *added.first()?;
    let rules = totality::check_no_aliases(snapshot, family).and_then(|()| rules(snapshot, family));
    let Ok(mut rules) = rules else { return Some(first) };
    let (known, store) = (rules.len(), Store::new(snapshot.signature));
    rules.extend(added);
    let is_fact = |it: &Rule<'_>| {
        it.formula.premises().next().is_none() && it.formula.atom(&store).family == family
    };
    added.iter().copied().find(|it| !is_fact(it)).or_else(|| {
        snapshot.theory.uniqueness.dated(family, snapshot.moment).find_map(|(moment, modes)| {
            let then = Snapshot { moment, ..snapshot };
            let is_determined =
                |it: &Rule<'_>| modes::check_rule(then, it.formula, Demand::Uniqueness).is_ok();
            (added.iter().copied().find(|it| !is_determined(it)))
                .or_else(|| first_overlap(snapshot, &rules, known, modes).map(|(pair, _)| pair[1]))
        })
    })
}

/// The first two rules that may match the same inputs, given that the first `known` do not.
fn first_overlap<'t>(
    snapshot: Snapshot<'t>,
    rules: &[Rule<'t>],
    known: usize,
    modes: &[Mode],
) -> Option<([Rule<'t>; 2], Unification)> {
    let (mut unifier, mut index) = (snapshot.unifier(), PathIndex::default());
    let start = unifier.mark();
    for (position, &later) in rules.iter().enumerate() {
        index.insert(&unifier.store, inputs(&unifier.store, later.formula.target(), modes));
        if position < known {
            continue;
        }
        let ours = later.instantiate(&mut unifier, modes);
        let (candidates, mark) = (index.candidates(&mut unifier, &ours.inputs), unifier.mark());
        // A block can occur twice in a context, so an assumption meets itself too.
        for earlier in
            candidates.into_iter().filter(|&it| it as usize != position || later.block.is_some())
        {
            let theirs = rules[earlier as usize].instantiate(&mut unifier, modes);
            if let Some(overlap) = overlap(&mut unifier, &theirs, &ours) {
                return Some(([rules[earlier as usize], later], overlap));
            }
            unifier.undo(mark);
        }
        if unifier.is_exhausted() {
            return Some(([rules[0], later], Unification::Undecided));
        }
        unifier.undo(start);
    }
    None
}

/// Whether two rules can match the same inputs: `Solved` if they can, `Undecided` if they may.
fn overlap(unifier: &mut Unifier<'_>, one: &Variant, other: &Variant) -> Option<Unification> {
    let equations: Vec<_> = one.inputs.iter().copied().zip(other.inputs.iter().copied()).collect();
    let outcome = unifier.unify(&equations);
    let is_one_assumption = (one.parameter.zip(other.parameter))
        .is_some_and(|(one, other)| unifier.are_equal(one, other));
    (outcome != Unification::Impossible && !is_one_assumption).then_some(outcome)
}

fn overlap_fault(
    snapshot: Snapshot<'_>,
    family: ConstId,
    rules: [Rule<'_>; 2],
    overlap: Unification,
) -> Box<Fault> {
    let [earlier, later] = rules.map(|rule| rule.describe(snapshot));
    let verb = if overlap == Unification::Solved {
        "can"
    } else {
        "may, for all that unification can tell,"
    };
    let [one, other] = rules.map(|rule| snapshot.atom_text(rule.formula, false));
    Fault::new(format!(
        "`{}` is not unique: {earlier} and {later} {verb} match the same inputs",
        snapshot.name(family)
    ))
    .with_note(format!("their heads are `{one}` and `{other}`"))
    .in_formula(rules[1].formula, Extent::Atom)
}
