//! Checking the clauses of a family, with the assumptions inside them, against a claim.

use super::entail::{Comparison, Size};
use super::subterm::{Comparer, Quantifier};
use crate::lf::{Binder, ConstId, Head, Node, Spine, Term};
use crate::meta::fault::{Checked, Fault};
use crate::meta::locate::Site;
use crate::meta::theory::{Block, Order, Reduction, Scene};
use crate::stack::deeper;
use crate::syntax::ast::Relation;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::meta) enum Claim {
    Reduces,
    Terminates,
    /// It terminates, and calls only what is total.
    Total,
}

/// An atomic formula, with a value for each binder around it.
#[derive(Clone, Copy)]
struct Atom<'a> {
    family: ConstId,
    arguments: Spine,
    scope: &'a [Term],
}

struct Walk<'t> {
    scene: Scene<'t>,
    claim: Claim,
    /// The family that the claim is about.
    subject: ConstId,
    comparer: Comparer<'t>,
    /// What the premises solved so far guarantee.
    facts: Vec<Comparison>,
    /// The way to the formula in hand. A fault leaves it there.
    path: Vec<u32>,
}

/// Checks the clauses that the signature gives `family`.
pub(super) fn check_clauses(scene: Scene<'_>, family: ConstId, claim: Claim) -> Checked {
    let mut walk = Walk::new(scene, family, claim);
    for &clause in scene.clauses(family) {
        walk.comparer.variables.clear();
        walk.clause(scene.signature.constant(clause).classifier, &[]).map_err(|fault| {
            let path = std::mem::take(&mut walk.path);
            fault.in_clause(Site { clause, path, is_target: true, variable: None })
        })?;
    }
    Ok(())
}

/// Checks the clauses that the blocks of its world, if it has one, give `family`.
pub(super) fn check_world(scene: Scene<'_>, family: ConstId, claim: Claim) -> Checked {
    let Some(world) = scene.theory.worlds.newest(family, scene.moment) else { return Ok(()) };
    let mut walk = Walk::new(scene, family, claim);
    world.iter().try_for_each(|block| {
        walk.block(block).map_err(|fault| {
            let (block, family) = (scene.signature.names.spelling(block.name), scene.name(family));
            fault.with_note(format!("the clause is in block `{block}`, in the world of `{family}`"))
        })
    })
}

impl<'t> Walk<'t> {
    fn new(scene: Scene<'t>, subject: ConstId, claim: Claim) -> Self {
        let comparer = Comparer::new(scene);
        Self { scene, claim, subject, comparer, facts: Vec::new(), path: Vec::new() }
    }

    fn block(&mut self, block: &Block) -> Checked {
        let (binders, _) = self.comparer.store.telescope(block.context);
        let (some, parameters) = binders.split_at(block.some as usize);
        let scope = self.extend(&[], some, Quantifier::Variable);
        let scope = self.extend(&scope, parameters, Quantifier::Parameter);
        for (position, parameter) in (some.len()..).zip(parameters) {
            if self.comparer.store.target_family(parameter.domain) == Some(self.subject) {
                self.clause(parameter.domain, &scope[..position])?;
            }
        }
        Ok(())
    }

    fn extend(&mut self, scope: &[Term], binders: &[Binder], quantifier: Quantifier) -> Vec<Term> {
        let fresh = binders.iter().map(|&binder| self.comparer.fresh(binder, quantifier));
        scope.iter().copied().chain(fresh).collect()
    }

