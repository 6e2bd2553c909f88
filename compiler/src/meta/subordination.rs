//! Which families can occur in which, and freezing.
//!
//! `a` is *below* `b` if a term of family `a` can occur in a term of `b`, or in `b`'s indices. To
//! freeze a family is to promise that it, and all below it, get no further constructors and nothing
//! new below them. Every check of a family relies on that promise.

use std::borrow::Cow;

use super::Directive;
use super::families::Families;
use super::fault::{Checked, Fault};
use super::theory::{Snapshot, Theory};
use crate::hash::Set;
use crate::lf::{
    Builtin, ConstId, History, Moment, Name, Node, Role, Signature, Standing, Store, Term,
};
use crate::source::Span;
use crate::syntax::ast::Identifier;

/// A family, and one that it is directly below.
pub(super) type Edge = (ConstId, ConstId);

#[derive(Clone, Debug, Default)]
pub(crate) struct Subordination {
    /// What is directly below each family, and since when.
    pub(crate) below: History<ConstId>,
    above: History<ConstId>,
    known: Set<Edge>,
    /// `None` thaws a family. All that is below a frozen family is frozen.
    pub(crate) frozen: History<Option<Frozen>>,
    /// Whether a family's freezing [gives way](super::withdrawal). If so, that of all above it does.
    pub(super) provisional: History<bool>,
}

#[derive(Clone, Debug)]
pub(crate) struct Frozen {
    pub(crate) cause: Freezing,
    /// All that is below the family, which can no longer change.
    below: Families,
}

/// A directive that freezes `subject` and all below it.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Freezing {
    pub(crate) subject: ConstId,
    pub(crate) keyword: Name,
    pub(crate) span: Span,
}

impl Subordination {
    pub(crate) fn add_edge(&mut self, edge @ (lower, upper): Edge, moment: Moment) {
        if self.known.insert(edge) {
            self.below.record(upper, moment, lower);
            self.above.record(lower, moment, upper);
        }
    }

    pub(super) fn rollback_edges(&mut self, moment: Moment) {
        while let Some(edge) = self.above.pop_since(moment) {
            self.known.remove(&edge);
        }
        self.below.rollback(moment);
    }

    /// Freezes one family for a cause, or thaws it.
    pub(crate) fn set_frozen(&mut self, family: ConstId, moment: Moment, cause: Option<Freezing>) {
        let frozen = cause.map(|cause| Frozen { cause, below: self.explore(family, moment) });
        self.frozen.record(family, moment, frozen);
    }

    fn frozen_now(&self, family: ConstId) -> Option<&Frozen> {
        self.frozen.current(family)?.as_ref()
    }

    pub(super) fn is_provisional(&self, family: ConstId) -> bool {
        self.provisional.current(family) == Some(&true)
    }

    fn frozen_at(&self, family: ConstId, moment: Moment) -> Option<&Families> {
        self.frozen.newest(family, moment)?.as_ref().map(|it| &it.below)
    }

    fn directly_below(&self, family: ConstId, moment: Moment) -> impl Iterator<Item = ConstId> {
        self.below.all(family, moment).rev().copied()
    }

    /// All that is below `top`, itself included.
    fn explore(&self, top: ConstId, moment: Moment) -> Families {
        self.explore_all(vec![top], moment)
    }

    /// All that is below any of some families, themselves included.
    pub(super) fn explore_all(&self, mut pending: Vec<ConstId>, moment: Moment) -> Families {
        let mut below = Families::default();
        while let Some(family) = pending.pop() {
            if below.contains(family) {
                continue;
            }
            below.insert(family);
            for lower in self.directly_below(family, moment) {
                match self.frozen_at(lower, moment) {
                    Some(settled) => below.absorb(settled),
                    None => pending.push(lower),
                }
            }
        }
        below
    }

    /// Freezes from the bottom up, so that each set is made of those just below it.
    fn freeze(&mut self, cause: Freezing, is_provisional: bool, moment: Moment) {
        let subject = cause.subject;
        // Of the families that one directive names, each is frozen for its own sake.
        if let Some((_, Some(frozen))) = self.frozen.of(subject).last().filter(|it| it.0 == moment)
        {
            let below = frozen.below.clone();
            self.frozen.record(subject, moment, Some(Frozen { cause, below }));
        }
        let (mut pending, mut entered) = (vec![(subject, false)], Set::default());
        while let Some((family, is_ready)) = pending.pop() {
            if is_ready {
                self.set_frozen(family, moment, Some(cause));
                if self.is_provisional(family) != is_provisional {
                    self.provisional.record(family, moment, is_provisional);
                }
            } else if (self.frozen_at(family, moment).is_none()
                || !is_provisional && self.is_provisional(family))
                && entered.insert(family)
            {
                pending.push((family, true));
                pending.extend(self.directly_below(family, moment).map(|lower| (lower, false)));
            }
        }
    }

