//! `%prove` and `%establish`: what they ask for, and the attempt at it.

use std::sync::Arc;

use super::installation::Draft;
use super::{Prover, Theorem};
use crate::lf::{ConstId, Effort, Signature, Standing, Supervisor};
use crate::meta::coverage::{Missing, Skeleton};
use crate::meta::fault::{Checked, Fault};
use crate::meta::theory::{Block, Order, Snapshot, Theory, World};
use crate::meta::{Checker, Directive};
use crate::source::{Diagnostic, Severity, Span};
use crate::syntax::ast::{Declaration, DeclarationKind, Mode, Prove};
use crate::unify::Unifier;

/// The effort for one directive.
const EFFORT: u64 = 1 << 23;
/// This stops a single step that runs away.
const LIMIT: Effort = Effort { steps: 1 << 30, terms: 1 << 23 };
/// No search gets this deep.
const GREATEST_HEIGHT: u64 = 1 << 8;

/// Theorems to prove by one induction.
pub struct Conjecture {
    pub(super) group: Vec<(Theorem, Order)>,
    height: u32,
    /// Whether later proofs may use them.
    pub(super) is_lemma: bool,
    pub(super) keyword: &'static str,
    pub(super) span: Span,
}

/// What the prover came to. It has not been checked.
pub struct Attempt {
    pub(super) outcome: Checked<Draft>,
    /// How many rules it tried.
    pub steps: u64,
}

impl Checker<'_> {
    /// What a `%prove` or `%establish` that has been taken in leaves to be proved, if anything. The
    /// error is a warning that says why it cannot be attempted.
    pub fn conjecture(
        &mut self,
        declaration: &Declaration<'_>,
    ) -> Result<Option<Conjecture>, Diagnostic> {
        let (DeclarationKind::Prove(prove) | DeclarationKind::Establish(prove)) = &declaration.kind
        else {
            return Ok(None);
        };
        let is_lemma = matches!(declaration.kind, DeclarationKind::Prove(_));
        let outcome = self.begin(declaration).conjecture(prove, is_lemma);
        outcome.map_err(|fault| self.warning(*fault, declaration.span))
    }

    pub(in crate::meta) fn warning(&self, fault: Fault, span: Span) -> Diagnostic {
        Diagnostic {
            severity: Severity::Warning,
            ..fault.diagnostic(self.signature, self.sources, span)
        }
    }
}

impl Directive<'_> {
    fn conjecture(&mut self, prove: &Prove<'_>, is_lemma: bool) -> Checked<Option<Conjecture>> {
        let families = self.families(prove.induction.patterns)?;
        let snapshot = self.snapshot();
        if families.iter().all(|&it| snapshot.is_total(it) || snapshot.proof(it).is_some()) {
            return Ok(None);
        }
        for &family in &families {
            if self.signature.verdicts.current(Some(family)).is_none() {
                self.conclude(family, Standing::Unproved);
            }
        }
        let snapshot = self.snapshot();
        let unproved = |fault: Box<Fault>| fault.because(not_proved(snapshot, &families));
        let orders = self.orders(&prove.induction).map_err(unproved)?;
        let mut blocks = Vec::<Arc<Block>>::new();
        for statement in
            families.iter().filter_map(|&it| snapshot.theory.statements.newest(it, snapshot.moment))
        {
            for block in statement.world.iter() {
                if blocks.iter().all(|it| it.context != block.context) {
                    blocks.push(block.clone());
                }
            }
        }
        let world = World::new(blocks.into());
        let theorem = |&family: &ConstId| {
            let name = snapshot.name(family);
            if families.iter().filter(|&&it| it == family).count() > 1 {
                return Err(Fault::new(format!("`{name}` has two call patterns")));
            } else if snapshot.is_frozen(family) {
                return Err(snapshot.frozen_fault(
                    family,
                    format!("`{name}` is frozen, so it can get no clauses"),
                ));
            }
            let modes = snapshot.modes(family).filter(|it| !it.contains(&Mode::Unrestricted));
            let modes =
                modes.ok_or_else(|| Fault::new(format!("`{name}` has an argument of mode `*`")))?;
            Ok(Theorem { family, modes: modes.clone(), world: world.clone() })
        };
        let theorems =
            families.iter().map(theorem).collect::<Checked<Vec<_>>>().map_err(unproved)?;
        Ok(Some(Conjecture {
            group: theorems.into_iter().zip(orders).collect(),
            height: prove.depth.min(GREATEST_HEIGHT) as u32,
            is_lemma,
            keyword: self.keyword,
            span: self.span,
        }))
    }
}

pub(super) fn not_proved(snapshot: Snapshot<'_>, families: &[ConstId]) -> String {
    let names = Vec::from_iter(families.iter().map(|&it| format!("`{}`", snapshot.name(it))));
    format!("{} {} not proved", names.join(" and "), if names.len() == 1 { "is" } else { "are" })
}

impl Conjecture {
    pub fn families(&self) -> Vec<ConstId> {
        self.group.iter().map(|it| it.0.family).collect()
    }

    /// Searches for a proof, for at most so many steps and while the supervisor lets it.
    pub fn attempt(
        &self,
        signature: &Signature,
        theory: &Theory,
        most_steps: u64,
        supervisor: Supervisor,
    ) -> Attempt {
        let snapshot = Snapshot { signature, theory, moment: signature.now };
        let mut unifier = Unifier::new(signature, LIMIT);
        unifier.store.supervise(supervisor);
        let mut prover = Prover::new(snapshot, unifier, self.group.clone(), self.height, true);
        (prover.most_tries, prover.deadline) = (most_steps, EFFORT);
        let mut open = Missing::default();
        let unproved =
            (0..self.group.len()).filter(|&it| !prover.prove_whole(it, &mut open)).last();
        let steps = prover.tries;
        let outcome = match unproved {
            None if !prover.unifier.is_exhausted() => Ok(prover.into_draft()),
            _ => Err(self.failure(snapshot, open, self.group[unproved.unwrap_or(0)].0.family)),
        };
        Attempt { outcome, steps }
    }

    fn failure(&self, snapshot: Snapshot<'_>, open: Missing, family: ConstId) -> Box<Fault> {
        let message = not_proved(snapshot, &self.families());
        let listed =
            open.report(|cases| format!("{message}: {cases} open"), |head| format!("- : {head}."));
        let fault = listed.err().unwrap_or_else(|| Fault::new(message));
        fault
            .with_note("a lemma, another order or a greater bound may help")
            .with_note(snapshot.falsify_hint(family))
    }
}

impl Prover<'_> {
    /// Finds the clauses of a theorem, or adds its open cases.
    fn prove_whole(&mut self, theorem: usize, open: &mut Missing) -> bool {
        let (snapshot, family, mark) =
            (self.snapshot, self.group[theorem].0.family, self.unifier.mark());
        let (arguments, _) =
            self.unifier.instantiate(snapshot.signature.constant(family).classifier);
        let case = self.case(theorem, &Vec::from_iter(mark.first_variable()..self.unifier.count()));
        let (skeleton, mut own) = (
            Skeleton { snapshot, family, locals: &[], arguments: &arguments, undecided: None },
            Missing::default(),
        );
        let proof =
            self.prove_theorem(&case, &mut |this| own.push(skeleton.print(&mut this.unifier)));
        let is_proved = proof.map(|it| self.settle_theorem(&case, it)).is_some();
        if !is_proved {
            open.append(own);
        }
        self.unifier.undo(mark);
        is_proved
    }
}
