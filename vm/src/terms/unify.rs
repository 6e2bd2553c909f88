//! Unification modulo β, η and definitions.

use lfvm_bytecode_format::{Cell, Set, Tag};

use super::Terms;
use super::unfold::Unfoldings;
use crate::limits::{Abort, Attempt, Stop, require};

/// How many definitions a unification unfolds before it starts a [`History`].
const FEW_UNFOLDINGS: u32 = 1 << 10;

/// What a long unification has done, which makes it linear in terms that share their parts.
#[derive(Default)]
struct History {
    decomposed: Set<(Cell, Cell)>,
    unfoldings: Unfoldings,
}

impl History {
    fn bytes(&self) -> usize {
        self.decomposed.capacity() * size_of::<(Cell, Cell)>() + self.unfoldings.bytes()
    }
}

impl Terms {
    /// Unifies two terms among `depth` names. Either may be a fresh variable.
    #[inline(always)]
    pub(crate) fn equate(&mut self, left: Cell, right: Cell, depth: u32) -> Attempt {
        let fresh_here = Cell::variable(depth, 0).fresh().key();
        let (left, right) = (self.dereference(left), self.dereference(right));
        if left.shared() == right.shared() {
        } else if right.key() == fresh_here {
            self.bind(right, left.shared());
        } else if left.key() == fresh_here {
            self.bind(left, right.shared());
        } else {
            return self.unify(left, right);
        }
        Ok(())
    }

    /// Unifies two terms, and solves the postponed equations that this wakes.
    #[inline(never)]
    pub(crate) fn unify(&mut self, left: Cell, right: Cell) -> Attempt {
        let is_settled = |term: Cell| term.is_rigid() && !term.key().is_defined();
        require(!is_settled(left) || !is_settled(right) || left.key() == right.key())?;
        self.unify_parts(left, right)
    }

    #[inline(never)]
    fn unify_parts(&mut self, left: Cell, right: Cell) -> Attempt {
        self.equations.clear();
        self.solve(left, right, None)
    }

    /// Solves the equations that some other step has left pending.
    pub(super) fn solve_pending(&mut self) -> Attempt {
        self.equations.pop().map_or(Ok(()), |(left, right)| self.solve(left, right, None))
    }

    #[cold]
    #[inline(never)]
    fn solve_with_history(&mut self, left: Cell, right: Cell) -> Attempt {
        self.solve(left, right, Some(&mut History::default()))
    }

    /// Solves this equation and then those that are pending.
    #[inline(always)]
    fn solve(
        &mut self,
        mut left: Cell,
        mut right: Cell,
        mut history: Option<&mut History>,
    ) -> Attempt {
        // To visit more nodes than the heap has cells is to visit some again.
        let mut visits_left = self.top;
        loop {
            self.tick_holding(history.as_deref().map_or(0, History::bytes))?;
            (left, right) = (self.peek(left)?, self.dereference(right));
            if right.is(Tag::Application) {
                right = self.peek(right)?;
                // That reduction may have raised the variable on the left.
                left = self.peek(left)?;
            }
            if left == right {
            } else if left.is_rigid() && right.is_rigid() {
                let arity = self.header(left).arity();
                if left.key() != right.key() {
                    require(left.key().is_defined() || right.key().is_defined())?;
                    let known = history.as_mut().map(|it| &mut it.unfoldings);
                    (left, right) = self.align(left, right, known)?.ok_or(Abort::Fail)?;
                    visits_left = visits_left.saturating_sub(self.top.div_ceil(FEW_UNFOLDINGS));
                    continue;
                }
                require(arity == self.header(right).arity())?;
                let is_new = arity < 2
                    || match &mut history {
                        Some(history) => history.decomposed.insert((left, right)),
                        None if visits_left == 0 => return self.solve_with_history(left, right),
                        None => {
                            visits_left -= 1;
                            true
                        }
                    };
                if arity > 0 && is_new {
                    for index in (1..arity).rev() {
                        let pair = (self.child(left, index), self.child(right, index));
                        if pair.0 != pair.1 {
                            self.equations.push(pair);
                        }
                    }
                    (left, right) = (self.child(left, 0), self.child(right, 0));
                    continue;
                }
            } else if !self.bind_unchecked(left, right) && !self.bind_unchecked(right, left) {
                self.unify_slowly(left.shared(), right.shared())?;
            }
            let Some(next) = self.equations.pop() else { return Ok(()) };
            (left, right) = next;
        }
    }