    /// Thaws the families and all above them, and gives those that were frozen.
    pub(super) fn thaw(&mut self, mut pending: Vec<ConstId>, moment: Moment) -> Vec<ConstId> {
        let mut thawed = Vec::new();
        while let Some(family) = pending.pop() {
            if self.frozen_now(family).is_some() {
                self.set_frozen(family, moment, None);
                thawed.push(family);
                pending.extend(self.above.all(family, moment));
            }
        }
        thawed
    }

    /// The fault of doing to a frozen family what `message` says, with where it was frozen.
    pub(super) fn frozen_fault(
        &self,
        signature: &Signature,
        family: ConstId,
        message: String,
    ) -> Box<Fault> {
        let fault = Fault::new(message);
        let Some(Frozen { cause, .. }) = self.frozen_now(family) else { return fault };
        let [name, subject] = [family, cause.subject].map(|it| signature.name_of(it));
        let keyword = signature.names.spelling(cause.keyword);
        let note = if family == cause.subject {
            format!("`{name}` was frozen by the `{keyword}`")
        } else {
            format!(
                "`{name}` can occur in `{subject}`, so it was frozen with it by the `{keyword}`"
            )
        };
        fault.with_reference(note, cause.span)
    }

    /// Fails if the edge is new and `upper` is frozen.
    fn check_edge(&self, signature: &Signature, (lower, upper): Edge) -> Checked {
        if self.frozen_now(upper).is_none_or(|frozen| frozen.below.contains(lower)) {
            return Ok(());
        }
        let [inner, outer] = [lower, upper].map(|family| signature.name_of(family));
        let message = format!("this lets `{inner}` occur in `{outer}`, which is frozen");
        let repair = format!("`%subord ({inner} {outer}).` before it is frozen allows this");
        Err(self.frozen_fault(signature, upper, message).with_note(repair))
    }
}

/// Adds all the edges, or none.
fn extend(signature: &Signature, theory: &mut Theory, edges: &[Edge], moment: Moment) -> Checked {
    let Theory { subordination, missing, .. } = theory;
    for &edge @ (lower, upper) in edges {
        subordination.check_edge(signature, edge)?;
        if let Some(missing) = missing.as_ref().filter(|it| it.may_be_frozen(upper))
            && !subordination.explore(upper, moment).contains(lower)
        {
            missing.check_untouched(signature, upper)?;
        }
    }
    edges.iter().for_each(|&edge| subordination.add_edge(edge, moment));
    Ok(())
}

/// The edges that the binders of a type or kind add, where it ends in `target`.
fn edges_of(store: &Store<'_>, classifier: Term, target: Option<ConstId>) -> Vec<Edge> {
    let (mut edges, mut pending, mut seen) = (Vec::new(), Vec::new(), Set::default());
    // A datum has no variable that its clause does not bind.
    let takes_any_type =
        |id| matches!(store.signature.builtin(id), Some(Builtin::Datum | Builtin::Primitive(_)));
    let mut first = Some((classifier, target));
    while let Some((mut formula, target)) = first.take().or_else(|| pending.pop()) {
        while let Node::Pi(binder, body) = store.node(formula) {
            let family = store.target_family(binder.domain);
            edges.extend(family.zip(target).filter(|edge| !takes_any_type(edge.1)));
            if matches!(store.node(binder.domain), Node::Pi(..)) && seen.insert(binder.domain) {
                pending.push((binder.domain, family));
            }
            formula = body;
        }
    }
    edges
}

