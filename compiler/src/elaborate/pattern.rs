//! Solving a variable that is applied to distinct bound variables.

use smallvec::SmallVec;

use super::expr::{Address, Binder, Expr, Exprs, Head, Heap, Shape};
use super::substitute::binders;
use super::variable::{Scope, Variable};
use crate::lf::Memo;
use crate::stack::deeper;

/// Why an equation is not solved.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Obstacle {
    Clash,
    /// A variable would have to contain itself.
    Occurs,
    /// A variable would have to mention a bound variable that it is not applied to.
    Escapes,
    /// The equation has no most general solution until more variables are known.
    Undecided,
}

/// A list of distinct bound variables, as the map from their indices to those of fresh binders
/// for them.
pub(super) struct Pattern {
    /// Sorted by the old index.
    renaming: SmallVec<[(u32, u32); 8]>,
    /// The indices below this are mapped to themselves.
    unchanged: u32,
}

impl Pattern {
    pub(super) fn of<'a>(heap: Heap<'a>, arguments: &[Expr<'a>]) -> Option<Self> {
        let mut renaming = SmallVec::<[(u32, u32); 8]>::new();
        for (argument, new) in arguments.iter().rev().zip(0..) {
            renaming.push((heap.as_bound(argument)?, new));
        }
        renaming.sort_unstable();
        renaming.windows(2).all(|pair| pair[0].0 != pair[1].0).then(|| Self::new(renaming))
    }

    /// The pattern of those binders of a telescope that are kept.
    fn keeping(kept: &[bool]) -> Self {
        let indices = kept.iter().rev().zip(0..).filter(|(is_kept, _)| **is_kept);
        Self::new(indices.map(|(_, index)| index).zip(0..).collect())
    }

    fn new(renaming: SmallVec<[(u32, u32); 8]>) -> Self {
        let same = renaming.iter().zip(0..).take_while(|&(&pair, index)| pair == (index, index));
        Self { unchanged: same.count() as u32, renaming }
    }

    /// The new index of a variable, both seen from under `depth` more binders.
    fn rename(&self, index: u32, depth: u32) -> Option<u32> {
        if index < depth + self.unchanged {
            return Some(index);
        }
        let place = self.renaming.binary_search_by_key(&(index - depth), |pair| pair.0).ok()?;
        Some(self.renaming[place].1 + depth)
    }
}

/// Where a subterm stands.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Position {
    Rigid,
    /// In an argument of an unsolved variable, whose solution may drop it.
    Flexible,
}

/// What the subterms of one term came to under one pattern.
type Inverses<'a> = Memo<(Address<'a>, Position), Result<Expr<'a>, Obstacle>>;

pub(super) struct Solver<'a> {
    pub heap: Heap<'a>,
    /// How many variables have been solved.
    pub progress: u64,
    /// Whether a busy variable is published. If none is, none occurs in a published term, and the
    /// occurs check need not walk the index of a long list again for each element.
    seeks_published: bool,
}

impl<'a> Solver<'a> {
    pub(super) fn new(heap: Heap<'a>) -> Self {
        Self { heap, progress: 0, seeks_published: false }
    }

    /// Runs `work` with an occurs check for `variable`.
    fn avoiding<R>(&mut self, variable: &Variable, work: impl FnOnce(&mut Self) -> R) -> R {
        let outer = self.seeks_published;
        self.seeks_published |= variable.is_published.get();
        let result = variable.while_busy(|| work(self));
        self.seeks_published = outer;
        result
    }

    fn assign(&mut self, variable: &Variable<'a>, body: Expr<'a>) {
        publish(body);
        variable.solution.set(Some(body));
        self.progress += 1;
    }

    /// Solves `variable pattern = value`.
    pub(super) fn solve(
        &mut self,
        variable: &'a Variable<'a>,
        pattern: &Pattern,
        value: Expr<'a>,
    ) -> Result<(), Obstacle> {
        let body = self.avoiding(variable, |this| {
            this.invert(value, pattern, 0, Position::Rigid, &mut Memo::default())
        })?;
        self.assign(variable, body);
        Ok(())
    }

    /// Solves `variable` by a new one that takes only the arguments that are `kept`.
    pub(super) fn prune(
        &mut self,
        variable: &'a Variable<'a>,
        kept: &[bool],
    ) -> Result<(), Obstacle> {
        let heap = self.heap;
        let classifier = variable.classifier(heap);
        let narrower = self.avoiding(variable, |this| this.strengthen(classifier, kept, 0))?;
        let head = Head::Variable(heap.0.alloc(Variable::unknown(Scope::default(), narrower)));
        let parameters = binders(classifier).zip((0..kept.len() as u32).rev()).zip(kept);
        let arguments: Exprs = parameters
            .filter(|(_, is_kept)| **is_kept)
            .map(|((binder, index), _)| heap.bound(index, binder.domain))
            .collect();
        self.assign(variable, heap.app(head, heap.spine(arguments.into_iter())));
        Ok(())
    }

