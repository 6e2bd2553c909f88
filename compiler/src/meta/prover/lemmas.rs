//! The earlier theorems that a proof may appeal to.

use super::{Prover, Theorem};
use crate::lf::{ConstId, Store};
use crate::meta::families::Families;
use crate::meta::worlds::with_cases;
use crate::syntax::ast::Mode;

/// Of the families that have a `%total`, only the newest so many that bear on the theorem are used.
const MOST_TOTALS: usize = 32;

impl Prover<'_> {
    /// What `%prove` has proved or `%assert` claims, and then what has a `%total`.
    pub(super) fn usable_lemmas(&mut self) -> Vec<Theorem> {
        let snapshot = self.snapshot;
        let mut families = Vec::from_iter(snapshot.proved_lemmas());
        families.extend(snapshot.asserted().filter(|_| self.may_declare));
        let totals = self.relevant_totals();
        families.extend(Vec::from_iter(totals.into_iter().filter(|it| !families.contains(it))));
        let mut lemmas = Vec::from_iter(families.into_iter().filter_map(|family| {
            let modes = snapshot.modes(family).filter(|it| !it.contains(&Mode::Unrestricted))?;
            Some(Theorem { family, modes: modes.clone(), world: snapshot.lemma_world(family) })
        }));
        lemmas.retain(|lemma| {
            self.group.iter().all(|it| it.0.family != lemma.family) && self.can_call(lemma)
        });
        lemmas
    }

    /// Whether each context of the theorem is one of the lemma's, or can be made one.
    fn can_call(&mut self, lemma: &Theorem) -> bool {
        let (snapshot, world) = (self.snapshot, self.world().clone());
        let foreign = snapshot.misfits(&lemma.world, &snapshot.below(lemma.family), &world);
        foreign.into_iter().all(|block| {
            self.may_declare
                && with_cases(
                    snapshot,
                    &mut self.unifier,
                    block.context,
                    block.some,
                    lemma.family,
                    &lemma.world,
                )
                .is_some()
        })
    }

    /// Those that give a derivation or a contradiction, from inputs that the proof may come by.
    fn relevant_totals(&self) -> Vec<ConstId> {
        let (snapshot, store) = (self.snapshot, Store::new(self.snapshot.signature));
        let mut available = Families::default();
        self.group.iter().for_each(|it| available.absorb(&snapshot.below(it.0.family)));
        let totals = snapshot.theory.totals.iter().filter(|it| it.1 <= snapshot.moment);
        let (mut pending, mut relevant) = (Vec::from_iter(totals.map(|it| it.0)), Vec::new());
        // A second pass finds those that take what a later one gives.
        for _ in 0..2 {
            pending.retain(|&family| {
                let (binders, _) = store.telescope(snapshot.signature.constant(family).classifier);
                let modes = snapshot.modes(family).map_or(&[][..], |it| it);
                let of_mode = |mode| {
                    let arguments = binders.iter().zip(modes).filter(move |it| *it.1 == mode);
                    arguments.filter_map(|it| store.target_family(it.0.domain))
                };
                let is_relevant = of_mode(Mode::Input).all(|it| available.contains(it))
                    && of_mode(Mode::Output).any(|it| snapshot.is_judgment(it));
                if is_relevant {
                    of_mode(Mode::Output).for_each(|it| available.absorb(&snapshot.below(it)));
                    relevant.push(family);
                }
                !is_relevant
            });
        }
        relevant.sort_unstable();
        relevant.split_off(relevant.len().saturating_sub(MOST_TOTALS))
    }
}
