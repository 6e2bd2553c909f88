//! The small contexts of a world, and whether a context is in one.

use super::inhabitants::smallest;
use super::state::State;
use crate::lf::{Binder, Constant, Substitution, open, substitute};
use crate::signature::{Block, Signature};

/// The empty context, then some of one block, then some of two.
pub fn contexts(signature: &Signature, world: &[&Block]) -> Vec<Vec<Binder>> {
    let extensions = |context: &[Binder], count| {
        let instances = world.iter().flat_map(|block| {
            let instances = smallest(signature, context, &block.some, count).into_iter();
            instances.map(|mut values| [context, &open(&block.parameters, &mut values)].concat())
        });
        instances.collect::<Vec<_>>()
    };
    let single = extensions(&[], 3);
    let double: Vec<_> =
        single.iter().step_by(2).take(2).flat_map(|it| extensions(it, 2)).collect();
    [vec![Vec::new()], single, double].concat()
}

/// False only if no values of the logic variables make the context a sequence of the family's
/// blocks, however many of the parameters that cannot occur in the family are passed over.
pub fn may_hold(
    signature: &Signature,
    family: Constant,
    context: &[Binder],
    state: &State,
) -> bool {
    let Some(world) = signature.world(family) else { return false };
    Parser { world, below: signature.below(family), context }.blocks(0, state)
}

struct Parser<'p> {
    world: Vec<&'p Block>,
    below: Vec<Constant>,
    context: &'p [Binder],
}

impl Parser<'_> {
    fn can_pass_over(&self, position: usize) -> bool {
        !self.below.contains(&self.context[position].classifier.family())
    }

    /// Whether the context from `position` on is whole blocks.
    fn blocks(&self, position: usize, state: &State) -> bool {
        let starts_with = |block: &&Block| {
            let mut state = state.clone();
            let values = state.unknowns(&block.some, self.context);
            self.rest_of_block(position, &block.parameters, &values, &state)
        };
        position == self.context.len()
            || self.can_pass_over(position) && self.blocks(position + 1, state)
            || self.world.iter().any(starts_with)
    }

    fn rest_of_block(
        &self,
        position: usize,
        expected: &[Binder],
        values: &Substitution,
        state: &State,
    ) -> bool {
        let [next, rest @ ..] = expected else { return self.blocks(position, state) };
        let Some(actual) = self.context.get(position) else { return false };
        let mut matched = state.clone();
        let pattern = substitute(&next.classifier.as_term(), values);
        if matched.unify(pattern, actual.classifier.as_term()) {
            let values = [&values[..], &[(next.name, actual.term())]].concat();
            if self.rest_of_block(position + 1, rest, &values, &matched) {
                return true;
            }
        }
        self.can_pass_over(position) && self.rest_of_block(position + 1, expected, values, state)
    }
}
