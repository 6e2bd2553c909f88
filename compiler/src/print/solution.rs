//! The text of a solution.

use super::{Options, Printer, TooLarge};
use crate::hash::Map;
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
        let shapes = &goal.shapes;
        shapes.variables.iter().for_each(|it| printer.reserve(&it.name));
        let shaped = Map::from_iter(shapes.variables.iter().map(|it| (it.components[0], it)));
        let values =
            |indices: &[u32]| Vec::from_iter(indices.iter().map(|&it| self.bindings[it as usize]));
        let mut printed = PrintedSolution::default();
        for ((name, &value), index) in names.zip(&self.bindings).zip(0..) {
            if let Some(it) = shaped.get(&index) {
                let text = printer.tuple(&it.shape, &values(&it.components))?;
                printed.bindings.push((it.name.clone(), text));
            } else if let Some(name) = name {
                printed.bindings.push((name.clone(), printer.term(value)?));
            }
        }
        if let Some(last) = self.proof {
            let mut parts = values(&shapes.components);
            parts.push(last);
            printed.proof = Some(printer.tuple(&shapes.shape, &parts)?);
        }
        for &(left, right) in &self.constraints {
            printed.constraints.push(printer.equation(left, right)?);
        }
        Ok(printed)
    }
}
