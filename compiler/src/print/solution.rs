//! The text of a solution.

use super::{Options, Printer, TooLarge};
use crate::lf::{Goal, Solution, Store};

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
