//! Checking a rule, with the assumptions inside it, against the orders and reductions of its family.
//!
//! Assumptions that different families make can meet in one search. So each is held to what the
//! first clauses of its family were held to, as things stood then: the family's first order, and
//! each of its reductions.

use smallvec::SmallVec;

use super::entail::{Comparison, Size};
use super::subterm::{Comparer, Quantifier};
use crate::lf::{Builtin, Moment, Primitive, Term};
use crate::meta::clause::{Atom, Formula, Part};
use crate::meta::fault::{Checked, Fault};
use crate::meta::locate::Extent;
use crate::meta::theory::{Measure, Order, Reduction, Snapshot};
use crate::stack::deeper;
use crate::syntax::ast::Relation;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Claim {
    Reduces,
    Terminates,
    /// It terminates, and calls only what is total.
    Total,
}

/// What a premise that has run guarantees, by one `%reduces` of its family.
struct Fact {
    comparison: Comparison,
    /// While that `%reduces` was the newest.
    in_force: std::ops::Range<Moment>,
    is_ground: bool,
}

/// The size of a rule's head in an order that was declared at `moment`.
struct Bound<'t> {
    moment: Moment,
    measure: &'t Measure,
    size: Size,
}

pub(super) struct Walk<'t> {
    snapshot: Snapshot<'t>,
    claim: Claim,
    comparer: Comparer<'t>,
    /// A value for each binder around the formula in hand.
    scope: Vec<Term>,
    /// The block that the last rule was in.
    block: Option<Formula<'t>>,
    facts: Vec<Fact>,
    /// Whether a premise of the clause has had a `%reduces` that could not be used.
    has_lost_fact: bool,
}

impl<'t> Walk<'t> {
    pub(super) fn new(snapshot: Snapshot<'t>, claim: Claim) -> Self {
        let (scope, block, facts, has_lost_fact) = Default::default();
        Self {
            snapshot,
            claim,
            comparer: Comparer::new(snapshot),
            scope,
            block,
            facts,
            has_lost_fact,
        }
    }

    /// Checks a clause, or an assumption of a block, against the directive being taken in.
    pub(super) fn check_claimed(&mut self, rule: Formula<'t>) -> Checked {
        // The assumptions of a block come in order, and each leaves the scope that it found.
        if std::mem::replace(&mut self.block, rule.parent()) != self.block {
            self.scope.clear();
        }
        self.comparer.variables.truncate(self.scope.len());
        self.has_lost_fact = false;
        if let Some(block) = self.block {
            (self.scope.len()..rule.level()).for_each(|level| self.bind(block.nth_binder(level)));
        }
        self.rule(rule, true)
    }

    /// Checks a clause that comes after the claims about its family.
    pub(super) fn check_added(mut self, clause: Formula<'_>) -> Checked {
        self.rule(clause, false)
    }

    fn bind(&mut self, binder: Formula<'_>) {
        let quantifier = match binder.part() {
            Part::Parameter | Part::Assumption => Quantifier::Parameter,
            _ => Quantifier::Variable,
        };
        self.scope.push(self.comparer.fresh(binder.binder(), quantifier));
    }

    fn rule(&mut self, rule: Formula<'_>, is_claimed: bool) -> Checked {
        rule.binders().for_each(|binder| self.bind(binder));
        let (head, known) = (rule.atom(&self.comparer.store), self.facts.len());
        let bounds = match rule.premises().next() {
            Some(_) if self.claim != Claim::Reduces => self.bounds(head, is_claimed),
            _ => SmallVec::new(),
        };
        let promises = self.promises(head, is_claimed);
        for premise in rule.premises() {
            self.scope.truncate(premise.level());
            for binder in premise.binders() {
                if binder.part() == Part::Assumption
                    && binder.builtin(&self.comparer.store).is_none()
                {
                    deeper(|| self.rule(binder, false))?;
                }
                self.bind(binder);
            }
            let call = premise.atom(&self.comparer.store);
            if self.claim != Claim::Reduces {
                self.check_call(call, head, &bounds, is_claimed)
                    .map_err(|fault| fault.in_formula(premise, Extent::Atom))?;
            }
            // A fact about the parameters of a premise would not outlive them.
            if premise.parts(Part::Parameter).next().is_none() {
                let guarantees = self.reductions(call, usize::MAX);
                self.facts.extend(guarantees);
            } else {
                let Snapshot { theory, moment, .. } = self.snapshot;
                self.has_lost_fact |= theory.reductions.newest(call.family, moment).is_some();
            }
        }
        self.keep(head, &promises).map_err(|fault| {
            let fault = fault.in_formula(rule, Extent::Atom);
            if is_claimed { fault } else { fault.with_note(EVERY_RULE) }
        })?;
        self.facts.truncate(known);
        self.scope.truncate(rule.level());
        Ok(())
    }

