//! Whether a sequence of assumptions is made of a world's blocks.

use std::iter::successors;
use std::sync::Arc;

use super::matching::{Instance, RIGID};
use crate::lf::{Arguments, Binder, Head, Store, Term};
use crate::meta::families::Families;
use crate::meta::inhabitation::{Status, first_uninhabited};
use crate::meta::theory::{Block, Snapshot, World};

/// The contexts that one family may be called in.
pub(super) struct Habitat<'h, 't> {
    pub(super) snapshot: Snapshot<'t>,
    pub(super) world: &'t World,
    /// An assumption of any other family cannot matter, and may be passed over.
    pub(super) relevant: &'h Families,
}

/// Why assumptions are no context of a world.
pub(super) struct Misfit<'t> {
    /// That of the relevant assumption after the longest run of whole blocks.
    pub(super) position: usize,
    /// A block that matched, and the position of a `some` variable that was left without a value.
    pub(super) uninhabited: Option<(&'t Block, usize)>,
}

/// Assumptions as closed types, the first of which is at level `base`.
struct Extension {
    base: usize,
    types: Vec<Term>,
    /// The variable at each level, those before `base` included.
    variables: Vec<Term>,
}

impl<'t> Habitat<'_, 't> {
    /// The blocks of another world that are no contexts of this one.
    pub(super) fn misfits<'o>(
        &self,
        store: &mut Store<'_>,
        other: &'o World,
    ) -> impl Iterator<Item = (&'o Block, Misfit<'t>)> {
        let is_foreign =
            |block: &&Arc<Block>| !self.world.iter().any(|own| Arc::ptr_eq(own, block));
        other.iter().filter(is_foreign).filter_map(|block| {
            let ((binders, _), some) = (store.telescope(block.context), block.some as usize);
            Some((&**block, self.admits(store, some, &binders[some..]).err()?))
        })
    }

    /// Checks `assumptions`, which come after `base` other binders, and gives the position at which
    /// each block starts, or each assumption that is passed over between blocks.
    pub(super) fn admits(
        &self,
        store: &mut Store<'_>,
        base: usize,
        assumptions: &[Binder],
    ) -> Result<Vec<usize>, Misfit<'t>> {
        let Some(last) = assumptions.iter().rposition(|it| self.is_relevant(store, it.domain))
        else {
            return Ok(Vec::new());
        };
        let levels = 0..(base + assumptions.len()) as u32;
        let variables: Vec<_> =
            levels.map(|level| store.app(Head::Free(RIGID + level), &[])).collect();
        let close =
            |(binder, level): (&Binder, _)| store.instantiate(binder.domain, &variables[..level]);
        let types = assumptions.iter().zip(base..).map(close).collect();
        let extension = Extension { base, types, variables };
        // For each position at which a run of whole blocks ends, where the last of them starts.
        let mut starts = vec![None; last + 1];
        let (mut reached, mut uninhabited) = (0, None);
        for start in 0..=last {
            if start > 0 && starts[start].is_none() {
                continue;
            }
            reached = start;
            if !self.is_relevant(store, extension.types[start]) {
                starts[start + 1] = Some(start);
            }
            for block in self.world.iter() {
                let Some((end, instance)) = self.instance(store, block, &extension, start) else {
                    continue;
                };
                match self.variable_without_value(store, block, &instance) {
                    Some(variable) => uninhabited = Some((&**block, variable)),
                    None if end > last => {
                        let mut run: Vec<_> = successors(Some(start), |&it| starts[it]).collect();
                        run.reverse();
                        return Ok(run);
                    }
                    None if end > start => starts[end] = Some(start),
                    None => {}
                }
            }
        }
        Err(Misfit { position: reached, uninhabited })
    }

    /// Coverage takes each `some` variable to have a value, so one that matching left open needs
    /// an inhabitant.
    fn variable_without_value(
        &self,
        store: &Store<'_>,
        block: &Block,
        instance: &Instance,
    ) -> Option<usize> {
        (0..block.some as usize).find(|&variable| !instance.has_value(variable))?;
        let status = |it| if instance.has_value(it) { Status::Given } else { Status::Wanted };
        let binders = store.telescope(block.context).0.into_iter();
        let context: Vec<_> = binders.zip((0..block.some as usize).map(status)).collect();
        first_uninhabited(self.snapshot, &context)
    }

    fn is_relevant(&self, store: &Store<'_>, classifier: Term) -> bool {
        store.target_family(classifier).is_none_or(|family| self.relevant.contains(family))
    }

    /// The instance of `block` that begins at `start`, if there is one, after where it ends.
    fn instance(
        &self,
        store: &mut Store<'_>,
        block: &Block,
        extension: &Extension,
        start: usize,
    ) -> Option<(usize, Instance)> {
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
        instance.settle(store).then_some((next, instance))
    }
}
