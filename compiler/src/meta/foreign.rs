//! What a structure claims of a family from outside it, such as one that a `%where` gives.
//!
//! A family has one mode and one world. Where it has them already, the structure's must agree, and
//! then add nothing. Every other claim is checked again.

use super::Directive;
use super::fault::{Checked, Fault};
use super::theory::{Modes, World};
use crate::lf::ConstId;
use crate::source::Span;

impl Directive<'_> {
    /// Whether the family is foreign and has this mode. It is a fault if it has another.
    pub(super) fn restates_modes(
        &self,
        family: ConstId,
        modes: &Modes,
        span: Span,
    ) -> Checked<bool> {
        match self.snapshot().modes(family).filter(|_| self.signature.is_foreign(family)) {
            Some(own) if own != modes => Err(self.disagreement(family, "mode", span)),
            own => Ok(own.is_some()),
        }
    }

    /// Whether the family is foreign and has these worlds. It is a fault if it has others.
    pub(super) fn restates_world(
        &self,
        family: ConstId,
        world: &World,
        span: Span,
    ) -> Checked<bool> {
        match self.theory.worlds.newest(family, self.moment) {
            Some(own) if self.signature.is_foreign(family) => {
                self.check_same_world(family, [own, world], span).map(|()| true)
            }
            _ => Ok(false),
        }
    }

    /// Fails unless the family that stands for a `%theorem` was stated or declared as that is.
    pub(super) fn check_given_theorem(
        &self,
        family: ConstId,
        modes: &Modes,
        world: &World,
    ) -> Checked {
        let statement = self.theory.statements.newest(family, self.moment);
        let own = self.theory.worlds.newest(family, self.moment).or(statement.map(|it| &it.world));
        match own {
            Some(own) if self.restates_modes(family, modes, self.span)? => {
                self.check_same_world(family, [own, world], self.span)
            }
            _ => {
                let name = self.snapshot().name(family);
                Err(Fault::new(format!("`{name}` stands for a theorem, and is none"))
                    .with_note("it needs a `%theorem`, or a `%mode` and `%worlds`"))
            }
        }
    }

    fn check_same_world(&self, family: ConstId, [own, other]: [&World; 2], span: Span) -> Checked {
        let snapshot = self.snapshot();
        let relevant = snapshot.below(family);
        let includes = |whole, part| snapshot.misfits(whole, &relevant, part).is_empty();
        match includes(own, other) && includes(other, own) {
            true => Ok(()),
            false => Err(self.disagreement(family, "world", span)),
        }
    }

    fn disagreement(&self, family: ConstId, what: &str, span: Span) -> Box<Fault> {
        let name = self.snapshot().name(family);
        Fault::new(format!("`{name}` has another {what} than the signature asks for"))
            .with_reference(format!("`{name}` is declared"), self.signature.constant(family).span)
            .at(span)
    }
}