    /// The orders that the calls of a rule must descend in.
    fn bounds(&mut self, head: Atom<'_>, is_claimed: bool) -> SmallVec<[Bound<'t>; 1]> {
        let Snapshot { theory, moment: now, .. } = self.snapshot;
        let mut measures = theory.measures.dated(head.family, now).peekable();
        let own = measures.next_if(|&(moment, _)| moment == now);
        let first = if is_claimed { None } else { measures.next_back() };
        let bound = |(moment, measure): (_, &'t Measure)| Bound {
            moment,
            measure,
            size: self.size(&measure.order, head),
        };
        own.into_iter().chain(first).map(bound).collect()
    }

    fn check_call(
        &mut self,
        call: Atom<'_>,
        head: Atom<'_>,
        bounds: &[Bound<'t>],
        is_claimed: bool,
    ) -> Checked {
        let Snapshot { theory, moment: now, .. } = self.snapshot;
        let [callee, caller] = [call, head].map(|atom| self.snapshot.name(atom.family));
        // An assumption's own premises are checked for totality with the block that admits it.
        let must_be_total = is_claimed && self.claim == Claim::Total;
        match self.snapshot.signature.builtin(call.family) {
            Some(Builtin::Operator(_) | Builtin::Certificate(_)) if must_be_total => {
                return Err(Fault::new(format!("`{callee}` is not total"))
                    .with_note("a relation of a domain may fail, so no `%total` can rest on one"));
            }
            Some(Builtin::Primitive(Primitive::Read)) if must_be_total => {
                return Err(Fault::new("`read` is not total")
                    .with_note("the input may end or not fit, so no `%total` can rest on it"));
            }
            // A solver calls nothing. Whether it ends is checked with the modes.
            Some(_) => return Ok(()),
            None => {}
        }
        if must_be_total && !self.snapshot.is_total(call.family) {
            return Err(Fault::new(format!("`{callee}` is not known to be total")).with_note(format!(
                "give it a `%total` before that of `{caller}`, or the same one if they call each other"
            )));
        }
        if let Some(atom) =
            [call, head].into_iter().find(|it| theory.measures.newest(it.family, now).is_none())
        {
            let name = self.snapshot.name(atom.family);
            return Err(Fault::new(format!("`{name}` is not known to terminate")).with_note(
                "it needs a `%terminates` or `%total`, either earlier or in the same directive",
            ));
        }
        bounds.iter().try_for_each(|bound| {
            self.check_descent(call, head, bound).map_err(|fault| match bound.moment {
                moment if moment == now => fault,
                _ => fault.with_reference(
                    format!("each rule for `{caller}` is held to its first order"),
                    bound.measure.span,
                ),
            })
        })
    }

    fn check_descent(&mut self, call: Atom<'_>, head: Atom<'_>, bound: &Bound<'t>) -> Checked {
        let [callee, caller] = [call, head].map(|atom| self.snapshot.name(atom.family));
        let Some(measure) = self.snapshot.theory.measures.newest(call.family, bound.moment) else {
            let message = format!("this may let `{caller}` and `{callee}` call each other");
            return Err(Fault::new(message).with_note(format!(
                "give `{callee}` its order before `{caller}` gets one, or in the same directive"
            )));
        };
        let rank = |family| bound.measure.mutual.iter().position(|&other| other == family);
        let relation = match rank(call.family) {
            None => return Ok(()),
            rank_of_call if rank_of_call < rank(head.family) => Relation::LessOrEqual,
            _ => Relation::Less,
        };
        let (smaller, larger) = (self.size(&measure.order, call), bound.size.clone());
        self.prove(&Comparison { smaller, relation, larger }, bound.moment, true, || {
            format!("this call of `{callee}` is not known to be smaller, so `{caller}` may not terminate")
        })
    }

    /// What the head of a rule must guarantee.
    fn promises(&mut self, head: Atom<'_>, is_claimed: bool) -> Vec<Fact> {
        let count = if is_claimed { usize::from(self.claim == Claim::Reduces) } else { usize::MAX };
        self.reductions(head, count)
    }

    fn keep(&mut self, head: Atom<'_>, promises: &[Fact]) -> Checked {
        let name = self.snapshot.name(head.family);
        if self.claim == Claim::Reduces && promises.is_empty() {
            return Err(Fault::new(format!("`{name}` is assumed here, and has no `%reduces`")));
        }
        promises.iter().try_for_each(|Fact { comparison, in_force, is_ground }| {
            self.prove(comparison, in_force.start, *is_ground, || {
                format!("this is not known to obey the `%reduces` of `{name}`")
            })
        })
    }

    /// Proves a goal from the reductions that were the newest at `moment`. What must hold during
    /// a search can rest only on those that are about ground terms.
    fn prove(
        &mut self,
        goal: &Comparison,
        moment: Moment,
        is_ground: bool,
        message: impl FnOnce() -> String,
    ) -> Checked {
        if self.comparer.entails(&[], goal) {
            return Ok(());
        }
        let in_force = self.facts.iter().filter(|fact| fact.in_force.contains(&moment));
        let (usable, vague): (Vec<_>, Vec<_>) = in_force.partition(|it| it.is_ground || !is_ground);
        let facts: Vec<_> = usable.into_iter().map(|fact| fact.comparison.clone()).collect();
        if !facts.is_empty() && self.comparer.entails(&facts, goal) {
            return Ok(());
        }
        let fault = self.comparer.unproved(message(), &facts, goal, self.snapshot.moment);
        let notes = [(!vague.is_empty(), VAGUE_REDUCTION), (self.has_lost_fact, LOST_FACT)];
        Err(notes.into_iter().filter(|it| it.0).fold(fault, |fault, it| fault.with_note(it.1)))
    }

    /// What the `count` newest reductions of its family say of an atom.
    fn reductions(&mut self, atom: Atom<'_>, count: usize) -> Vec<Fact> {
        let mut end = Moment(u32::MAX);
        let dated = self.snapshot.theory.reductions.dated(atom.family, self.snapshot.moment);
        let fact = |(start, reduction): (_, &Reduction)| {
            let Reduction { smaller, relation, larger, is_ground } = reduction;
            let [smaller, larger] = [smaller, larger].map(|order| self.size(order, atom));
            Fact {
                comparison: Comparison { smaller, relation: *relation, larger },
                in_force: start..std::mem::replace(&mut end, start),
                is_ground: *is_ground,
            }
        };
        dated.take(count).map(fact).collect()
    }

    /// The atom must be the one whose binders are in scope.
    fn size(&mut self, order: &Order, atom: Atom<'_>) -> Size {
        let store = &mut self.comparer.store;
        Size::of(order, &mut |position| {
            store.instantiate(store.spine(atom.arguments)[position as usize], &self.scope)
        })
    }
}

const VAGUE_REDUCTION: &str = "a `%reduces` counts here only if an earlier `%mode` makes each \
                               argument that it compares an input or an output";
const LOST_FACT: &str = "the `%reduces` of a premise that introduces a parameter is not used";
const EVERY_RULE: &str = "a proof of termination may rest on the `%reduces` wherever this is in \
                          force: change it, or weaken the `%reduces`";
