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
use crate::hash::{Map, Set};
use crate::lf::{ConstId, Moment, Node, Role, Signature, Standing, Store, Term};
use crate::source::Span;
use crate::syntax::ast::Identifier;

#[derive(Clone, Debug, Default)]
pub(super) struct Subordination {
    /// What is directly below each family, and since when.
    edges: Map<ConstId, Vec<(Moment, ConstId)>>,
    known: Set<(ConstId, ConstId)>,
    frozen: Map<ConstId, Frozen>,
}

#[derive(Clone, Debug)]
struct Frozen {
    cause: Freezing,
    /// All that is below the family, which can no longer change.
    below: Families,
}

/// A directive that freezes `subject` and all below it.
#[derive(Clone, Copy, Debug)]
pub(super) struct Freezing {
    pub(super) subject: ConstId,
    pub(super) keyword: &'static str,
    pub(super) moment: Moment,
    pub(super) span: Span,
}

impl Subordination {
    pub(super) fn retract_from(&mut self, moment: Moment) {
        self.frozen.retain(|_, frozen| frozen.cause.moment < moment);
    }

    fn frozen_at(&self, family: ConstId, moment: Moment) -> Option<&Families> {
        self.frozen.get(&family).filter(|it| it.cause.moment <= moment).map(|it| &it.below)
    }

    fn directly_below(&self, family: ConstId, moment: Moment) -> impl Iterator<Item = ConstId> {
        let edges = self.edges.get(&family).into_iter().flatten();
        edges.take_while(move |edge| edge.0 <= moment).map(|edge| edge.1)
    }

    /// All that is below `top`, itself included.
    fn explore(&self, top: ConstId, moment: Moment) -> Families {
        let (mut below, mut pending) = (Families::default(), vec![top]);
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
    pub(super) fn freeze(&mut self, cause: Freezing) {
        let Freezing { subject, moment, .. } = cause;
        if let Some(frozen) = self.frozen.get_mut(&subject).filter(|it| it.cause.moment == moment) {
            frozen.cause = cause;
        }
        let (mut pending, mut entered) = (vec![(subject, false)], Set::default());
        while let Some((family, is_ready)) = pending.pop() {
            if is_ready {
                self.frozen.insert(family, Frozen { cause, below: self.explore(family, moment) });
            } else if self.frozen_at(family, moment).is_none() && entered.insert(family) {
                pending.push((family, true));
                pending.extend(self.directly_below(family, moment).map(|lower| (lower, false)));
            }
        }
    }

    /// The fault of doing to a frozen family what `message` says, with where it was frozen.
    pub(super) fn frozen_fault(
        &self,
        signature: &Signature,
        family: ConstId,
        message: String,
    ) -> Box<Fault> {
        let fault = Fault::new(message);
        let Some(Frozen { cause, .. }) = self.frozen.get(&family) else { return fault };
        let [name, subject] = [family, cause.subject].map(|it| signature.name_of(it));
        let keyword = cause.keyword;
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
    fn check_edge(&self, signature: &Signature, (lower, upper): (ConstId, ConstId)) -> Checked {
        if self.frozen.get(&upper).is_none_or(|frozen| frozen.below.contains(lower)) {
            return Ok(());
        }
        let [inner, outer] = [lower, upper].map(|family| signature.name_of(family));
        let message = format!("this lets `{inner}` occur in `{outer}`, which is frozen");
        let repair = format!("`%subord ({inner} {outer}).` before it is frozen allows this");
        Err(self.frozen_fault(signature, upper, message).with_note(repair))
    }

    /// Adds all the edges, each a family and one above it, or none.
    fn extend(
        &mut self,
        signature: &Signature,
        edges: &[(ConstId, ConstId)],
        moment: Moment,
    ) -> Checked {
        edges.iter().try_for_each(|&edge| self.check_edge(signature, edge))?;
        for &(lower, upper) in edges.iter().filter(|&&edge| self.known.insert(edge)) {
            self.edges.entry(upper).or_default().push((moment, lower));
        }
        Ok(())
    }
}

/// The edges that the binders of a type or kind add, where it ends in `target`.
fn edges_of(
    store: &Store<'_>,
    classifier: Term,
    target: Option<ConstId>,
) -> Vec<(ConstId, ConstId)> {
    let (mut edges, mut pending, mut seen) =
        (Vec::new(), vec![(classifier, target)], Set::default());
    while let Some((mut formula, target)) = pending.pop() {
        while let Node::Pi(binder, body) = store.node(formula) {
            let family = store.target_family(binder.domain);
            edges.extend(family.zip(target));
            if matches!(store.node(binder.domain), Node::Pi(..)) && seen.insert(binder.domain) {
                pending.push((binder.domain, family));
            }
            formula = body;
        }
    }
    edges
}

/// Takes in the constant that was just declared.
pub(super) fn admit(signature: &Signature, theory: &mut Theory, id: ConstId) -> Checked {
    let (store, constant) = (Store::new(signature), signature.constant(id));
    let target =
        store.target_family(constant.classifier).unwrap_or_else(|| signature.declared_family(id));
    let subordination = &mut theory.subordination;
    if constant.definition.is_none()
        && constant.role == Role::Clause
        && subordination.frozen.contains_key(&target)
    {
        let message = format!(
            "`{}` is frozen, so it can get no further constructors",
            signature.name_of(target)
        );
        let repair = "move this declaration above the directive that froze the family";
        return Err(subordination.frozen_fault(signature, target, message).with_note(repair));
    }
    subordination.extend(
        signature,
        &edges_of(&store, constant.classifier, Some(target)),
        constant.moment,
    )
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
        let Self { keyword, moment, span, .. } = *self;
        for &family in families {
            let subject = self.signature.declared_family(family);
            self.theory.subordination.freeze(Freezing { subject, keyword, moment, span });
        }
    }

    /// Takes in the types in a closed context, given as a kind.
    pub(super) fn admit_context(&mut self, context: Term) -> Checked {
        let edges = edges_of(&Store::new(self.signature), context, None);
        self.theory.subordination.extend(self.signature, &edges, self.moment)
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
        let is_affected = |below: &Families| families.iter().any(|&family| below.contains(family));
        let thawed: Set<_> = self
            .theory
            .subordination
            .frozen
            .extract_if(|_, frozen| is_affected(&frozen.below))
            .map(|it| it.0)
            .collect();
        for verdict in &mut self.signature.verdicts {
            if verdict.standing == Standing::Checked
                && verdict.family.is_some_and(|it| thawed.contains(&it))
            {
                verdict.standing = Standing::Trusted;
            }
        }
        Ok(())
    }

    pub(super) fn subordinate(&mut self, pairs: &[(Identifier<'_>, Identifier<'_>)]) -> Checked {
        let edge =
            |(lower, upper): &_| Ok((self.declared_family(lower)?, self.declared_family(upper)?));
        let edges: Vec<_> = pairs.iter().map(edge).collect::<Checked<_>>()?;
        self.theory.subordination.extend(self.signature, &edges, self.moment)
    }
}
