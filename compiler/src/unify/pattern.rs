//! Patterns, which are variables applied to distinct bound variables: solving and pruning them.

use std::ops::Range;

use smallvec::SmallVec;

use super::equate::{Flexible, Obstacle};
use super::occurs::Occurrence;
use super::{Sort, Unifier};
use crate::lf::{Arguments, Binder, Head, Memo, Node, Spine, Term};

/// Distinct bound variables, as the map from their indices to those of fresh binders for them.
pub(super) enum Pattern {
    /// Adjacent ones, in the order bound.
    Run(Range<u32>),
    /// Sorted by the old index.
    Table(SmallVec<[(u32, u32); 8]>),
}

impl Pattern {
    /// `None` if an index is repeated.
    pub(super) fn of_indices(indices: impl DoubleEndedIterator<Item = u32>) -> Option<Self> {
        let mut table: SmallVec<[_; 8]> = indices.rev().zip(0..).collect();
        let least = table.first().map_or(0, |pair| pair.0);
        if table.iter().all(|&(old, new)| old == least + new) {
            return Some(Self::Run(least..least + table.len() as u32));
        }
        table.sort_unstable();
        table.windows(2).all(|pair| pair[0].0 != pair[1].0).then_some(Self::Table(table))
    }

    /// The indices below this are mapped to themselves.
    fn unchanged(&self) -> u32 {
        match self {
            Self::Run(Range { start: 0, end }) => *end,
            _ => 0,
        }
    }

    /// The new index of a variable, both seen from under `depth` more binders.
    fn rename(&self, index: u32, depth: u32) -> Option<u32> {
        let Some(old) = index.checked_sub(depth) else { return Some(index) };
        let new = match self {
            Self::Run(run) => run.contains(&old).then(|| old - run.start)?,
            Self::Table(table) => table[table.binary_search_by_key(&old, |it| it.0).ok()?].1,
        };
        Some(new + depth)
    }
}

/// Where a subterm stands.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Position {
    Rigid,
    /// In an argument of an unsolved variable, whose value may drop it, or of an operator.
    Flexible,
}

/// One term being renamed by one pattern.
struct Inversion<'p> {
    pattern: &'p Pattern,
    /// Whether some part has to wait. That does not stop the rest from being pruned, or failing.
    is_undecided: bool,
}

type Inverses = Memo<(Term, Position), Result<Term, Obstacle>>;

