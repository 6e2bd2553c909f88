//! `%terminates` and `%reduces`: every recursive call is smaller, and outputs are bounded by inputs.

mod clause;
mod entail;
mod explain;
mod order;
mod subterm;
#[cfg(test)]
mod tests;

use std::sync::Arc;

pub(crate) use self::clause::Claim;
use self::clause::Walk;
use self::order::Patterns;
use super::Directive;
use super::clause::{Formula, Part};
use super::fault::{Checked, Fault};
use super::modes::{self, Demand};
use super::theory::{Measure, Order, Reduction, Snapshot};
use crate::lf::{ConstId, Store};
use crate::syntax::ast::{self, CallPattern, Mode, Relation, Termination};

/// Checks the rules of a family against the directive being taken in. Sizes are those of ground
/// terms, so the rules must obey the modes that are now in force.
fn check(snapshot: Snapshot<'_>, family: ConstId, claim: Claim) -> Checked {
    let mut walk = Walk::new(snapshot, claim);
    snapshot.rules(family).try_for_each(|rule| walk.check_claimed(rule?))?;
    match claim {
        Claim::Terminates => check_search(snapshot, family),
        Claim::Reduces | Claim::Total => modes::check_family(snapshot, family, Demand::Termination),
    }
}

/// A `%total` is about derivations, which no waiting equation can affect. A claim about search
/// must therefore look into the total families that it rests on as well.
fn check_search(snapshot: Snapshot<'_>, family: ConstId) -> Checked {
    let is_unchecked = |other| other == family || !terminates(snapshot, other);
    let mut families = snapshot.called(family, is_unchecked).into_iter();
    families.try_for_each(|family| modes::check_family(snapshot, family, Demand::Search))
}

/// Whether the family has a `%terminates`.
fn terminates(snapshot: Snapshot<'_>, family: ConstId) -> bool {
    snapshot.theory.measures.all(family, snapshot.moment).any(|it| it.claim == Claim::Terminates)
}

/// Checks a clause against what is already claimed of its family.
pub(super) fn admit(snapshot: Snapshot<'_>, clause: Formula<'_>) -> Checked {
    let Snapshot { theory, moment, .. } = snapshot;
    let family = clause.atom(&Store::new(snapshot.signature)).family;
    let claim = if theory.measures.newest(family, moment).is_some() {
        Claim::Terminates
    } else if theory.reductions.newest(family, moment).is_some() {
        Claim::Reduces
    } else {
        return Ok(());
    };
    Walk::new(snapshot, claim).check_added(clause)?;
    let premises = clause.descendants().filter(|formula| formula.part() == Part::Premise);
    (premises.map(|premise| premise.atom(&Store::new(snapshot.signature)).family))
        .filter(|&callee| claim == Claim::Terminates && !terminates(snapshot, callee))
        .try_for_each(|callee| check_search(snapshot, callee))?;
    [Demand::Search, Demand::Sharing]
        .into_iter()
        .try_for_each(|it| modes::check_rule(snapshot, clause, it))
}

impl Directive<'_> {
    pub(super) fn terminates(&mut self, termination: &Termination<'_>) -> Checked {
        let patterns = self.record_measures(termination, Claim::Terminates)?;
        self.check_measures(termination, &patterns, Claim::Terminates)
    }

    /// Gives each family its order, and freezes it.
    pub(super) fn record_measures<'a>(
        &mut self,
        termination: &Termination<'a>,
        claim: Claim,
    ) -> Checked<Patterns<'a>> {
        let patterns = self.patterns(termination.patterns)?;
        let orders = patterns.families.iter().copied().zip(patterns.orders(&termination.order)?);
        self.record_orders(&Vec::from_iter(orders), claim);
        self.freeze(&patterns.families);
        Ok(patterns)
    }

    pub(super) fn record_orders(&mut self, orders: &[(ConstId, Order)], claim: Claim) {
        let mutual: Arc<[ConstId]> = orders.iter().map(|it| it.0).collect();
        for (family, order) in orders.iter().cloned() {
            let measure = Measure { order, mutual: mutual.clone(), claim, span: self.span };
            self.theory.measures.record(family, self.moment, measure);
        }
    }

    /// The order of each family, without claiming it.
    pub(super) fn orders(&self, termination: &Termination<'_>) -> Checked<Vec<Order>> {
        let patterns = self.patterns(termination.patterns)?;
        self.require_inputs(termination, &patterns)?;
        patterns.orders(&termination.order)
    }

    pub(super) fn check_measures(
        &mut self,
        termination: &Termination<'_>,
        patterns: &Patterns<'_>,
        claim: Claim,
    ) -> Checked {
        self.require_inputs(termination, patterns)?;
        self.oblige_orders(&patterns.families, claim);
        Ok(())
    }

    pub(super) fn oblige_orders(&mut self, families: &[ConstId], claim: Claim) {
        for &family in families {
            self.oblige(move |snapshot| check(snapshot, family, claim));
        }
    }

    /// Only a ground term has a size, so an order may name only inputs.
    fn require_inputs(&self, termination: &Termination<'_>, patterns: &Patterns<'_>) -> Checked {
        let modes_of = |(&family, pattern): (_, &CallPattern<'_>)| {
            self.snapshot().modes(family).ok_or_else(|| {
                Fault::new(format!("`{}` has no `%mode`", pattern.family.text))
                    .at(pattern.family.span)
            })
        };
        let modes: Vec<_> = patterns
            .families
            .iter()
            .zip(termination.patterns)
            .map(modes_of)
            .collect::<Checked<_>>()?;
        for variable in order::variables(&termination.order) {
            let place = patterns.place(variable)?;
            if modes[place.pattern][place.argument as usize] != Mode::Input {
                let family = termination.patterns[place.pattern].family.text;
                let message = format!("`{}` is not an input of `{family}`", variable.text);
                let note = "an order may name only arguments of mode `+`";
                return Err(Fault::new(message).at(variable.span).with_note(note));
            }
        }
        Ok(())
    }

    pub(super) fn reduces(
        &mut self,
        smaller: &ast::Order<'_>,
        relation: Relation,
        larger: &ast::Order<'_>,
        patterns: &[CallPattern<'_>],
    ) -> Checked {
        let patterns = self.patterns(patterns)?;
        let sides =
            Vec::from_iter(patterns.orders(smaller)?.into_iter().zip(patterns.orders(larger)?));
        if !sides.iter().all(|(smaller, larger)| smaller.has_shape_of(larger)) {
            let fault = Fault::new("the two sides of a `%reduces` must have the same shape");
            return Err(fault.at(smaller.span.to(larger.span)));
        }
        for (&family, (smaller, larger)) in patterns.families.iter().zip(sides) {
            let is_ground = self.snapshot().modes(family).is_some_and(|modes| {
                let mut compared = smaller.arguments().chain(larger.arguments());
                compared.all(|position| modes[position as usize] != Mode::Unrestricted)
            });
            let reduction = Reduction { smaller, relation, larger, is_ground };
            self.theory.reductions.record(family, self.moment, reduction);
            self.oblige(move |snapshot| check(snapshot, family, Claim::Reduces));
        }
        self.freeze(&patterns.families);
        Ok(())
    }
}
