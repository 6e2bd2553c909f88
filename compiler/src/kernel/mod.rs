//! A type checker for canonical terms.
//!
//! It infers nothing that a term does not say, and shares only the terms and their substitution
//! with reconstruction and the machine, so it can vouch for what those produce.

mod domains;
mod equality;
#[cfg(test)]
mod tests;
mod typing;

use std::fmt;

use crate::hash::{Map, Set};
use crate::lf::{
    ConstId, Context, Goal, Moment, Role, Signature, Solution, Stamp, Store, Term, Variable,
};

/// Why a term is not well typed.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct IllTyped {
    /// One line, in lower case.
    pub message: &'static str,
    /// Further lines, such as `expected: nat`.
    pub notes: Vec<String>,
}

impl IllTyped {
    fn new(message: &'static str) -> Self {
        Self { message, notes: Vec::new() }
    }
}

impl fmt::Display for IllTyped {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.message)?;
        self.notes.iter().try_for_each(|note| write!(f, "; {note}"))
    }
}

impl std::error::Error for IllTyped {}

/// On what terms a solution is well typed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verdict {
    Valid,
    /// The check took two terms for equal because a leftover constraint may make them so.
    Conditional,
}

/// Checks a constant's classifier and definition, taking the constants before it as checked.
pub fn check_constant(signature: &Signature, id: ConstId) -> Result<(), IllTyped> {
    let constant = signature.constant(id);
    let mut store = Store::new(signature);
    let mut checker = Checker::new(&mut store, id, constant.moment);
    match constant.role {
        Role::Family => checker.check_kind(constant.classifier)?,
        Role::Clause | Role::Lemma => checker.check_type(constant.classifier)?,
    }
    let definition = constant.definition;
    definition.map_or(Ok(()), |definition| checker.check(definition.value, constant.classifier))
}

/// Checks each binding against its variable's type, and the proof, if there is one, against the
/// goal under those bindings.
pub fn check_solution(
    store: &mut Store,
    goal: &Goal,
    solution: &Solution,
) -> Result<Verdict, IllTyped> {
    if solution.bindings.len() != goal.variables.len() {
        return Err(IllTyped::new("the number of bindings is wrong"));
    }
    let visible = store.signature.count_before(goal.moment);
    let mut checker = Checker::new(store, ConstId(visible), goal.moment);
    if !solution.constraints.is_empty() {
        let sides = solution.constraints.iter().flat_map(|&(left, right)| [left, right]);
        checker.constrained.extend(checker.store.free_variables(sides));
        checker.constrained.extend(&solution.undetermined);
    }
    let unchecked = only_in_constraints(checker.store, solution);
    for (count, variable) in solution.variables.iter().enumerate() {
        if !unchecked.contains(&(count as u32)) {
            checker.check_type(variable.classifier)?;
        }
        checker.variables = &solution.variables[..=count];
    }
    for (count, variable) in goal.variables.iter().enumerate() {
        let expected =
            checker.store.instantiate_free(variable.classifier, &solution.bindings[..count]);
        checker.check(solution.bindings[count], expected)?;
    }
    let formula = checker.store.instantiate_free(goal.formula, &solution.bindings);
    checker.expect_equal(solution.formula, formula, "the formula is not the goal's")?;
    if let Some(proof) = solution.proof {
        checker.check(proof, formula)?;
    }
    Ok(checker.verdict)
}

/// The variables that no binding or proof depends on. Constraints are untyped, so the types of
/// these may be known only in part, and nothing that is checked can consult them.
fn only_in_constraints(store: &Store, solution: &Solution) -> Set<u32> {
    if solution.constraints.is_empty() {
        return Set::default();
    }
    let mut unreached: Set<u32> = (0..solution.variables.len() as u32).collect();
    let mut pending = store.free_variables(solution.bindings.iter().copied().chain(solution.proof));
    while let Some(index) = pending.pop() {
        if unreached.remove(&index) {
            pending.extend(store.free_variables([solution.variables[index as usize].classifier]));
        }
    }
    unreached
}

struct Checker<'c, 's> {
    store: &'c mut Store<'s>,
    /// The first constant that is not in scope.
    horizon: ConstId,
    /// For the names in errors.
    moment: Moment,
    /// The free variables in scope.
    variables: &'c [Variable],
    /// The free variables that leftover constraints may yet determine.
    constrained: Set<u32>,
    context: Context,
    /// The classifier of each term checked; a closed one is filed under the empty context.
    classifiers: Map<(Term, Stamp), Term>,
    comparisons: Map<(Term, Term), bool>,
    verdict: Verdict,
}

impl<'c, 's> Checker<'c, 's> {
    fn new(store: &'c mut Store<'s>, horizon: ConstId, moment: Moment) -> Self {
        Self {
            store,
            horizon,
            moment,
            variables: &[],
            constrained: Set::default(),
            context: Context::default(),
            classifiers: Map::default(),
            comparisons: Map::default(),
            verdict: Verdict::Valid,
        }
    }
}