/// The frozen families that a new constant would add to.
pub(super) fn disturbed(signature: &Signature, theory: &Theory, id: ConstId) -> Vec<ConstId> {
    let (store, constant) = (Store::new(signature), signature.constant(id));
    let target =
        store.target_family(constant.classifier).unwrap_or_else(|| signature.declared_family(id));
    let subordination = &theory.subordination;
    let is_constructor = constant.definition.is_none() && constant.role == Role::Clause;
    let extended = (is_constructor && subordination.frozen_now(target).is_some()).then_some(target);
    let edges = edges_of(&store, constant.classifier, Some(target)).into_iter();
    let refused = edges.filter(|&edge| subordination.check_edge(signature, edge).is_err());
    refused.map(|(_, upper)| upper).chain(extended).collect()
}

/// Takes in the constant that was just declared.
pub(super) fn admit(signature: &Signature, theory: &mut Theory, id: ConstId) -> Checked {
    let (store, constant) = (Store::new(signature), signature.constant(id));
    let target =
        store.target_family(constant.classifier).unwrap_or_else(|| signature.declared_family(id));
    if constant.definition.is_none() && constant.role == Role::Clause {
        theory.missing.iter().try_for_each(|it| it.check_untouched(signature, target))?;
        if theory.subordination.frozen_now(target).is_some() {
            let name = signature.name_of(target);
            let message = format!("`{name}` is frozen, so it can get no further constructors");
            let fault = theory.subordination.frozen_fault(signature, target, message);
            let repair = "move this declaration above the directive that froze the family";
            return Err(fault.with_note(repair));
        }
    }
    extend(signature, theory, &edges_of(&store, constant.classifier, Some(target)), constant.moment)
}

impl<'t> Snapshot<'t> {
    /// The families that can occur in `family`, itself included.
    pub(super) fn below(self, family: ConstId) -> Cow<'t, Families> {
        let subordination = &self.theory.subordination;
        match subordination.frozen_at(family, self.moment) {
            Some(below) => Cow::Borrowed(below),
            None => Cow::Owned(subordination.explore(family, self.moment)),
        }
    }

    pub(super) fn is_below(self, lower: ConstId, upper: ConstId) -> bool {
        self.below(upper).contains(lower)
    }

    pub(super) fn is_frozen(self, family: ConstId) -> bool {
        self.theory.subordination.frozen_at(family, self.moment).is_some()
    }

    /// See [`Subordination::frozen_fault`].
    pub(super) fn frozen_fault(self, family: ConstId, message: String) -> Box<Fault> {
        self.theory.subordination.frozen_fault(self.signature, family, message)
    }
}

impl Directive<'_> {
    pub(super) fn freeze(&mut self, families: &[ConstId]) {
        let (keyword, span) = (self.signature.names.intern(self.keyword), self.span);
        let is_provisional = self.theory.freezes_provisionally && self.keyword != "%freeze";
        for &family in families {
            let subject = self.signature.declared_family(family);
            let cause = Freezing { subject, keyword, span };
            self.theory.subordination.freeze(cause, is_provisional, self.moment);
        }
    }

    /// Takes in the types in a closed context, given as a kind.
    pub(super) fn admit_context(&mut self, context: Term) -> Checked {
        let edges = edges_of(&Store::new(self.signature), context, None);
        extend(self.signature, self.theory, &edges, self.moment)
    }

    fn declared_family(&self, name: &Identifier<'_>) -> Checked<ConstId> {
        Ok(self.signature.declared_family(self.family(name)?))
    }

    pub(super) fn freeze_named(&mut self, names: &[Identifier<'_>]) -> Checked {
        let families: Vec<_> =
            names.iter().map(|name| self.family(name)).collect::<Checked<_>>()?;
        self.freeze(&families);
        Ok(())
    }

    /// Thaws the families and all above them. What was proved of those is from then on only
    /// trusted. No obligation may be open.
    pub(super) fn thaw(&mut self, names: &[Identifier<'_>]) -> Checked {
        let families: Vec<_> =
            names.iter().map(|name| self.declared_family(name)).collect::<Checked<_>>()?;
        for family in self.theory.subordination.thaw(families, self.moment) {
            self.signature.demote(family, Standing::Trusted, self.moment, self.span);
        }
        Ok(())
    }

    pub(super) fn subordinate(&mut self, pairs: &[(Identifier<'_>, Identifier<'_>)]) -> Checked {
        let edge =
            |(lower, upper): &_| Ok((self.declared_family(lower)?, self.declared_family(upper)?));
        let edges: Vec<_> = pairs.iter().map(edge).collect::<Checked<_>>()?;
        extend(self.signature, self.theory, &edges, self.moment)
    }
}
