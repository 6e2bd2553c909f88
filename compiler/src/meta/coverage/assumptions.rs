//! The assumptions in a goal's blocks, as patterns that may cover it.

use super::patterns::Pool;
use super::search::Search;
use crate::hash::Map;
use crate::lf::{Arguments, Head, Node};
use crate::unify::{Block, Instance, PathIndex};

/// For each long block and each level in it, the levels of the assumptions about the goal's family
/// that have that parameter as an argument.
pub(super) type Neighbours = Map<Block, Map<u32, Vec<u32>>>;

impl Search<'_, '_> {
    /// Matches the assumptions about the goal's family among `variables`. `None` if one covers it.
    pub(super) fn try_assumptions(&mut self, variables: &[u32]) -> Option<()> {
        let (mark, mut pool, mut heads) =
            (self.unifier.mark(), Pool::new(self.unifier), Vec::new());
        for &variable in variables {
            if self.unifier.instance(variable).is_some()
                && let rule = self.unifier.classifier(variable)
                && self.unifier.store.head_family(rule) == Some(self.goal.family)
            {
                heads.push(pool.head_of(self.unifier, rule, &self.goal.matched));
            }
        }
        if heads.is_empty() {
            return Some(());
        }
        let open = self.open_among(&Vec::from_iter(&heads)).map(drop);
        self.unifier.undo(mark);
        open
    }

    /// The assumptions about the parameters that are the goal's arguments, where their blocks are
    /// long. One of them mostly covers the goal, and then the rest of the block need not be read.
    pub(super) fn likely_assumptions(&mut self) -> Vec<u32> {
        let mut likely = Vec::new();
        for subject in Arguments::from_iter(self.goal.subjects()) {
            let subject = self.unifier.head_normal(self.unifier.store.body(subject));
            if let Node::App(Head::Free(parameter), _) = self.unifier.store.node(subject)
                && let Some(instance) = self.unifier.instance(parameter)
                && instance.parameters().len() >= PathIndex::WORTHWHILE
            {
                let levels = self.neighbours_in(instance).get(&(parameter - instance.first));
                likely.extend(levels.into_iter().flatten().map(|level| instance.first + level));
            }
        }
        likely
    }

    fn neighbours_in(&mut self, Instance { block, .. }: Instance) -> &Map<u32, Vec<u32>> {
        let (store, family) = (&self.unifier.store, self.goal.family);
        self.neighbours.entry(block).or_insert_with(|| {
            let mut neighbours = Map::<_, Vec<_>>::default();
            for (binder, level) in store.telescope(block.context).0.into_iter().zip(0..) {
                let (own, head) = store.telescope(binder.domain);
                let arguments =
                    store.indices(head).iter().filter(|_| store.head_family(head) == Some(family));
                for &argument in arguments {
                    let (mut term, mut depth) = (argument, level + own.len() as u32);
                    while let Node::Lam(_, body) = store.node(term) {
                        (term, depth) = (body, depth + 1);
                    }
                    if let Node::App(Head::Bound(index), _) = store.node(term) {
                        neighbours.entry(depth - 1 - index).or_default().push(level);
                    }
                }
            }
            neighbours
        })
    }
}
