//! The inputs of a theorem, as far as they have been generated.

use super::Instance;
use crate::hash::Set;
use crate::kernel::{self, Verdict};
use crate::lf::{Goal, Head, Node, Solution, Store, Term, Variable};
use crate::readback;

/// A term that shares its parts is weighed only this far.
const HEAVIEST: usize = 1 << 16;

/// A value for each input of an [`Instance`], over some variables that are still open.
#[derive(Clone, Debug, Default)]
pub struct Case {
    pub(super) values: Vec<Term>,
    pub(super) variables: Vec<Variable>,
    pub(super) constraints: Vec<(Term, Term)>,
}

impl Case {
    pub fn is_ground(&self) -> bool {
        self.variables.is_empty() && self.constraints.is_empty()
    }

    /// A new variable, as a term.
    pub(super) fn variable(&mut self, store: &mut Store<'_>, classifier: Term) -> Term {
        self.variables.push(Variable { name: None, classifier });
        store.eta_expand(Head::Free(self.variables.len() as u32 - 1), &[], classifier)
    }

    /// Makes the next value a variable. `classifier` is over the earlier values.
    pub(super) fn leave_open(&mut self, store: &mut Store<'_>, classifier: Term) {
        let classifier = store.instantiate_free(classifier, &self.values);
        let variable = self.variable(store, classifier);
        self.values.push(variable);
    }

    /// The variables that no other's type mentions. Solving those gives the rest their shapes.
    pub fn premises(&self, store: &Store<'_>) -> Vec<u32> {
        let types = self.variables.iter().map(|it| it.classifier);
        let mentioned = Set::from_iter(store.free_variables(types));
        (0..self.variables.len() as u32).filter(|index| !mentioned.contains(index)).collect()
    }

    /// The case under a solution of its [goal](super::Generators::goal), and the fuel that is left.
    pub fn refined(&self, store: &mut Store<'_>, solution: Solution) -> (Self, u32) {
        let Solution { variables, bindings, constraints, .. } = solution;
        let refine = |&value: &Term| {
            let value = store.instantiate_free(value, &bindings);
            readback::simplified(store, value)
        };
        let values = self.values.iter().map(refine).collect();
        let rest = |&fuel: &Term| store.indices(fuel).last().copied();
        let fuel = std::iter::successors(bindings.last().copied(), rest).skip(1).count();
        (Self { values, variables, constraints }, fuel as u32)
    }

    /// How many symbols its values are written with.
    pub fn weight(&self, store: &Store<'_>) -> usize {
        let (mut pending, mut weight) = (self.values.clone(), 0);
        while let Some(term) = pending.pop().filter(|_| weight < HEAVIEST) {
            weight += 1;
            match store.node(term) {
                Node::Lam(_, body) => pending.push(body),
                Node::App(Head::Const(id), spine) => {
                    let implicit = store.signature.constant(id).implicit;
                    pending.extend(store.spine(spine).iter().skip(implicit as usize));
                }
                Node::App(Head::Bound(_), spine) => pending.extend(store.spine(spine)),
                _ => {}
            }
        }
        weight
    }

    /// Whether it is ground, and the kernel accepts each value at the type of its input.
    pub fn is_well_typed(&self, store: &mut Store<'_>, instance: &Instance) -> bool {
        let formula = store.type_kind();
        let goal = plain_goal(store, instance.inputs.clone(), formula);
        let (variables, constraints, undetermined) = Default::default();
        let bindings = self.values.clone();
        let solution =
            Solution { variables, bindings, constraints, undetermined, proof: None, formula };
        self.is_ground() && kernel::check_solution(store, &goal, &solution) == Ok(Verdict::Valid)
    }
}

/// A goal that sees the whole signature, and comes from no source.
pub(super) fn plain_goal(store: &Store<'_>, variables: Vec<Variable>, formula: Term) -> Goal {
    let (witnesses, constraints, proof_name, shapes, span) = Default::default();
    let moment = store.signature.now;
    Goal { variables, witnesses, formula, constraints, proof_name, shapes, moment, span }
}

/// Whether a type ends in a family without indices.
pub(super) fn is_syntax(store: &Store<'_>, classifier: Term) -> bool {
    let kind = store.target_family(classifier).map(|it| store.signature.constant(it).classifier);
    kind.is_some_and(|kind| store.target(kind) == kind)
}
