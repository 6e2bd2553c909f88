//! Whether a sequence of assumptions is made of a world's blocks.

use super::matching::{Instance, RIGID};
use crate::lf::{Arguments, Binder, Head, Store, Term};
use crate::meta::families::Families;
use crate::meta::theory::{Block, World};

/// The contexts that one family may be called in.
pub(super) struct Habitat<'h> {
    pub(super) world: &'h World,
    /// An assumption of any other family cannot matter, and may be passed over.
    pub(super) relevant: &'h Families,
}

/// Assumptions as closed types, the first of which is at level `base`.
struct Extension {
    base: usize,
    types: Vec<Term>,
    /// The variable at each level, those before `base` included.
    variables: Vec<Term>,
}

impl Habitat<'_> {
    /// Checks `assumptions`, which come after `base` other binders. The error is the position of
    /// the relevant assumption after the longest run of whole blocks.
    pub(super) fn admits(
        &self,
        store: &mut Store<'_>,
        base: usize,
        assumptions: &[Binder],
    ) -> Result<(), usize> {
        let Some(last) = assumptions.iter().rposition(|it| self.is_relevant(store, it.domain))
        else {
            return Ok(());
        };
        let levels = 0..(base + assumptions.len()) as u32;
        let variables: Vec<_> =
            levels.map(|level| store.app(Head::Free(RIGID + level), &[])).collect();
        let close =
            |(binder, level): (&Binder, _)| store.instantiate(binder.domain, &variables[..level]);
        let types = assumptions.iter().zip(base..).map(close).collect();
        let extension = Extension { base, types, variables };
        // The positions at which a run of whole blocks ends.
        let mut is_boundary = vec![false; last + 1];
        is_boundary[0] = true;
        for start in 0..=last {
            if !is_boundary[start] {
                continue;
            }
            for block in self.world.iter() {
                match self.end_of_instance(store, block, &extension, start) {
                    Some(end) if end > last => return Ok(()),
                    Some(end) => is_boundary[end] = true,
                    None => {}
                }
            }
        }
        let reached = is_boundary.iter().rposition(|&is_boundary| is_boundary).unwrap_or(0);
        Err((reached..last)
            .find(|&it| self.is_relevant(store, extension.types[it]))
            .unwrap_or(last))
    }

    fn is_relevant(&self, store: &Store<'_>, classifier: Term) -> bool {
        store.target_family(classifier).is_none_or(|family| self.relevant.contains(family))
    }

    /// Where the instance of `block` that begins at `start` ends, if there is one.
    fn end_of_instance(
        &self,
        store: &mut Store<'_>,
        block: &Block,
        extension: &Extension,
        start: usize,
    ) -> Option<usize> {
        let (binders, _) = store.telescope(block.context);
        let (some, parameters) = binders.split_at(block.some as usize);
        let mut values: Arguments =
            (0..block.some).map(|it| store.app(Head::Free(it), &[])).collect();
        let classifiers = (some.iter().zip(0..))
            .map(|(it, count)| store.instantiate(it.domain, &values[..count]));
        let mut instance = Instance::new((extension.base + start) as u32, classifiers);
        let mut next = start;
        for parameter in parameters {
            let family = store.target_family(parameter.domain);
            loop {
                let assumption = *extension.types.get(next)?;
                next += 1;
                if store.target_family(assumption) == family {
                    let (pattern, mut attempt) =
                        (store.instantiate(parameter.domain, &values), instance.clone());
                    if attempt.matches(store, pattern, assumption) {
                        instance = attempt;
                        break;
                    }
                }
                if self.is_relevant(store, assumption) {
                    return None;
                }
            }
            values.push(extension.variables[extension.base + next - 1]);
        }
        instance.settle(store).then_some(next)
    }
}