impl Unifier<'_> {
    pub(super) fn pattern(&mut self, spine: Spine) -> Option<Pattern> {
        match self.store.run(spine) {
            Some(run) => Some(Pattern::Run(run)),
            None => Pattern::of_indices(self.indices_in(spine)?.into_iter()),
        }
    }

    /// The index of each argument, if all are bound variables.
    pub(super) fn indices_in(&mut self, spine: Spine) -> Option<SmallVec<[u32; 8]>> {
        let positions = 0..self.store.spine(spine).len();
        positions.map(|position| self.as_bound(self.store.spine(spine)[position])).collect()
    }

    /// The index that `term` is, or is the η-expansion of.
    pub(super) fn as_bound(&mut self, term: Term) -> Option<u32> {
        let term = self.head_normal(term);
        let head = self.store.eta_head(term).or_else(|| {
            let body = self.head_normal(self.store.body(term));
            let may_be = matches!(self.store.node(term), Node::Lam(..))
                && matches!(self.store.node(body), Node::App(Head::Bound(_), _));
            let resolved = may_be.then(|| self.resolve(term))?;
            self.store.eta_head(resolved)
        });
        if let Some(Head::Bound(index)) = head { Some(index) } else { None }
    }

    /// Solves `variable arguments = value`.
    pub(super) fn solve(
        &mut self,
        (variable, spine): Flexible,
        value: Term,
    ) -> Result<(), Obstacle> {
        let pattern = self.pattern(spine).ok_or(Obstacle::Undecided)?;
        let (value, occurrence) = self.occurs_check(variable, value);
        if occurrence == Occurrence::Rigid {
            return Err(Obstacle::Occurs);
        }
        self.define(variable, |this| {
            let body = this.invert(value, &pattern, Position::Rigid)?;
            if occurrence == Occurrence::None { Ok(body) } else { Err(Obstacle::Undecided) }
        })
    }

    /// Solves a variable by a new one that takes only the arguments that are `kept`.
    pub(super) fn prune(&mut self, variable: u32, kept: &[bool]) -> Result<(), Obstacle> {
        self.define(variable, |this| {
            let classifier = this.classifier(variable);
            let (binders, target) = this.store.telescope(classifier);
            let narrower = this.restrict(&binders, kept, target, Position::Rigid);
            let pruned = this.declare(Sort::Unknown, narrower.ok_or(Obstacle::Undecided)?);
            let locals = this.store.variables_of(&binders);
            Ok(this.store.app(Head::Free(pruned), &select(&locals, kept)))
        })
    }

    /// Pruning reaches into types, and so may come upon the variable that it is done for.
    fn define(
        &mut self,
        variable: u32,
        value: impl FnOnce(&mut Self) -> Result<Term, Obstacle>,
    ) -> Result<(), Obstacle> {
        if std::mem::replace(&mut self.variables[variable as usize].is_busy, true) {
            return Err(Obstacle::Undecided);
        }
        let value = value(self);
        self.variables[variable as usize].is_busy = false;
        if self.is_exhausted() {
            return Err(Obstacle::Undecided);
        }
        value.map(|value| self.assign(variable, value))
    }

    /// Closes a type with a Π for each kept binder, unless it depends on one of the others.
    pub(super) fn restrict(
        &mut self,
        binders: &[Binder],
        kept: &[bool],
        target: Term,
        position: Position,
    ) -> Option<Term> {
        let strengthen = |this: &mut Self, term, depth: usize| {
            let reached = (0..this.store.loose(term).min(depth as u32)).rev();
            let indices =
                reached.filter(|&index| kept.get(depth - 1 - index as usize) == Some(&true));
            this.invert(term, &Pattern::of_indices(indices)?, position).ok()
        };
        let mut closed = strengthen(self, target, binders.len())?;
        for (level, (&binder, _)) in binders.iter().zip(kept).enumerate().rev().filter(|it| *it.1.1)
        {
            let domain = strengthen(self, binder.domain, level)?;
            closed = self.store.pi(Binder { domain, ..binder }, closed);
        }
        Some(closed)
    }

    /// The body of the function that yields `term` when applied to `pattern`. In a rigid position,
    /// variables lose the arguments that the pattern cannot express.
    pub(super) fn invert(
        &mut self,
        term: Term,
        pattern: &Pattern,
        position: Position,
    ) -> Result<Term, Obstacle> {
        let inversion = &mut Inversion { pattern, is_undecided: false };
        let body = self.invert_under(term, 0, position, inversion, &mut Memo::default())?;
        if inversion.is_undecided { Err(Obstacle::Undecided) } else { Ok(body) }
    }

    #[inline]
    fn invert_under(
        &mut self,
        term: Term,
        depth: u32,
        position: Position,
        inversion: &mut Inversion<'_>,
        memo: &mut Inverses,
    ) -> Result<Term, Obstacle> {
        if self.store.loose(term) <= depth + inversion.pattern.unchanged() {
            return Ok(term);
        }
        if !self.store.take_step() {
            return Err(Obstacle::Undecided);
        }
        memo.cached((term, position), depth, |memo| {
            self.invert_node(term, depth, position, inversion, memo)
        })
    }

    fn invert_node(
        &mut self,
        term: Term,
        depth: u32,
        mut position: Position,
        inversion: &mut Inversion<'_>,
        memo: &mut Inverses,
    ) -> Result<Term, Obstacle> {
        let (normal, mut head) = (self.head_normal(term), None);
        if normal != term {
            return self.invert_under(normal, depth, position, inversion, memo);
        }
        if let Node::App(Head::Bound(index), _) = self.store.node(term) {
            head = inversion.pattern.rename(index, depth).map(Head::Bound);
            if head.is_none() && position == Position::Rigid {
                return Err(Obstacle::Escapes);
            }
            inversion.is_undecided |= head.is_none();
        } else if let Some((variable, spine)) = self.flexible(term) {
            if position == Position::Rigid
                && let Some(kept) = self.expressible(spine, inversion.pattern, depth)
                && self.prune(variable, &kept).is_ok()
            {
                return self.invert_node(term, depth, position, inversion, memo);
            }
            position = Position::Flexible;
        } else if self.store.operator(term).is_some() {
            position = Position::Flexible;
        }
        self.rebuild(term, head, |this, child, binders| {
            this.invert_under(child, depth + binders, position, inversion, memo)
        })
    }

    /// Which arguments `pattern` can express, if they are a pattern and it cannot express all.
    fn expressible(&mut self, spine: Spine, pattern: &Pattern, depth: u32) -> Option<Vec<bool>> {
        let indices = self.indices_in(spine)?;
        let is_kept = |&index: &u32| pattern.rename(index, depth).is_some();
        let prunes =
            !indices.iter().all(is_kept) && Pattern::of_indices(indices.iter().copied()).is_some();
        prunes.then(|| indices.iter().map(is_kept).collect())
    }
}

pub(super) fn select(arguments: &[Term], kept: &[bool]) -> Arguments {
    arguments.iter().zip(kept).filter(|it| *it.1).map(|it| *it.0).collect()
}
