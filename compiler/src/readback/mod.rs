//! From the machine's untyped answers back to canonical LF.
//!
//! Reading is directed by types: the expected type gives a λ its domain, a function its
//! η-expansion and a constant its erased arguments. Where no type is known, which happens in
//! constraints and in the arguments of a variable that is never seen as a pattern, the kind `type`
//! stands in for one.

mod conjunction;
mod constraints;
mod constructor;
mod domains;
mod invention;
mod proof;
mod scope;
pub mod sketch;
mod terms;
#[cfg(test)]
mod tests;
mod variables;

use std::fmt;
use std::rc::Rc;

use lfvm_bytecode_format::answer::Answer;

use crate::hash::Map;
use crate::lf::{ConstId, Goal, Solution, Store, Term};
pub use conjunction::{Conjunct, Conjunction, Next};
use constructor::Constructor;
pub(crate) use domains::simplified;
use scope::Scope;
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

/// Why an answer was not read.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Unreadable {
    Misfit(Misfit),
    /// Its typed form would take more memory than it was given.
    TooLarge,
}

/// How often to read an answer again with what the last pass learnt about its variables.
const MOST_PASSES: usize = 8;
/// About what a node takes in the store and in the readings.
pub const NODE_BYTES: u64 = 128;
/// About what a level of depth takes on the stack.
const FRAME_BYTES: u64 = 640;

/// Types an answer to `goal`. If `erased`, its constants lack the arguments that
/// `Store::erasable_arguments` marks. Reading takes about `most_bytes` at most.
pub fn solution(
    store: &mut Store,
    goal: &Goal,
    answer: &Answer,
    erased: bool,
    most_bytes: u64,
) -> Result<Solution, Unreadable> {
    if answer.bindings.len() != goal.variables.len() {
        return Err(Unreadable::Misfit(Misfit("the number of bindings is wrong")));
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
        room: None,
    };
    let outcome = reader.solution(goal, most_bytes);
    outcome
        .map_err(|misfit| reader.room.map_or(Unreadable::TooLarge, |_| Unreadable::Misfit(misfit)))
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
    /// The bytes that this pass may still take; `None` once it has asked for more.
    room: Option<u64>,
}

impl Reader<'_, '_> {
    fn solution(&mut self, goal: &Goal, most_bytes: u64) -> Result<Solution, Misfit> {
        let mut passes = 1;
        loop {
            self.room = Some(most_bytes);
            let mut solution = self.pass(goal)?;
            if passes == MOST_PASSES || !self.unbound.reconsider() {
                return self.declare_variables(goal, &mut solution).map(|()| solution);
            }
            passes += 1;
        }
    }

    /// Pays for one more node, and for its share of the stack until [`Reader::ascend`].
    fn descend(&mut self) -> Result<(), Misfit> {
        let room = self.room.filter(|_| self.store.take_step());
        self.room = room.and_then(|room| room.checked_sub(NODE_BYTES + FRAME_BYTES));
        self.room.map(drop).ok_or(Misfit("it is too large"))
    }

    fn ascend(&mut self) {
        self.room = self.room.map(|room| room + FRAME_BYTES);
    }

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
