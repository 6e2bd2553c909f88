//! From the machine's untyped answers back to canonical LF.
//!
//! Reading is directed by types: the expected type gives a λ its domain, a function its
//! η-expansion and a constant its erased arguments. Where no type is known, which happens in
//! constraints and in the arguments of a variable that is never seen as a pattern, the kind `type`
//! stands in for one.

mod constraints;
mod constructor;
mod proof;
mod scope;
pub mod sketch;
mod stage;
mod terms;
#[cfg(test)]
mod tests;
mod variables;

use std::fmt;
use std::rc::Rc;

use lfvm_bytecode_format::Map;
use lfvm_bytecode_format::answer::Answer;

use crate::lf::{ConstId, Goal, Solution, Store, Term};
use constructor::Constructor;
use scope::Scope;
pub use stage::Stage;
use terms::Readings;
use variables::Unbound;

/// The answer is not one of this goal, so the code that gave it does not match its signature.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Misfit(&'static str);

impl fmt::Display for Misfit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "the answer does not fit its goal: {}", self.0)
    }
}

impl std::error::Error for Misfit {}

/// How often to read an answer again with what the last pass learnt about its variables.
const MOST_PASSES: usize = 8;

/// Types an answer to `goal`. If `erased`, its constants lack the arguments that
/// `Store::erasable_arguments` marks.
pub fn solution(
    store: &mut Store,
    goal: &Goal,
    answer: &Answer,
    erased: bool,
) -> Result<Solution, Misfit> {
    if answer.bindings.len() != goal.variables.len() {
        return Err(Misfit("the number of bindings is wrong"));
    }
    let mut reader = Reader {
        unknown: store.type_kind(),
        store,
        answer,
        erased,
        scope: Scope::default(),
        constructors: Map::default(),
        readings: Readings::default(),
        unbound: Unbound::default(),
    };
    let mut solution = reader.pass(goal)?;
    for _ in 1..MOST_PASSES {
        if !reader.unbound.reconsider() {
            break;
        }
        solution = reader.pass(goal)?;
    }
    reader.declare_variables(goal, &mut solution)?;
    Ok(solution)
}

struct Reader<'r, 's> {
    store: &'r mut Store<'s>,
    answer: &'r Answer,
    erased: bool,
    /// Stands for a type that is not known.
    unknown: Term,
    scope: Scope,
    constructors: Map<ConstId, Rc<Constructor>>,
    readings: Readings,
    unbound: Unbound,
}

impl Reader<'_, '_> {
    /// Reads the whole answer once, and leaves its variables undeclared.
    fn pass(&mut self, goal: &Goal) -> Result<Solution, Misfit> {
        let answer = self.answer;
        self.readings = Readings::new(answer.term_count());
        let mut bindings = Vec::with_capacity(goal.variables.len());
        for (variable, &value) in goal.variables.iter().zip(&answer.bindings) {
            let expected = self.store.instantiate_free(variable.classifier, &bindings);
            bindings.push(self.read(value, expected)?);
        }
        let formula = self.store.instantiate_free(goal.formula, &bindings);
        let proof = (!answer.proof.is_empty()).then(|| self.read_proof(goal.formula, formula));
        let proof = proof.transpose()?;
        let constraints = answer.constraints.iter().map(|&sides| self.read_constraint(sides));
        let constraints = constraints.collect::<Result<_, _>>()?;
        let (variables, undetermined) = Default::default();
        Ok(Solution { variables, bindings, constraints, undetermined, proof, formula })
    }
}
