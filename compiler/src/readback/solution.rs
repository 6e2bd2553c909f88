//! A solution in canonical LF, and its text.

use crate::lf::{Goal, Store, Term, Variable};
use crate::print::{Options, Printer, TooLarge};

/// One solution of a [`Goal`]. Its terms have no loose indices.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Solution {
    /// What each [`Head::Free`](crate::lf::Head::Free) stands for: the variables left unbound,
    /// each after those that its type mentions. A variable of the goal keeps its name.
    pub variables: Vec<Variable>,
    /// The value of each variable of the goal.
    pub bindings: Vec<Term>,
    /// The equations still postponed, each closed by λs over its context.
    pub constraints: Vec<(Term, Term)>,
    /// The variables that stand for erased arguments whose values a constraint still hides.
    pub undetermined: Vec<u32>,
    /// An inhabitant of `formula`, if the search recorded its inferences.
    pub proof: Option<Term>,
    /// The goal under `bindings`.
    pub formula: Term,
}

/// A [`Solution`] as the user sees it.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct PrintedSolution {
    /// Each named variable of the goal with its value, in the goal's order.
    pub bindings: Vec<(String, String)>,
    /// Each as `left = right`.
    pub constraints: Vec<String>,
    pub proof: Option<String>,
}

impl Solution {
    /// Prints every part with the same names for the unbound variables.
    pub fn print(
        &self,
        store: &mut Store,
        goal: &Goal,
        options: Options,
    ) -> Result<PrintedSolution, TooLarge> {
        let mut printer = Printer::new(store, goal.moment, options).with_variables(&self.variables);
        let names = goal.variables.iter().map(|variable| &variable.name);
        names.clone().chain([&goal.proof_name]).flatten().for_each(|name| printer.reserve(name));
        let mut printed = PrintedSolution::default();
        for (name, &value) in names.zip(&self.bindings) {
            if let Some(name) = name {
                printed.bindings.push((name.clone(), printer.term(value)?));
            }
        }
        printed.proof = self.proof.map(|proof| printer.term(proof)).transpose()?;
        for &(left, right) in &self.constraints {
            printed.constraints.push(printer.equation(left, right)?);
        }
        Ok(printed)
    }
}
