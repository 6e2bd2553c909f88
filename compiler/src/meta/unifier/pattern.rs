//! Patterns, which are variables applied to distinct local parameters: inverting and pruning.

use smallvec::SmallVec;

use super::Unifier;
use crate::lf::{Arguments, Binder, Head, Node, Spine, Term};

/// The de Bruijn indices that a variable is applied to.
pub(super) type Pattern = SmallVec<[u32; 8]>;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Obstacle {
    Clash,
    Undecided,
}

/// Whether a subterm is there to stay, or an assignment could make it vanish.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Position {
    Rigid,
    Flexible,
}

impl Unifier<'_> {
    pub(in crate::meta) fn pattern(&mut self, spine: Spine) -> Option<Pattern> {
        let mut pattern = Pattern::new();
        for position in 0..self.store.spine(spine).len() {
            let index = self.local(self.store.spine(spine)[position])?;
            if pattern.contains(&index) {
                return None;
            }
            pattern.push(index);
        }
        Some(pattern)
    }

    /// The index that `term` is the η-expansion of.
    pub(super) fn local(&mut self, term: Term) -> Option<u32> {
        let term = self.head_normal(term);
        let head = match self.store.node(term) {
            Node::Lam(..) => self.store.eta_head(term).or_else(|| {
                let resolved = self.resolve(term);
                self.store.eta_head(resolved)
            }),
            _ => self.store.eta_head(term),
        };
        if let Some(Head::Bound(index)) = head { Some(index) } else { None }
    }

    /// The body of the function that yields `term` when applied to `pattern`, if there is one
    /// without any assignment.
    pub(in crate::meta) fn abstract_over(&mut self, term: Term, pattern: &[u32]) -> Option<Term> {
        self.invert(term, pattern, 0, Position::Flexible).ok()
    }

    /// Renames the indices of `term` from `depth` up to their places in `pattern`. In a rigid
    /// position, variables lose the arguments that have no place there.
    pub(super) fn invert(
        &mut self,
        term: Term,
        pattern: &[u32],
        depth: u32,
        position: Position,
    ) -> Result<Term, Obstacle> {
        let unchanged = pattern.iter().rev().zip(0..).take_while(|&(&old, new)| old == new).count();
        if self.store.loose(term) <= depth + unchanged as u32 {
            return Ok(term);
        }
        if !self.spend() {
            return Err(Obstacle::Undecided);
        }
        let rename = |index: u32| match index.checked_sub(depth) {
            None => Some(index),
            Some(old) => pattern.iter().rev().position(|&it| it == old).map(|it| it as u32 + depth),
        };
        let term = self.head_normal(term);
        let (mut head, mut inner) = (None, position);
        if let Node::App(Head::Bound(index), _) = self.store.node(term) {
            head = Some(Head::Bound(rename(index).ok_or(match position {
                Position::Rigid => Obstacle::Clash,
                Position::Flexible => Obstacle::Undecided,
            })?));
        } else if let Some((variable, spine)) = self.flexible(term) {
            if position == Position::Rigid
                && let Some(own) = self.pattern(spine)
                && own.iter().any(|&index| rename(index).is_none())
            {
                let kept: Vec<_> = own.iter().map(|&index| rename(index).is_some()).collect();
                self.prune(variable, &kept)?;
                return self.invert(term, pattern, depth, position);
            }
            inner = Position::Flexible;
        }
        self.rebuild(term, head, |this, child, binders| {
            this.invert(child, pattern, depth + binders, inner)
        })
    }

    /// Makes a variable ignore all but the `kept` arguments.
    pub(super) fn prune(&mut self, variable: u32, kept: &[bool]) -> Result<(), Obstacle> {
        let (binders, target) = self.store.telescope(self.classifier(variable));
        let classifier = self.restrict(&binders, kept, target, Position::Rigid);
        let pruned = self.declare(classifier.ok_or(Obstacle::Undecided)?);
        let locals = self.locals(&binders);
        let body = self.store.app(Head::Free(pruned), &select(&locals, kept));
        self.define(variable, body)
    }

    /// Assigns `body` under a λ for each of the variable's arguments.
    pub(super) fn define(&mut self, variable: u32, body: Term) -> Result<(), Obstacle> {
        // Pruning reaches into types, and so may have come upon the variable itself.
        if self.value(variable).is_some() {
            return Err(Obstacle::Undecided);
        }
        let (binders, _) = self.store.telescope(self.classifier(variable));
        let value = binders.iter().rfold(body, |body, &binder| self.store.lam(binder, body));
        self.assign(variable, value);
        Ok(())
    }

    /// Closes a type with a Π for each kept binder, unless it depends on one of the others.
    pub(super) fn restrict(
        &mut self,
        binders: &[Binder],
        kept: &[bool],
        target: Term,
        position: Position,
    ) -> Option<Term> {
        let strengthen = |this: &mut Self, term, count: usize| {
            let levels = (0..count).filter(|&level| kept[level]);
            let pattern: Pattern = levels.map(|level| (count - 1 - level) as u32).collect();
            this.invert(term, &pattern, 0, position).ok()
        };
        let mut closed = strengthen(self, target, binders.len())?;
        for (level, &binder) in binders.iter().enumerate().rev().filter(|it| kept[it.0]) {
            let domain = strengthen(self, binder.domain, level)?;
            closed = self.store.pi(Binder { domain, ..binder }, closed);
        }
        Some(closed)
    }

    /// The variables of some binders, as seen from inside all of them.
    pub(super) fn locals(&mut self, binders: &[Binder]) -> Arguments {
        let expand = |(binder, index): (&Binder, u32)| match self.store.node(binder.domain) {
            Node::Pi(..) => {
                let classifier = self.store.shift(binder.domain, index + 1);
                self.store.eta_expand(Head::Bound(index), &[], classifier)
            }
            _ => self.store.app(Head::Bound(index), &[]),
        };
        binders.iter().zip((0..binders.len() as u32).rev()).map(expand).collect()
    }
}

pub(super) fn select(arguments: &[Term], kept: &[bool]) -> Arguments {
    arguments.iter().zip(kept).filter(|it| *it.1).map(|it| *it.0).collect()
}
