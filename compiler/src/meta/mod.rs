//! The checks that make a logic program a proof: modes, worlds, termination and coverage.
//!
//! A directive records its claim in the [`Theory`] and leaves *obligations*. Each obligation looks
//! only at what came before its directive, so they can be discharged later, in parallel. Where a
//! check cannot decide, it rejects.

mod clause;
mod coverage;
#[cfg(test)]
mod domain_tests;
mod elf;
mod excerpt;
mod families;
mod fault;
#[cfg(test)]
mod fixture;
mod foreign;
mod grammar;
mod inhabitation;
mod listing;
mod locate;
mod missing;
mod modes;
mod obligations;
mod proofs;
mod prover;
mod subordination;
mod termination;
mod theory;
mod tolerance;
mod totality;
mod uniqueness;
mod withdrawal;
mod worlds;

use std::sync::Arc;

use self::fault::{Checked, Fault};
use self::modes::Demand;
pub(crate) use self::proofs::Proof;
pub use self::prover::{Attempt, Conjecture};
pub(crate) use self::subordination::Freezing;
pub(crate) use self::termination::Claim;
use self::theory::Snapshot;
pub use self::theory::Theory;
pub(crate) use self::theory::{
    Block, Measure, Modes, Order, Reduction, Retained, Statement, World,
};
use crate::lf::{Builtin, ConstId, Constant, Moment, Role, Signature, Standing, Store, Verdict};
use crate::source::{Diagnostic, Sources, Span};
use crate::syntax::ast::{
    CallPattern, Declaration, DeclarationKind, Identifier, Meta, Prove, Termination,
};

/// Brings a [`Theory`] up to date with its signature, one declaration at a time. A declaration that
/// is at fault leaves its traces in both, until they are rolled back.
pub struct Checker<'c> {
    signature: &'c mut Signature,
    theory: &'c mut Theory,
    sources: &'c Sources,
}

/// A directive being taken in.
struct Directive<'d> {
    signature: &'d mut Signature,
    theory: &'d mut Theory,
    keyword: &'static str,
    moment: Moment,
    span: Span,
}

impl<'c> Checker<'c> {
    pub fn new(signature: &'c mut Signature, theory: &'c mut Theory, sources: &'c Sources) -> Self {
        Self { signature, theory, sources }
    }

    /// Takes in the first `count` constants where they arrived unchecked: from a `%solve`, or with
    /// the checks off.
    fn catch_up(&mut self, count: usize) {
        for id in (self.theory.constant_count()..count).map(|id| ConstId(id as u32)) {
            self.theory.take_in_constant(self.signature);
            if !self.signature.is_conclusion(id) {
                // What is already in the signature cannot be refused.
                let _ = subordination::admit(self.signature, self.theory, id);
            }
        }
    }

    /// Checks the constant that was just declared.
    pub fn constant(&mut self, id: ConstId) -> Result<(), Diagnostic> {
        self.catch_up(id.0 as usize);
        self.theory.take_in_constant(self.signature);
        let Constant { moment, span, .. } = *self.signature.constant(id);
        admit(Snapshot { signature: self.signature, theory: self.theory, moment }, id)
            .map(|()| self.make_way_for(id))
            .and_then(|()| subordination::admit(self.signature, self.theory, id))
            .map_err(|fault| fault.diagnostic(self.signature, self.sources, span))
    }

    /// Checks the modes of what a `%solve` has just defined, the constants from `first` on.
    pub fn solved(&mut self, first: ConstId) -> Result<(), Diagnostic> {
        let defined = first.0..self.signature.constants().len() as u32;
        self.catch_up(defined.end as usize);
        let (signature, theory) = (&*self.signature, &*self.theory);
        defined.map(ConstId).try_for_each(|id| {
            admit(Snapshot { signature, theory, moment: signature.now }, id).map_err(|fault| {
                fault.diagnostic(signature, self.sources, signature.constant(id).span)
            })
        })
    }

    /// Checks every claim that is still open, and gives the faults in the order of the source.
    /// Whatever was claimed from the first of them on is withdrawn.
    pub fn discharge(&mut self) -> Vec<Diagnostic> {
        let faults = obligations::discharge(self.signature, self.theory, self.sources);
        if let Some(&(moment, _)) = faults.first() {
            self.rollback_claims(moment);
        }
        faults.into_iter().map(|(_, diagnostic)| diagnostic).collect()
    }

    /// Withdraws the claims that are still open, and all after them.
    pub fn withdraw_open_claims(&mut self) {
        if let Some(first) = self.theory.obligations.first() {
            self.rollback_claims(first.moment);
        }
    }

