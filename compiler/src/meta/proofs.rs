//! The theorems that the prover has proved, as the signature grows.
//!
//! `%prove` freezes nothing, so its `%worlds` and `%total` are only *tried*: claimed, checked and
//! withdrawn. They are tried again when what they rest on has changed, and the proof *lapses* if they
//! then fail. They are claimed for good when a directive of the user's comes to rest on them.

use std::sync::Arc;

use super::clause::Part;
use super::families::Families;
use super::fault::{Checked, Fault};
use super::termination::Claim;
use super::theory::{Order, Snapshot, Theory, World};
use super::{Checker, Directive, totality};
use crate::hash::Set;
use crate::lf::{ConstId, History, Moment, Standing, Store};
use crate::source::{Diagnostic, Span};
use crate::stack::deeper;
use crate::syntax::ast::{Declaration, DeclarationKind, Meta, Termination};

/// What is to be claimed of the clauses of one `%prove`.
#[derive(Debug)]
pub(crate) struct Proof {
    /// Those that the directive names. The other families are auxiliary.
    pub(crate) theorems: Vec<ConstId>,
    /// The families and orders of each `%total`, in turn.
    pub(crate) inductions: Vec<Vec<(ConstId, Order)>>,
    pub(crate) world: World,
    /// Whether the prover may use it.
    pub(crate) is_lemma: bool,
    pub(crate) span: Span,
}

impl Proof {
    pub(super) fn members(&self) -> impl Iterator<Item = &(ConstId, Order)> {
        self.inductions.iter().flatten()
    }
}

impl<'t> Snapshot<'t> {
    pub(super) fn proof(self, family: ConstId) -> Option<&'t Arc<Proof>> {
        self.theory.proofs.newest(family, self.moment)?.as_ref()
    }

    /// Each proof that has not lapsed, oldest first, with the moment that it was last tried.
    fn proofs(self) -> Vec<(Moment, &'t Arc<Proof>)> {
        let mut seen = Set::default();
        let families = self.theory.proofs.iter().map(|it| it.0).filter(|&it| seen.insert(it));
        let newest = |family| {
            let (moment, proof) = self.theory.proofs.dated(family, self.moment).next()?;
            Some((moment, proof.as_ref().filter(|it| it.theorems[0] == family)?))
        };
        families.filter_map(newest).collect()
    }

    pub(super) fn proved_lemmas(self) -> impl Iterator<Item = ConstId> {
        let proofs = self.proofs().into_iter().filter(|it| it.1.is_lemma);
        proofs.flat_map(move |(_, proof)| {
            proof
                .theorems
                .iter()
                .copied()
                .filter(move |&it| self.is_total(it) || !self.has_claims(proof))
        })
    }

    /// Whether one of a proof's families has a world or an order.
    fn has_claims(self, proof: &Proof) -> bool {
        let Theory { worlds, measures, .. } = self.theory;
        proof.members().any(|it| worlds.current(it.0).is_some() || measures.current(it.0).is_some())
    }

    /// The families that `%assert` claims, and that nothing else proves.
    pub(super) fn asserted(self) -> impl Iterator<Item = ConstId> {
        let mut seen = Set::default();
        let families = self
            .signature
            .verdicts
            .iter()
            .filter(move |it| it.1 < self.moment)
            .filter_map(|it| it.0);
        families.filter(move |&it| self.is_asserted(it) && seen.insert(it))
    }

    fn is_asserted(self, family: ConstId) -> bool {
        let verdict = self.signature.verdicts.newest(Some(family), self.moment);
        verdict.is_some_and(|it| it.standing == Standing::Trusted)
            && !self.is_total(family)
            && self.proof(family).is_none()
    }

    /// The contexts in which a proof may call a lemma.
    pub(super) fn lemma_world(self, family: ConstId) -> World {
        let stated = || self.theory.statements.newest(family, self.moment).map(|it| &it.world);
        let world = self
            .theory
            .worlds
            .newest(family, self.moment)
            .or(self.proof(family).map(|it| &it.world));
        world.or_else(stated).cloned().unwrap_or_else(|| World::new(Vec::new().into()))
    }

    /// Whether anything that the checks of a proof read is newer than `moment`.
    fn has_changed(self, proof: &Proof, moment: Moment) -> bool {
        fn is_newer<T>(history: &History<T>, family: ConstId, moment: Moment) -> bool {
            history.of(family).last().is_some_and(|it| it.0 > moment)
        }
        let (theory, below) = (self.theory, self.below_all(&proof.theorems));
        below.common(&below).into_iter().any(|family| {
            let constants =
                self.aliases(family).flat_map(|it| [Some(it), self.clauses(it).last().copied()]);
            constants.flatten().any(|it| self.signature.constant(it).moment > moment)
                || is_newer(&theory.subordination.below, family, moment)
                || is_newer(&theory.modes, family, moment)
                || is_newer(&theory.worlds, family, moment)
                || is_newer(&theory.proofs, family, moment)
        })
    }

    fn below_all(self, families: &[ConstId]) -> Families {
        self.theory.subordination.explore_all(families.to_vec(), self.moment)
    }
}