    /// Drops the binders that are not `kept` from a type, whose first `passed` lie outside `rest`.
    fn strengthen(
        &mut self,
        rest: Expr<'a>,
        kept: &[bool],
        passed: usize,
    ) -> Result<Expr<'a>, Obstacle> {
        let narrow = |this: &mut Self, expr: Expr<'a>| {
            let outer = &kept[passed.saturating_sub(expr.reach.loose as usize)..passed];
            this.invert(expr, &Pattern::keeping(outer), 0, Position::Rigid, &mut Memo::default())
        };
        deeper(|| match rest.shape {
            Shape::Pi(binder, body) if kept[passed] => {
                let binder = Binder { domain: narrow(self, binder.domain)?, ..binder };
                Ok(self.heap.pi(binder, self.strengthen(body, kept, passed + 1)?))
            }
            Shape::Pi(_, body) => self.strengthen(body, kept, passed + 1),
            _ => narrow(self, rest),
        })
    }

    /// Renames the loose indices of `expr`, which is under `depth` binders of its own. Checks that
    /// no busy variable occurs, and prunes the arguments that the pattern cannot express.
    #[inline]
    fn invert(
        &mut self,
        expr: Expr<'a>,
        pattern: &Pattern,
        depth: u32,
        position: Position,
        memo: &mut Inverses<'a>,
    ) -> Result<Expr<'a>, Obstacle> {
        let expr = self.heap.resolve(expr);
        if expr.reach.loose <= depth + pattern.unchanged
            && (expr.is_published.get() && !self.seeks_published
                || expr.reach.avoids_busy_variables())
        {
            return Ok(expr);
        }
        if self.heap.0.gives_up() {
            return Err(Obstacle::Clash);
        }
        memo.cached((expr, position), depth, |memo| {
            deeper(|| self.invert_node(expr, pattern, depth, position, memo))
        })
    }

    fn invert_node(
        &mut self,
        expr: Expr<'a>,
        pattern: &Pattern,
        depth: u32,
        mut position: Position,
        memo: &mut Inverses<'a>,
    ) -> Result<Expr<'a>, Obstacle> {
        let (head, arguments) = match expr.shape {
            Shape::Type | Shape::Lasting(_) => return Ok(expr),
            Shape::Pi(binder, body) | Shape::Lam(binder, body) => {
                let domain = self.invert(binder.domain, pattern, depth, position, memo)?;
                let inverted = self.invert(body, pattern, depth + 1, position, memo)?;
                if std::ptr::eq(domain, binder.domain) && std::ptr::eq(inverted, body) {
                    return Ok(expr);
                }
                return Ok(self.heap.binding_like(expr, Binder { domain, ..binder }, inverted));
            }
            Shape::App(head, arguments) => (head, arguments),
        };
        let is_rigid = position == Position::Rigid;
        let certainly = |obstacle| if is_rigid { obstacle } else { Obstacle::Undecided };
        let new_head = match head {
            Head::Bound(index) => {
                Head::Bound(pattern.rename(index, depth).ok_or(certainly(Obstacle::Escapes))?)
            }
            Head::Variable(variable) if variable.is_busy.get() => {
                return Err(certainly(Obstacle::Occurs));
            }
            Head::Variable(variable) if variable.is_flexible => {
                if is_rigid && let Some(kept) = self.to_keep(arguments, pattern, depth) {
                    self.prune(variable, &kept)?;
                    return self.invert(expr, pattern, depth, position, memo);
                }
                position = Position::Flexible;
                head
            }
            _ => head,
        };
        // An undecided argument does not stop the others from being pruned, or from failing.
        let mut is_undecided = false;
        let mut inverted = Exprs::new();
        for argument in arguments {
            match self.invert(argument, pattern, depth, position, memo) {
                Ok(argument) => inverted.push(argument),
                Err(Obstacle::Undecided) => is_undecided = true,
                Err(obstacle) => return Err(obstacle),
            }
        }
        if is_undecided {
            Err(Obstacle::Undecided)
        } else if new_head == head
            && inverted.iter().zip(arguments).all(|(new, old)| std::ptr::eq(*new, *old))
        {
            Ok(expr)
        } else {
            Ok(self.heap.app(new_head, self.heap.spine(inverted.iter().copied())))
        }
    }

    /// Which of `arguments` the pattern can express, if they are a pattern and it cannot do all.
    fn to_keep(
        &self,
        arguments: &[Expr<'a>],
        pattern: &Pattern,
        depth: u32,
    ) -> Option<SmallVec<[bool; 16]>> {
        let mut kept = SmallVec::new();
        for argument in arguments {
            kept.push(pattern.rename(self.heap.as_bound(argument)?, depth).is_some());
        }
        (kept.contains(&false) && Pattern::of(self.heap, arguments).is_some()).then_some(kept)
    }
}

/// Records that `expr` is part of a solution.
fn publish(expr: Expr) {
    if !expr.reach.has_variable || expr.is_published.replace(true) {
        return;
    }
    deeper(|| match expr.shape {
        Shape::Type | Shape::Lasting(_) => {}
        Shape::Pi(binder, body) | Shape::Lam(binder, body) => {
            publish(binder.domain);
            publish(body);
        }
        Shape::App(head, arguments) => {
            if let Head::Variable(variable) = head {
                variable.is_published.set(true);
            }
            arguments.iter().copied().for_each(publish);
        }
    });
}
