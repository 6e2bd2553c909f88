//! A goal that has pairs: each component of its proof but the last is a variable.

use super::error::Checked;
use super::exact::Reconstructor;
use super::form::{Conjunct, Outline};
use crate::hash::Set;
use crate::lf::{GoalShapes, Shape, Sum, Term};

/// A goal as plain conjuncts.
pub(super) struct Components {
    /// Without the named variables, which reconstruction may yet add to.
    pub shapes: GoalShapes,
    /// For each component but the last, whether it is a conjunct. Data that later components
    /// mention is a logic variable instead.
    pub are_solved: Vec<bool>,
    pub formula: Term,
}

impl<'a> Reconstructor<'a, '_> {
    /// The variables of the `conjuncts` are free ones, so that no omitted term takes them as
    /// arguments.
    pub(super) fn goal_components(
        &mut self,
        conjuncts: &[Conjunct<'a>],
        last: &Outline<'a>,
    ) -> Checked<Components> {
        let (mut components, mut shapes) = (Vec::new(), Vec::new());
        for conjunct in conjuncts {
            let sum = self.proper_sum(&conjunct.formula)?;
            let (_, variables) = self.variables_for(&sum);
            components.extend(&variables);
            self.name_components(conjunct.witness, sum.shape.clone(), variables);
            shapes.push(sum.shape);
        }
        let Sum { shape, mut types } = self.proper_sum(last)?;
        let shape = shapes.into_iter().try_rfold(shape, |second, first| {
            let shape = Shape::product(first, second);
            self.check_shape(&shape, self.span).map(|()| shape)
        })?;
        let formula = types.pop().expect("a type has a component");
        let (earlier, variables) = self.variables_for(&Sum { shape: Shape::PLAIN, types });
        let formula = self.unifier.store.instantiate(formula, &earlier.values());
        components.extend(variables);

        let types = Vec::from_iter(components.iter().map(|&it| self.unifier.classifier(it)));
        let store = &self.unifier.store;
        let mentioned =
            Set::from_iter(store.free_variables(types.iter().copied().chain([formula])));
        let is_solved = |(it, &own)| !mentioned.contains(it) || !store.is_sort(own);
        let are_solved = components.iter().zip(&types).map(is_solved).collect();
        let shapes = GoalShapes { variables: Vec::new(), shape, components };
        Ok(Components { shapes, are_solved, formula })
    }
}
