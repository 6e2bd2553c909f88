//! The stages of a goal: each is a plain goal, made from a solution of the one before.

use crate::lf::{Goal, Solution, Store, Term};

/// How far the search for a goal has got. A goal without `sigma` has one stage.
#[derive(Clone, Debug, Default)]
pub struct Stage {
    /// How many stages come before it.
    number: usize,
    /// After the first stage: the value of each variable of the whole goal, over this one's.
    bindings: Vec<Term>,
    /// Those of its variables that the stage before left [undetermined](Solution::undetermined).
    undetermined: Vec<u32>,
}

impl Stage {
    pub fn is_last(&self, whole: &Goal) -> bool {
        self.number == whole.stages.len()
    }

    /// Restates a solution of this stage for the variables of the whole goal.
    pub fn widen(&self, store: &mut Store, mut solution: Solution) -> Solution {
        if self.number > 0 {
            let own = std::mem::take(&mut solution.bindings);
            let hidden = self.undetermined.iter().map(|&index| own[index as usize]);
            solution.undetermined.extend(store.free_variables(hidden));
            solution.bindings =
                self.bindings.iter().map(|&value| store.instantiate_free(value, &own)).collect();
        }
        solution
    }

    /// The stage after this one and its goal, given a [widened](Stage::widen) solution with a proof.
    pub fn next(&self, store: &mut Store, whole: &Goal, solution: Solution) -> (Self, Goal) {
        let Solution { variables, bindings, mut constraints, undetermined, proof, .. } = solution;
        // An equation, since the variable's value may be partly known already.
        let witness = bindings[whole.stages[self.number] as usize];
        constraints.extend(proof.map(|proof| (witness, proof)));
        let number = self.number + 1;
        let unsolved = whole.stage(number);
        let formula = store.instantiate_free(unsolved.formula, &bindings);
        (
            Self { number, bindings, undetermined },
            Goal { variables, formula, constraints, ..unsolved },
        )
    }
}