impl Checker<'_> {
    /// Tries each proof again that may have ceased to hold, and gives a warning for each that has.
    pub fn review_proofs(&mut self) -> Vec<Diagnostic> {
        let mut warnings = Vec::new();
        while let lapsed = self.review_once()
            && !lapsed.is_empty()
        {
            warnings.extend(lapsed);
        }
        warnings
    }

    fn review_once(&mut self) -> Vec<Diagnostic> {
        let mut warnings = Vec::new();
        for (moment, proof) in self.open_proofs() {
            self.catch_up(self.signature.constants().len());
            if !self.snapshot().has_changed(&proof, moment) {
                continue;
            }
            let mut directive = self.begin_at("%prove", proof.span);
            let Err(fault) = directive.check_proof(&proof) else {
                directive.record_proof(&proof);
                continue;
            };
            for &family in &proof.theorems {
                directive.theory.proofs.record(family, directive.moment, None);
                directive.signature.demote(
                    family,
                    Standing::Unproved,
                    directive.moment,
                    proof.span,
                );
            }
            let name = directive.snapshot().name(proof.theorems[0]);
            let fault = fault.because(format!(
                "the proof of `{name}` no longer holds, so it counts as unproved"
            ));
            let advice = "move this directive below the declarations that the theorem is about";
            warnings.push(self.warning(*fault.with_note(advice).at(proof.span), proof.span));
        }
        warnings
    }

    /// Claims for good the proofs that a directive may rest on. The warnings are those of a review.
    pub fn settle_proofs(&mut self, declaration: &Declaration<'_>) -> Vec<Diagnostic> {
        let patterns = match declaration.kind {
            DeclarationKind::Meta(
                Meta::Worlds { patterns, .. }
                | Meta::Reduces { patterns, .. }
                | Meta::Total(Termination { patterns, .. })
                | Meta::Terminates(Termination { patterns, .. }),
            ) if self.theory.proofs.iter().len() > 0 => patterns,
            _ => return Vec::new(),
        };
        self.catch_up(self.signature.constants().len());
        let named = Vec::from_iter(
            patterns.iter().flat_map(|it| crate::elaborate::lookup(self.signature, &it.family)),
        );
        let below = self.snapshot().below_all(&named);
        // A family has one world, and the user's goes first.
        let gives_world = matches!(declaration.kind, DeclarationKind::Meta(Meta::Worlds { .. }));
        let is_needed = |proof: &Proof| {
            proof.theorems.iter().any(|&it| below.contains(it))
                && !(gives_world && proof.theorems.iter().any(|it| named.contains(it)))
        };
        if !self.open_proofs().iter().any(|it| is_needed(&it.1)) {
            return Vec::new();
        }
        let warnings = self.review_proofs();
        for (_, proof) in self.open_proofs().into_iter().filter(|it| is_needed(&it.1)) {
            let mut directive = self.begin_at("%prove", proof.span);
            if directive.assume_proof(&proof) {
                directive.freeze(&proof.theorems);
            }
        }
        warnings
    }

    /// Those that are not claimed for good.
    fn open_proofs(&self) -> Vec<(Moment, Arc<Proof>)> {
        let snapshot = self.snapshot();
        let proofs = snapshot.proofs().into_iter();
        proofs
            .filter(|it| !it.1.theorems.iter().all(|&it| snapshot.is_total(it)))
            .map(|it| (it.0, it.1.clone()))
            .collect()
    }
}