    /// The constants that were declared since `moment` stay: no claim is needed to type them.
    pub fn rollback_claims(&mut self, moment: Moment) {
        self.theory.rollback_claims(moment);
        self.signature.verdicts.rollback(moment);
    }

    /// Takes in the directive under a `%trustme`, whose claim stands even if it is at fault. The
    /// fault is returned. No other claim may be open.
    pub fn trust(&mut self, declaration: &Declaration<'_>) -> Option<Diagnostic> {
        let (moment, span, standing) = (self.signature.now, declaration.span, Standing::Trusted);
        let immediate = self.directive(declaration).err();
        let deferred = obligations::discharge(self.signature, self.theory, self.sources);
        let fault = immediate.or(deferred.into_iter().map(|(_, diagnostic)| diagnostic).next())?;
        let mut families =
            Vec::from_iter(self.signature.verdicts.since(moment).map(|it| it.family));
        if families.is_empty() {
            families.push(None);
        }
        for family in families {
            self.signature.record_verdict(Verdict { family, standing, moment, span });
        }
        Some(fault)
    }

    /// Takes in a declaration unchecked. Its theorems count as skipped, and so do the earlier ones,
    /// which it may break.
    pub fn skip(&mut self, declaration: &Declaration<'_>) {
        let (signature, span) = (&mut *self.signature, declaration.span);
        let (moment, since) = (signature.advance(), self.theory.skipped.last().copied());
        self.theory.skipped.push(moment);
        let earlier =
            signature.verdicts.since(since.unwrap_or_default()).filter_map(|it| it.family);
        for family in Vec::from_iter(earlier) {
            signature.demote(family, Standing::Skipped, moment, span);
        }
        let (names, standing): (Vec<_>, _) = match &declaration.kind {
            DeclarationKind::Theorem(theorem) => (vec![theorem.name], Standing::Unproved),
            DeclarationKind::Meta(
                Meta::Total(Termination { patterns, .. }) | Meta::Assert(patterns),
            )
            | DeclarationKind::Prove(Prove { induction: Termination { patterns, .. }, .. })
            | DeclarationKind::Establish(Prove {
                induction: Termination { patterns, .. }, ..
            }) => (patterns.iter().map(|pattern| pattern.family).collect(), Standing::Skipped),
            DeclarationKind::Meta(Meta::Block { name, .. } | Meta::BlockUnion { name, .. }) => {
                let name = signature.qualify(name.text);
                return signature.give_to_block(name, moment);
            }
            _ => return,
        };
        for name in names {
            let family = signature.lookup(name.text).map(|id| signature.original(id));
            signature.record_verdict(Verdict { family, standing, moment, span });
        }
    }

    /// Takes in a directive. Its claim holds only once [`Checker::discharge`] has found no fault.
    pub fn directive(&mut self, declaration: &Declaration<'_>) -> Result<(), Diagnostic> {
        let (mut directive, span) = (self.begin(declaration), declaration.span);
        let outcome = match &declaration.kind {
            DeclarationKind::Meta(meta) => directive.claim(meta),
            DeclarationKind::Theorem(theorem) => directive.state_theorem(theorem),
            DeclarationKind::Static(clauses) => directive.withdraw_clauses(clauses),
            DeclarationKind::Closed(families) => directive.close(families),
            DeclarationKind::Prove(prove) | DeclarationKind::Establish(prove) => {
                directive.families(prove.induction.patterns).map(drop)
            }
            _ => Ok(()),
        };
        outcome.map_err(|fault| fault.diagnostic(self.signature, self.sources, span))
    }