    /// Binds `variable`, if it is one that nothing waits on and `value` needs no walk.
    #[inline(always)]
    fn bind_unchecked(&mut self, variable: Cell, value: Cell) -> bool {
        if !variable.is(Tag::Variable) {
            return false;
        }
        let is_safe = if value.is_variable() {
            // The variable that may mention more gives way; at one level, the newer does.
            (value.symbol(), value.address()) < (variable.symbol(), variable.address())
        } else {
            let summary = self.summary(value);
            summary.bound() <= variable.symbol() && (variable.is_fresh() || !summary.is_open())
        };
        if is_safe {
            self.bind(variable, value.shared());
        }
        is_safe
    }

    /// Binds a variable that nothing waits on, if the value fits as it stands.
    #[inline(always)]
    pub(super) fn take(&mut self, variable: Cell, value: Cell) -> Result<bool, Stop> {
        let (summary, occurs) = self.scan(value, variable)?;
        let fits = !occurs && summary.bound() <= variable.symbol();
        if fits {
            self.bind(variable, value);
        }
        Ok(fits)
    }

    /// Solves `unknown = value` if the one is a variable or a hollow and the other needs no more
    /// than pruning. If not, either may have been raised or pruned all the same.
    #[inline(always)]
    fn assign_directly(&mut self, unknown: Cell, value: Cell) -> Attempt<bool> {
        let Some(reach) = self.reach(unknown) else { return Ok(false) };
        if unknown.is_variable() && value.is_indirect() {
            return Ok(false);
        }
        Ok(unknown.is_variable() && self.take(unknown, value)?
            || self.enters_in_place && self.confine(unknown, reach, value)?)
    }

    /// One step for terms that have been peeked at, of which one is flexible or a λ.
    #[inline(never)]
    fn unify_slowly(&mut self, left: Cell, right: Cell) -> Attempt {
        let is_stale = |terms: &Self| terms.follow(left) != left || terms.follow(right) != right;
        for (unknown, value) in [(left, right), (right, left)] {
            if !is_stale(self) && self.assign_directly(unknown, value)? {
                return Ok(());
            }
        }
        if !is_stale(self) && self.is_function(left) && self.is_function(right) {
            let (left, right) = if right.is(Tag::Lambda) { (right, left) } else { (left, right) };
            return self.unify_bodies(left, right);
        }
        if is_stale(self) || self.is_deferred(left) || self.is_deferred(right) {
            let sides = (self.resolve(left)?, self.resolve(right)?);
            self.equations.push(sides);
            return Ok(());
        }
        if left.is_operation() || right.is_operation() {
            return self.unify_operation(left, right);
        }
        let (left, right) = if right.is(Tag::Lambda) { (right, left) } else { (left, right) };
        match (left.tag(), right.tag()) {
            (Tag::Lambda, Tag::Variable | Tag::Watched) if self.has_rigid_body(left) => {
                self.unify_flexible(right, left)
            }
            (Tag::Lambda, _) => self.unify_bodies(left, right),
            _ if left.is_indirect() => self.unify_flexible(left, right),
            _ if right.is_indirect() => self.unify_flexible(right, left),
            _ => Err(Abort::Fail),
        }
    }

    fn is_function(&self, term: Cell) -> bool {
        term.is(Tag::Lambda) || self.is_closure(term)
    }

    /// If not, the λ may be the η-expansion of the very variable that it is to be bound to.
    fn has_rigid_body(&self, mut term: Cell) -> bool {
        while term.is(Tag::Lambda) {
            term = self.follow(self.child(term, 0));
        }
        term.is_rigid() || self.is_closure(term)
    }

    pub(super) fn name_free_in_neither(&self, lambda: Cell, other: Cell) -> Cell {
        let own =
            if lambda.is(Tag::Lambda) { lambda.symbol() } else { self.summary(lambda).bound() };
        Cell::name(own.max(self.summary(other).bound()))
    }

    /// Applies both sides to a name that is free in neither.
    fn unify_bodies(&mut self, lambda: Cell, other: Cell) -> Attempt {
        let name = [self.name_free_in_neither(lambda, other)];
        let bodies = (self.apply(lambda, &name)?, self.apply_in_goal(other, &name)?);
        self.equations.push(bodies);
        Ok(())
    }
}
