//! Declaring what the prover has found, and having it checked.

use std::sync::Arc;

use super::directive::{Attempt, Conjecture, not_proved};
use super::leaves::{Clause, Declaration};
use super::{Prover, text};
use crate::kernel;
use crate::lf::{
    Arena, Binder, ConstId, Constant, Name, Names, Node, Role, Signature, Standing, Store, Term,
};
use crate::meta::clause::too_large;
use crate::meta::fault::{Checked, Fault};
use crate::meta::proofs::Proof;
use crate::meta::theory::{Block, Order, Snapshot, World};
use crate::meta::worlds::with_cases;
use crate::meta::{Checker, Directive, subordination};
use crate::source::Diagnostic;
use crate::unify::Unifier;

/// A proof whose terms are not yet lasting.
pub(super) struct Draft {
    scratch: (Arena, Names),
    declarations: Vec<Declaration>,
    clauses: Vec<Clause>,
}

impl Prover<'_> {
    pub(super) fn into_draft(self) -> Draft {
        Draft {
            scratch: self.unifier.store.into_parts(),
            declarations: self.declarations,
            clauses: self.clauses,
        }
    }
}

impl Checker<'_> {
    /// Declares a proof if the kernel and the checks accept it, and gives its text if that is
    /// wanted. Otherwise nothing changes, and the error is a warning.
    pub fn accept(
        &mut self,
        conjecture: &Conjecture,
        attempt: Attempt,
        wants_text: bool,
    ) -> Result<Option<String>, Diagnostic> {
        let (start, span) = (self.signature.checkpoint(), conjecture.span);
        let draft = attempt.outcome.map_err(|fault| self.warning(*fault, span))?;
        let outcome = self.begin_at(conjecture.keyword, span).install(conjecture, draft);
        let snapshot =
            Snapshot { signature: self.signature, theory: self.theory, moment: self.signature.now };
        match outcome {
            Ok(proof) => Ok(wants_text.then(|| {
                text::proof(snapshot, &proof, ConstId(start.constants as u32))
                    .unwrap_or_else(|| "% The proof cannot be written as source.\n".to_owned())
            })),
            Err(fault) => {
                let message = not_proved(snapshot, &conjecture.families())
                    + ", since the checks reject what the prover found";
                let warning = self.warning(*fault.because(message).at(span), span);
                self.theory.rollback(start);
                self.signature.rollback(start);
                Err(warning)
            }
        }
    }
}