    fn begin(&mut self, declaration: &Declaration<'_>) -> Directive<'_> {
        self.begin_at(declaration.kind.keyword().unwrap_or_default(), declaration.span)
    }

    fn begin_at(&mut self, keyword: &'static str, span: Span) -> Directive<'_> {
        self.catch_up(self.signature.constants().len());
        let moment = self.signature.advance();
        Directive { signature: self.signature, theory: self.theory, keyword, moment, span }
    }

    fn snapshot(&self) -> Snapshot<'_> {
        Snapshot { signature: self.signature, theory: self.theory, moment: self.signature.now }
    }
}

/// Holds a new object to the claims about its family. A frozen family can still get a `%clause`,
/// which changes its search and not its derivations.
fn admit(snapshot: Snapshot<'_>, id: ConstId) -> Checked {
    let Constant { role, definition, classifier, .. } = *snapshot.signature.constant(id);
    let Some(family) = Store::new(snapshot.signature).head_family(classifier) else {
        return Ok(());
    };
    if let (Some(Builtin::Primitive(primitive)), Role::Clause, None) =
        (snapshot.signature.builtin(family), role, snapshot.signature.builtin(id))
    {
        return Err(Fault::new(format!(
            "`{}` is built in, so it can get no clause",
            primitive.name()
        )));
    }
    if let Some(missing) = &snapshot.theory.missing {
        [family, snapshot.signature.declared_family(family)]
            .into_iter()
            .try_for_each(|it| missing.check_unclaimed(snapshot.signature, it))?;
    }
    if snapshot.modes(family).is_some() {
        modes::check_rule(snapshot, snapshot.clause(id)?, Demand::Groundness)?;
    }
    if role != Role::Clause || definition.is_none() {
        return Ok(());
    }
    let clause = snapshot.clause(id)?;
    (worlds::admit(snapshot, clause).and_then(|()| termination::admit(snapshot, clause))).map_err(
        |it| {
            it.with_note(format!(
            "this `%clause` would break what is claimed of `{}`; a plain definition breaks nothing",
            snapshot.name(family)
        ))
        },
    )
}

impl Directive<'_> {
    fn claim(&mut self, meta: &Meta<'_>) -> Checked {
        match *meta {
            Meta::Mode(specs) => self.declare_modes(specs),
            Meta::Block { name, block } => self.declare_block(&name, &block),
            Meta::BlockUnion { name, blocks } => self.declare_union(&name, blocks),
            Meta::Worlds { blocks, patterns } => self.declare_worlds(blocks, patterns),
            Meta::Covers(specs) => self.covers(specs),
            Meta::Freeze(names) => self.freeze_named(names),
            Meta::Thaw(names) => self.thaw(names),
            Meta::Subord(pairs) => self.subordinate(pairs),
            Meta::Terminates(termination) => self.terminates(&termination),
            Meta::Reduces { smaller, relation, larger, patterns } => {
                self.reduces(&smaller, relation, &larger, patterns)
            }
            Meta::Total(termination) => self.total(&termination),
            Meta::Assert(patterns) => self.assert(patterns),
            Meta::Unique(specs) => self.unique(specs),
        }
    }

    /// The theory with all that this directive has recorded so far.
    fn snapshot(&self) -> Snapshot<'_> {
        Snapshot { signature: self.signature, theory: self.theory, moment: self.moment }
    }

    /// Leaves a check for later. Of a directive's checks, only the first to fail is reported.
    fn oblige(&mut self, check: impl Fn(Snapshot<'_>) -> Checked + Send + Sync + 'static) {
        self.theory.obligations.push(obligations::Obligation {
            moment: self.moment,
            span: self.span,
            check: Arc::new(check),
        });
    }

    /// Records what becomes of a theorem if this directive's obligations are met.
    fn conclude(&mut self, family: ConstId, standing: Standing) {
        let verdict =
            Verdict { family: Some(family), standing, moment: self.moment, span: self.span };
        self.signature.record_verdict(verdict);
    }

    fn family(&self, name: &Identifier<'_>) -> Checked<ConstId> {
        let id = crate::elaborate::lookup(self.signature, name)?;
        if self.signature.constant(id).role != Role::Family {
            return Err(Fault::new(format!("`{}` is an object, not a type family", name.text))
                .at(name.span));
        }
        self.check_known(id, name.span)?;
        Ok(id)
    }

    /// A family that the directive claims something of.
    fn subject(&self, name: &Identifier<'_>) -> Checked<ConstId> {
        let family = self.family(name)?;
        self.check_claimable(family, name.span).map(|()| family)
    }

    fn check_claimable(&self, family: ConstId, span: Span) -> Checked {
        let (name, keyword) = (self.signature.name_of(family), self.keyword);
        if self.signature.shaped(family).is_some() {
            let message =
                format!("`{name}` is declared with a Σ-type, so it can have no `{keyword}`");
            let advice = "give the family an argument for each component of a pair";
            return Err(Fault::new(message).with_note(advice).at(span));
        } else if self.signature.builtin(family).is_none() {
            return Ok(());
        }
        let is_in_elf = matches!(self.signature.builtin(family), Some(Builtin::Primitive(_)));
        let owner = if is_in_elf { "Elf" } else { "a domain" };
        Err(Fault::new(format!("`{name}` belongs to {owner}, so it can have no `{keyword}`"))
            .with_note("a solver decides its goals, and a premise of it needs no declaration")
            .at(span))
    }

    fn families(&self, patterns: &[CallPattern<'_>]) -> Checked<Vec<ConstId>> {
        patterns.iter().map(|pattern| self.subject(&pattern.family)).collect()
    }
}
