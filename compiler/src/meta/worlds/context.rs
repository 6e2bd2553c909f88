//! Whether a sequence of assumptions is made of a world's blocks.

use std::iter::successors;
use std::sync::Arc;

use super::matching::{Extension, Instance, Matcher};
use crate::lf::Binder;
use crate::meta::families::Families;
use crate::meta::inhabitation::Inhabitants;
use crate::meta::theory::{Block, Snapshot, World};

/// The contexts that one family may be called in.
pub(super) struct Contexts<'c, 't> {
    pub(super) snapshot: Snapshot<'t>,
    pub(super) world: &'t World,
    /// The families whose assumptions can matter to it.
    pub(super) relevant: &'c Families,
}

/// Why assumptions are no context of a world.
pub(super) struct Misfit<'t> {
    /// That of the relevant assumption after the longest run of whole blocks.
    pub(super) position: usize,
    /// A block that matched, and the position of a `some` variable that was left without a value.
    pub(super) uninhabited: Option<(&'t Block, usize)>,
}

impl<'t> Contexts<'_, 't> {
    /// The blocks of another world that are no contexts of this one.
    pub(super) fn misfits<'o>(
        &self,
        matcher: &mut Matcher<'_>,
        other: &'o World,
    ) -> impl Iterator<Item = (&'o Block, Misfit<'t>)> {
        let is_foreign = |block: &&Arc<Block>| !self.world.has(self.snapshot.signature, block);
        let other = if Arc::ptr_eq(self.world, other) { &[][..] } else { other };
        other.iter().filter(is_foreign).filter_map(|block| {
            let ((binders, _), some) =
                (matcher.unifier.store.telescope(block.context), block.some as usize);
            Some((&**block, self.admits(matcher, some, &binders[some..]).err()?))
        })
    }

    /// Checks `assumptions`, which come after `base` other binders, and gives the position at which
    /// each block starts, or each assumption that is passed over between blocks.
    pub(super) fn admits(
        &self,
        matcher: &mut Matcher<'_>,
        base: usize,
        assumptions: &[Binder],
    ) -> Result<Vec<usize>, Misfit<'t>> {
        let extension = Extension { base, assumptions, relevant: self.relevant };
        let Some(last) = (0..assumptions.len()).rfind(|&it| matcher.is_relevant(extension, it))
        else {
            return Ok(Vec::new());
        };
        // For each position at which a run of whole blocks ends, where the last of them starts.
        let mut starts = vec![None; last + 1];
        let (mut reached, mut uninhabited) = (0, None);
        let candidates = self.world.candidates(&matcher.unifier.store, assumptions);
        for start in 0..=last {
            if start > 0 && starts[start].is_none() {
                continue;
            }
            reached = start;
            if !matcher.is_relevant(extension, start) {
                starts[start + 1] = Some(start);
            }
            for &block in &candidates {
                let Some(Instance { end, has_value }) = matcher.instance(block, extension, start)
                else {
                    continue;
                };
                match self.variable_without_value(block, &has_value) {
                    Some(variable) => uninhabited = Some((block, variable)),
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
    fn variable_without_value(&self, block: &Block, has_value: &[bool]) -> Option<usize> {
        has_value.iter().find(|&&it| !it)?;
        let binders = block.reading.whole().binders().take(has_value.len());
        Inhabitants::first_missing_of(self.snapshot, binders.map(|it| it.binder()), |it| {
            has_value[it]
        })
    }
}