impl Directive<'_> {
    fn install(&mut self, conjecture: &Conjecture, draft: Draft) -> Checked<Arc<Proof>> {
        let Draft { scratch, declarations, mut clauses } = draft;
        let mut inductions = Vec::new();
        let mut callees = vec![Vec::new(); conjecture.group.len()];
        for Declaration { name, classifier, implicit, auxiliary } in declarations {
            let classifier = self.signature.adopt_named(&scratch, classifier);
            let family = self.declare(&name, classifier, implicit)?;
            let Some(auxiliary) = auxiliary else { continue };
            self.theory.modes.record(family, self.moment, auxiliary.modes);
            match auxiliary.induction {
                Some((theorem, order)) => callees[theorem].push((family, order)),
                None => inductions.push(vec![(family, Order::Lexicographic(Vec::new()))]),
            }
        }
        // A family may call one that is listed before it at the same size.
        let members = callees.into_iter().zip(&conjecture.group);
        inductions.push(
            members
                .flat_map(|(callees, it)| callees.into_iter().chain([(it.0.family, it.1.clone())]))
                .collect(),
        );

        clauses
            .iter_mut()
            .for_each(|it| it.classifier = self.signature.adopt_named(&scratch, it.classifier));
        let (theorems, stated) = (conjecture.families(), &conjecture.group[0].0.world);
        let block = |(place, block): (usize, &Arc<Block>)| {
            self.extend_block(block, place, &clauses, &theorems)
        };
        let world =
            World::new(stated.iter().enumerate().map(block).collect::<Checked<Vec<_>>>()?.into());
        let proof = Arc::new(Proof {
            theorems,
            inductions,
            world,
            is_lemma: conjecture.is_lemma,
            span: self.span,
        });
        for clause in clauses.iter().filter(|it| it.block.is_none()) {
            let classifier =
                self.build(|snapshot, unifier| assume_cases(snapshot, unifier, clause, &proof))?;
            self.declare(&clause.name, classifier, clause.variables)?;
        }
        self.check_proof(&proof)?;
        self.record_proof(&proof);
        proof.theorems.iter().for_each(|&family| self.conclude(family, Standing::Checked));
        Ok(proof)
    }

    /// Declares a constant under a new name, and takes it in as any other.
    fn declare(&mut self, name: &str, classifier: Term, implicit: usize) -> Checked<ConstId> {
        let role = if Store::new(self.signature).is_kind(classifier) {
            Role::Family
        } else {
            Role::Clause
        };
        let name = new_name(self.signature, name);
        let (implicit, moment, span) = (implicit as u32, self.signature.advance(), self.span);
        let id = self.signature.introduce(Constant {
            name,
            role,
            classifier,
            implicit,
            definition: None,
            moment,
            span,
        });
        self.moment = self.signature.advance();
        self.theory.take_in_constant(self.signature);
        kernel::check_constant(self.signature, id).map_err(|fault| Fault::new(fault.message))?;
        crate::meta::admit(self.snapshot(), id)?;
        subordination::admit(self.signature, self.theory, id).map(|()| id)
    }

    /// Builds a lasting term.
    fn build(
        &mut self,
        job: impl FnOnce(Snapshot<'_>, &mut Unifier<'_>) -> Option<Term>,
    ) -> Checked<Term> {
        let mut unifier = self.snapshot().unifier();
        let term = job(self.snapshot(), &mut unifier).filter(|_| !unifier.is_exhausted());
        let scratch = unifier.store.into_parts();
        let term = term.ok_or_else(|| Fault::new("no block has the cases that its lemmas need"))?;
        Ok(self.signature.adopt_named(&scratch, term))
    }

    /// A block of the statement, with the cases of its parameters: those of the lemmas, and then
    /// those among `clauses`.
    fn extend_block(
        &mut self,
        block: &Block,
        place: usize,
        clauses: &[Clause],
        theorems: &[ConstId],
    ) -> Checked<Arc<Block>> {
        let context = self.build(|snapshot, unifier| {
            let (binders, end) = unifier.store.telescope(block.context);
            let store = &mut unifier.store;
            let (values, mut body) = (store.variables_of(&binders), end);
            for clause in
                clauses.iter().filter(|it| it.block.is_some_and(|it| it.place == place)).rev()
            {
                let rule = store.under_binders(clause.classifier, binders.len());
                let (domain, name) = (store.instantiate(rule, &values), Some(store.name("case")));
                body = store.shift(body, 1);
                body = store.pi(Binder { name, domain }, body);
            }
            let context = binders.iter().rfold(body, |body, &binder| store.pi(binder, body));
            let heads = clauses.iter().flat_map(|it| store.telescope(it.classifier).0);
            let mut lemmas = Vec::from_iter(heads.filter_map(|it| store.head_family(it.domain)));
            lemmas.retain(|&it| {
                !theorems.contains(&it) && (snapshot.is_total(it) || snapshot.proof(it).is_some())
            });
            lemmas.sort_unstable();
            lemmas.dedup();
            // A later lemma has the cases of those that it calls, in an order of its own.
            Some(lemmas.into_iter().rfold(context, |context, lemma| {
                with_cases(
                    snapshot,
                    unifier,
                    context,
                    block.some,
                    lemma,
                    &snapshot.lemma_world(lemma),
                )
                .unwrap_or(context)
            }))
        })?;
        self.admit_context(context)?;
        let name = format!("{}/block{}", self.signature.base_name(theorems[0]), place + 1);
        let name = new_name(self.signature, &name);
        Block::new(self.signature, name, self.span, block.some, context)
            .map(Arc::new)
            .ok_or_else(|| too_large("a block"))
    }
}

/// A clause in which each inductive premise assumes the cases of its parameters.
fn assume_cases(
    snapshot: Snapshot<'_>,
    unifier: &mut Unifier<'_>,
    clause: &Clause,
    proof: &Proof,
) -> Option<Term> {
    let (mut binders, head) = unifier.store.telescope(clause.classifier);
    for position in clause.variables..binders.len() {
        let premise = binders[position].domain;
        let family = unifier.store.head_family(premise).filter(|it| proof.theorems.contains(it));
        let (Some(family), Node::Pi(..)) = (family, unifier.store.node(premise)) else { continue };
        let closed =
            binders[..position].iter().rfold(premise, |body, &it| unifier.store.pi(it, body));
        let closed = with_cases(snapshot, unifier, closed, position as u32, family, &proof.world)?;
        binders[position].domain = unifier.store.under_binders(closed, position);
    }
    Some(binders.into_iter().rfold(head, |body, binder| unifier.store.pi(binder, body)))
}

/// The wish, or the first like it that shadows nothing.
fn new_name(signature: &mut Signature, wish: &str) -> Name {
    let numbered = (1..).map(|number| format!("{wish}/{number}"));
    let mut names = [wish.to_owned()].into_iter().chain(numbered);
    let name = names.find(|it| signature.lookup(it).is_none() && !signature.is_block(it));
    signature.qualify(&name.unwrap_or_default())
}
