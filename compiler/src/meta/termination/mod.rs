//! `%terminates` and `%reduces`: every recursive call is smaller, and outputs are bounded by inputs.

mod clause;
mod entail;
mod explain;
mod order;
mod subterm;
#[cfg(test)]
mod tests;

use std::sync::Arc;

pub(super) use self::clause::Claim;
use self::clause::{check_clauses, check_world};
use self::order::Patterns;
use super::Directive;
use super::fault::{Checked, Fault};
use super::theory::{Measure, Reduction};
use crate::lf::ConstId;
use crate::syntax::ast::{self, CallPattern, Mode, Relation, Termination};

impl Directive<'_> {
    pub(super) fn terminates(&mut self, termination: &Termination<'_>) -> Checked {
        let patterns = self.record_measures(termination)?;
        self.check_measures(termination, &patterns, Claim::Terminates)
    }

    /// Gives each family its order, and freezes it.
    pub(super) fn record_measures<'a>(
        &mut self,
        termination: &Termination<'a>,
    ) -> Checked<Patterns<'a>> {
        let patterns = self.patterns(termination.patterns)?;
        let mutual: Arc<[ConstId]> = patterns.families.as_slice().into();
        for (&family, order) in mutual.iter().zip(patterns.orders(&termination.order)?) {
            self.theory.measures.record(
                family,
                self.moment,
                Measure { order, mutual: mutual.clone() },
            );
        }
        self.freeze(&mutual);
        Ok(patterns)
    }

    pub(super) fn check_measures(
        &mut self,
        termination: &Termination<'_>,
        patterns: &Patterns<'_>,
        claim: Claim,
    ) -> Checked {
        self.require_inputs(termination, patterns)?;
        for &family in &patterns.families {
            self.oblige(move |scene| {
                check_clauses(scene, family, claim)?;
                if claim == Claim::Total {
                    check_world(scene, family, claim)?;
                }
                Ok(())
            });
        }
        Ok(())
    }

    /// Only a ground term has a size, so an order may name only inputs.
    fn require_inputs(&self, termination: &Termination<'_>, patterns: &Patterns<'_>) -> Checked {
        let modes_of = |(&family, pattern): (_, &CallPattern<'_>)| {
            self.scene().modes(family).ok_or_else(|| {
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
        let sides = patterns.orders(smaller)?.into_iter().zip(patterns.orders(larger)?);
        if !order::have_same_shape(smaller, larger) {
            let fault = Fault::new("the two sides of a `%reduces` must have the same shape");
            return Err(fault.at(smaller.span.to(larger.span)));
        }
        for (&family, (smaller, larger)) in patterns.families.iter().zip(sides) {
            self.theory.reductions.record(
                family,
                self.moment,
                Reduction { smaller, relation, larger },
            );
            self.oblige(move |scene| {
                check_clauses(scene, family, Claim::Reduces)?;
                check_world(scene, family, Claim::Reduces)
            });
        }
        self.freeze(&patterns.families);
        Ok(())
    }
}
