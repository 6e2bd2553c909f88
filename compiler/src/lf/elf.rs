//! What `%use elf` adds to a signature: Elf as first published.

use std::borrow::Cow;

use super::{Builtin, ConstId, Head, History, Moment, Node, Role, Signature, Store, Term};

/// A family whose goals the machine performs.
///
/// LF has no polymorphism, so `write M` with `M : A` is short for `{w:A -> datum} write (w M)`,
/// where `datum` is a hidden type. `read M` is likewise.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Primitive {
    Cut,
    Write,
    Read,
}

impl Primitive {
    pub fn name(self) -> &'static str {
        match self {
            Self::Cut => "!",
            Self::Write => "write",
            Self::Read => "read",
        }
    }

    pub(crate) fn takes_datum(self) -> bool {
        self != Self::Cut
    }
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Elf {
    /// That of the `%use elf`, and the first of its constants.
    pub(crate) since: Option<(Moment, ConstId)>,
    /// By clause.
    pub(crate) statics: History<()>,
    /// By declared family.
    pub(crate) closed: History<()>,
}

impl Elf {
    /// What `%use elf` declares, in order. A `.lfo` relies on the order.
    pub(crate) fn builtins() -> impl Iterator<Item = Builtin> {
        let primitives = [Primitive::Cut, Primitive::Write, Primitive::Read].into_iter();
        let performed = primitives.flat_map(|it| [Builtin::Primitive(it), Builtin::Performer(it)]);
        [Builtin::Datum].into_iter().chain(performed)
    }

    pub(super) fn rollback(&mut self, moment: Moment) {
        self.since.take_if(|since| since.0 >= moment);
        self.statics.rollback(moment);
        self.closed.rollback(moment);
    }
}

impl Signature {
    /// Whether the declarations to come are in Elf.
    #[inline]
    pub fn uses_elf(&self) -> bool {
        self.elf.since.is_some()
    }

    /// Whether the declaration at `moment` is in Elf.
    pub fn is_in_elf(&self, moment: Moment) -> bool {
        self.elf.since.is_some_and(|since| since.0 < moment)
    }

    pub(crate) fn is_static(&self, clause: ConstId, moment: Moment) -> bool {
        !self.elf.statics.before(clause, moment).is_empty()
    }

    pub(crate) fn is_closed(&self, family: ConstId, moment: Moment) -> bool {
        !self.elf.closed.before(family, moment).is_empty()
    }

    pub fn has_closed_family(&self, moment: Moment) -> bool {
        self.elf.closed.iter().next().is_some_and(|first| first.1 < moment)
    }

    /// The [clauses](Self::clauses) that search tries, and the moment of the newest `%static` that
    /// took one of the others out.
    pub fn dynamic_clauses(
        &self,
        family: ConstId,
        moment: Moment,
    ) -> (Cow<'_, [ConstId]>, Option<Moment>) {
        let all = self.clauses(family, moment);
        let withdrawal = |&clause| self.elf.statics.before(clause, moment).first().map(|it| it.0);
        let newest = self.uses_elf().then(|| all.iter().filter_map(withdrawal).max()).flatten();
        let dynamic = || all.iter().copied().filter(|&it| !self.is_static(it, moment)).collect();
        (newest.map_or(Cow::Borrowed(all), |_| dynamic()), newest)
    }

    /// Whether an object of an indexed family can be the argument of a goal, or be inside one.
    /// Otherwise an equation's simply typed unifiers are all well typed.
    pub fn has_dependent_data(&self) -> bool {
        let store = Store::new(self);
        let is_indexed = |classifier| !store.indices(store.target(classifier)).is_empty();
        self.constants().iter().any(|constant| {
            (constant.role == Role::Family || !is_indexed(constant.classifier))
                && store.telescope(constant.classifier).0.iter().any(|it| is_indexed(it.domain))
        })
    }
}

impl Store<'_> {
    /// The primitive that a formula concludes.
    pub fn primitive(&self, formula: Term) -> Option<Primitive> {
        let Builtin::Primitive(it) = self.signature.builtin(self.head_family(formula)?)? else {
            return None;
        };
        Some(it)
    }

    /// The `A` of a binder's domain `A -> datum`.
    pub(crate) fn wrapped_type(&self, domain: Term) -> Option<Term> {
        let Node::Pi(binder, body) = self.node(domain) else { return None };
        let Node::App(Head::Const(id), _) = self.node(body) else { return None };
        (self.signature.builtin(id) == Some(Builtin::Datum)).then_some(binder.domain)
    }
}