impl Directive<'_> {
    pub(super) fn record_proof(&mut self, proof: &Arc<Proof>) {
        proof
            .theorems
            .iter()
            .for_each(|&it| self.theory.proofs.record(it, self.moment, Some(proof.clone())));
    }

    /// Tries the claims of a proof. Its lemmas must have been reviewed.
    pub(super) fn check_proof(&mut self, proof: &Proof) -> Checked {
        self.moment = self.signature.advance();
        let (start, open) = (self.moment, self.theory.obligations.len());
        let outcome = self.claim_proof(proof).and_then(|()| {
            let snapshot = self.snapshot();
            let mut obligations = self.theory.obligations[open..].iter();
            obligations
                .try_for_each(|it| (it.check)(Snapshot { moment: it.moment, ..snapshot }))?;
            let unproved =
                proof.theorems.iter().find(|&&it| !totality::proves_statement(snapshot, it));
            unproved.map_or(Ok(()), |&it| {
                Err(Fault::new(format!(
                    "`{}` has another mode or world than its `%theorem`",
                    snapshot.name(it)
                )))
            })
        });
        self.theory.rollback_claims(start);
        self.moment = self.signature.advance();
        outcome
    }

    /// Makes the claims of a proof, and leaves their obligations.
    fn claim_proof(&mut self, proof: &Proof) -> Checked {
        let families = Vec::from_iter(proof.members().map(|it| it.0));
        let snapshot = self.snapshot();
        let callees = Vec::from_iter(families.iter().flat_map(|&it| snapshot.called(it, |_| true)));
        let assumed = proof.world.iter().flat_map(|it| it.reading.whole().descendants());
        let store = Store::new(snapshot.signature);
        let premises =
            assumed.filter(|it| it.part() == Part::Premise).map(|it| it.atom(&store).family);
        for lemma in
            Vec::from_iter(callees.into_iter().chain(premises).filter(|it| !families.contains(it)))
        {
            if let Some(proof) = self.snapshot().proof(lemma).cloned() {
                deeper(|| self.assume_proof(&proof));
            } else if self.snapshot().is_asserted(lemma) {
                self.theory.worlds.record(lemma, self.moment, self.snapshot().lemma_world(lemma));
                self.record_orders(&[(lemma, Order::Lexicographic(Vec::new()))], Claim::Total);
                self.theory.totals.record(lemma, self.moment, ());
                self.moment = self.signature.advance();
            }
        }
        self.claim_worlds(&families, &proof.world);
        for induction in &proof.inductions {
            self.moment = self.signature.advance();
            self.record_orders(induction, Claim::Total);
            let families = Vec::from_iter(induction.iter().map(|it| it.0));
            families.iter().for_each(|&it| self.theory.totals.record(it, self.moment, ()));
            self.oblige_orders(&families, Claim::Total);
            for (family, order) in induction {
                totality::check_statement(self.snapshot(), *family)?;
                totality::check_order(self.snapshot(), *family, order)?;
                self.oblige_coverage(*family, false);
            }
            self.oblige_rules(&families);
        }
        self.moment = self.signature.advance();
        Ok(())
    }

    /// Makes the claims of a proof that has been reviewed, unless its families have claims already.
    fn assume_proof(&mut self, proof: &Proof) -> bool {
        let (start, open) = (self.moment, self.theory.obligations.len());
        let is_made = !self.snapshot().has_claims(proof)
            && self.claim_proof(proof).inspect_err(|_| self.theory.rollback_claims(start)).is_ok();
        self.theory.obligations.truncate(open);
        is_made
    }
}