    fn atom<'a>(&self, formula: Term, scope: &'a [Term]) -> Checked<Atom<'a>> {
        match self.comparer.store.node(formula) {
            Node::App(Head::Const(family), arguments) => Ok(Atom { family, arguments, scope }),
            _ => Err(Fault::new("this is not a type")),
        }
    }

    fn clause(&mut self, formula: Term, outer: &[Term]) -> Checked {
        let (binders, target) = self.comparer.store.telescope(formula);
        let is_variable = self.comparer.store.used_binders(formula);
        let scope = self.extend(outer, &binders, Quantifier::Variable);
        let (head, known) = (self.atom(target, &scope)?, self.facts.len());
        // The premise nearest the head runs first.
        for position in (0..binders.len()).rev().filter(|&position| !is_variable[position]) {
            self.path.push(position as u32);
            deeper(|| {
                self.premise(binders[position].domain, &scope[..outer.len() + position], head)
            })?;
            self.path.pop();
        }
        if self.claim == Claim::Reduces {
            self.check_reduction(head)?;
        }
        self.facts.truncate(known);
        Ok(())
    }

    fn premise(&mut self, formula: Term, outer: &[Term], head: Atom<'_>) -> Checked {
        let (binders, target) = self.comparer.store.telescope(formula);
        if binders.is_empty() {
            return self.call(self.atom(target, outer)?, head, true);
        }
        let is_parameter = self.comparer.store.used_binders(formula);
        let scope = self.extend(outer, &binders, Quantifier::Parameter);
        for position in (0..binders.len()).filter(|&position| !is_parameter[position]) {
            self.path.push(position as u32);
            self.clause(binders[position].domain, &scope[..outer.len() + position])?;
            self.path.pop();
        }
        self.call(self.atom(target, &scope)?, head, !is_parameter.contains(&true))
    }

    /// Checks a call, and learns what it guarantees if that `outlives` the premise, as a fact about
    /// its parameters does not.
    fn call(&mut self, call: Atom<'_>, head: Atom<'_>, outlives: bool) -> Checked {
        if self.claim != Claim::Reduces {
            self.check_descent(call, head)?;
        }
        if outlives && let Some(reduction) = self.reduction(call.family) {
            let fact = self.promise(reduction, call);
            self.facts.push(fact);
        }
        Ok(())
    }

    fn check_descent(&mut self, call: Atom<'_>, head: Atom<'_>) -> Checked {
        let Scene { theory, moment, .. } = self.scene;
        let [callee, caller] = [call, head].map(|atom| self.scene.name(atom.family));
        // An assumption's own premises are checked for totality with the block that admits it.
        let needs_total = self.claim == Claim::Total && self.path.len() == 1;
        if needs_total && theory.totals.newest(call.family, moment).is_none() {
            return Err(Fault::new(format!("`{callee}` is not known to be total")).with_note(format!(
                "give it a `%total` before that of `{caller}`, or the same one if they call each other"
            )));
        }
        let measure = |family| {
            theory.measures.newest(family, moment).ok_or_else(|| {
                Fault::new(format!("`{}` is not known to terminate", self.scene.name(family)))
                    .with_note("it needs a `%terminates` or `%total`, either earlier or in the same directive")
            })
        };
        let (inner, outer) = (measure(call.family)?, measure(head.family)?);
        let rank = |family| outer.mutual.iter().position(|&other| other == family);
        if rank(call.family).is_none() {
            // An earlier family can come to call a later one only through an assumption.
            if rank(self.subject).is_none() && self.scene.is_below(head.family, call.family) {
                let message =
                    format!("this assumption lets `{caller}` and `{callee}` call each other");
                return Err(Fault::new(message).with_note("they need one order, in one directive"));
            }
            return Ok(());
        }
        let is_earlier = rank(call.family) < rank(head.family);
        let relation = if is_earlier { Relation::LessOrEqual } else { Relation::Less };
        let (smaller, larger) = (self.size(&inner.order, call), self.size(&outer.order, head));
        self.prove(&Comparison { smaller, relation, larger }, || {
            format!("this call of `{callee}` is not known to be smaller, so `{caller}` may not terminate")
        })
    }

    fn check_reduction(&mut self, head: Atom<'_>) -> Checked {
        let name = self.scene.name(head.family);
        let Some(reduction) = self.reduction(head.family) else {
            return Err(Fault::new(format!("`{name}` is assumed here, and has no `%reduces`")));
        };
        let goal = self.promise(reduction, head);
        self.prove(&goal, || format!("this is not known to obey the `%reduces` of `{name}`"))
    }

    fn prove(&mut self, goal: &Comparison, message: impl FnOnce() -> String) -> Checked {
        if self.comparer.entails(&self.facts, goal) {
            return Ok(());
        }
        Err(self.comparer.unproved(message(), &self.facts, goal, self.scene.moment))
    }

    fn reduction(&self, family: ConstId) -> Option<&'t Reduction> {
        self.scene.theory.reductions.newest(family, self.scene.moment)
    }

    fn promise(&mut self, reduction: &Reduction, atom: Atom<'_>) -> Comparison {
        let [smaller, larger] =
            [&reduction.smaller, &reduction.larger].map(|it| self.size(it, atom));
        Comparison { smaller, relation: reduction.relation, larger }
    }

    fn size(&mut self, order: &Order, atom: Atom<'_>) -> Size {
        let store = &mut self.comparer.store;
        Size::of(order, &mut |position| {
            store.instantiate(store.spine(atom.arguments)[position as usize], atom.scope)
        })
    }
}
