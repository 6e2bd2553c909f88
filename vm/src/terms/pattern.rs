//! Equations with a flexible side: a variable, applied to any number of arguments.
//!
//! The side is a *pattern* if its arguments are distinct names that the variable could not mention
//! otherwise. A pattern has a most general solution; any other equation is postponed.

use lfvm_bytecode_format::{Cell, Summary, Tag};
use smallvec::SmallVec;

use super::domains::FIRST_OPERAND;
use super::raise::Inspection;
use super::substitute::{Substitution, Values};
use super::{FIRST_ARGUMENT, Spine, Terms};
use crate::limits::{Attempt, Stop};

pub(super) type Names = SmallVec<[u32; 6]>;

pub(super) struct Pattern {
    pub(super) variable: Cell,
    pub(super) names: Names,
}

pub(super) fn sorted(names: &[u32]) -> Names {
    let mut sorted = SmallVec::from_slice(names);
    sorted.sort_unstable();
    sorted
}

impl Terms {
    /// The variable at the head of a resolved flexible term, and its arguments. An operation has
    /// its bare key for a head.
    pub(crate) fn flexible_parts(&self, term: Cell) -> (Cell, Spine) {
        debug_assert!(term.is_indirect());
        if term.is_variable() {
            (term.shared(), Spine::new())
        } else if term.is_operation() {
            (term.key().at(0), self.children(term, FIRST_OPERAND).collect())
        } else {
            (self.function_of(term), self.children(term, FIRST_ARGUMENT).collect())
        }
    }

    pub(super) fn pattern(&mut self, term: Cell) -> Result<Option<Pattern>, Stop> {
        if term.is_operation() {
            return Ok(None);
        }
        let (variable, arguments) = self.flexible_parts(term);
        let mut names = Names::new();
        for argument in arguments {
            match self.eta_name(argument)? {
                Some(name) if name >= variable.symbol() => names.push(name),
                _ => return Ok(None),
            }
        }
        let is_ascending = |names: &[u32]| names.is_sorted_by(|a, b| a < b);
        let are_distinct = is_ascending(&names) || is_ascending(&sorted(&names));
        let is_pattern = are_distinct && self.is_unbound(variable);
        Ok(is_pattern.then_some(Pattern { variable, names }))
    }

    /// Reduction can raise any variable under a λ, and so bind one that was seen unbound.
    pub(super) fn is_unbound(&self, variable: Cell) -> bool {
        self.heap.get(variable.address()) == variable
    }

    /// The name that `term` is, up to η.
    pub(super) fn eta_name(&mut self, term: Cell) -> Result<Option<u32>, Stop> {
        if term == Cell::name(term.symbol()) {
            return Ok(Some(term.symbol()));
        }
        let mut pending = SmallVec::<[(Cell, u32); 4]>::new();
        let outermost = self.eta_layer(term, &mut pending)?;
        while let Some((term, name)) = pending.pop() {
            self.tick()?;
            if self.eta_layer(term, &mut pending)? != Some(name) {
                return Ok(None);
            }
        }
        Ok(outermost)
    }

    /// The `h` of `[x1]..[xn] h a1..an`, noting that each `ai` must be `xi`.
    fn eta_layer(
        &mut self,
        term: Cell,
        pending: &mut SmallVec<[(Cell, u32); 4]>,
    ) -> Result<Option<u32>, Stop> {
        let (mut body, mut bound) = (self.resolve(term)?, SmallVec::<[u32; 4]>::new());
        while body.is(Tag::Lambda) {
            bound.push(body.symbol());
            body = self.resolve(self.child(body, 0))?;
        }
        let is_expansion = body.is(Tag::Name)
            && self.header(body).arity() as usize == bound.len()
            && [body.symbol()].iter().chain(&bound).is_sorted_by(|a, b| a < b);
        if is_expansion {
            pending.extend(self.children(body, 0).zip(bound));
        }
        Ok(is_expansion.then_some(body.symbol()))
    }

    /// Unifies a resolved flexible term with any other resolved term.
    pub(super) fn unify_flexible(&mut self, flexible: Cell, other: Cell) -> Attempt {
        debug_assert!(flexible.is_indirect());
        let sides = self.inspect(|terms| {
            let left = terms.pattern(flexible)?;
            let right = if other.is_indirect() { terms.pattern(other)? } else { None };
            // A pattern can take a rigid term or another pattern, if need be after pruning. A
            // flexible term that is no pattern cannot be pruned, so it has to fit as it stands.
            let is_solvable = match (&left, &right) {
                (Some(pattern), None) => !other.is_indirect() || terms.fits(pattern, other)?,
                (None, Some(pattern)) => terms.fits(pattern, flexible)?,
                (left, _) => left.is_some(),
            };
            Ok((left, right, is_solvable))
        })?;
        // Looking reduces, which may have raised a variable at a head or hidden an occurrence of it.
        let Inspection::Valid((left, right, is_solvable)) = sides else {
            self.equations.push((flexible, other));
            return Ok(());
        };
        match (left, right) {
            // `F xs = F ys`: neither side can be assigned to the other, which has `F` in it.
            (Some(left), Some(right)) if left.variable == right.variable => {
                self.intersect(&left, &right)
            }
            // `F xs = G ys`, where `G` may mention more, and so is likely to take `F xs` unpruned.
            (Some(left), Some(right)) if left.reach() < right.reach() => {
                self.assign(&right, other, flexible)
            }
            // `F xs = t`, for any other `t` that the pattern can take.
            (Some(pattern), _) if is_solvable => self.assign(&pattern, flexible, other),
            // `F ts = G ys`, where only the right side is a pattern, and the left one fits it.
            (_, Some(pattern)) if is_solvable => self.assign(&pattern, other, flexible),
            // There may be no most general solution until more is known.
            (left, right) => {
                self.postpone(flexible, other);
                // Any variable inside may be all that keeps the pattern from taking the other side.
                if left.is_some() || right.is_some() {
                    self.watch_all([flexible, other]);
                }
                Ok(())
            }
        }
    }

    /// Solves `flexible = term`, where `flexible` is `pattern`.
    fn assign(&mut self, pattern: &Pattern, flexible: Cell, mut term: Cell) -> Attempt {
        let Pattern { variable, ref names } = *pattern;
        let (level, end) = (variable.symbol(), variable.symbol() + names.len() as u32);
        let is_in_order = names.iter().copied().eq(level..end);
        let (summary, occurs) = self.scan(term, variable)?;
        if occurs || summary.bound() > if is_in_order { end } else { level } {
            if !self.restrict(pattern, term)? && self.is_unbound(variable) {
                let Some(fitting) = self.isolate(pattern, term)? else {
                    self.postpone(flexible, term);
                    return Ok(());
                };
                term = fitting;
            }
            if !self.is_unbound(variable) {
                self.equations.push((flexible, term));
                return Ok(());
            }
        }
        let body = if is_in_order { term } else { self.rename(pattern, term)? };
        self.bind_and_wake(variable, names.len(), body)
    }

    /// Renames the pattern's arguments, in `term`, to the names from its variable's level up.
    pub(super) fn rename(&mut self, pattern: &Pattern, term: Cell) -> Result<Cell, Stop> {
        let (level, names) = (pattern.variable.symbol(), &pattern.names);
        if names.is_empty() {
            return Ok(term);
        }
        let (start, last) =
            names.iter().fold((u32::MAX, 0), |(low, high), &n| (low.min(n), high.max(n)));
        let (mut values, mut summary) =
            (Spine::from_elem(Cell::NIL, (last - start) as usize + 1), Summary::CLOSED);
        for (image, &name) in (level..).zip(names) {
            values[(name - start) as usize] = Cell::name(image);
            summary = summary.join(Summary::of_name(image));
        }
        let base = level + names.len() as u32;
        let (end, values) = (last + 1, Values::Run(&values));
        self.substitute(term, &Substitution { kept: level, start, end, values, summary, base })
    }

    /// Solves `X xs = X ys`: `X` may use only the positions where the two agree.
    fn intersect(&mut self, left: &Pattern, right: &Pattern) -> Attempt {
        let level = left.variable.symbol();
        let pairs = (level..).zip(left.names.iter().zip(&right.names));
        let common: Spine =
            pairs.filter(|(_, (x, y))| x == y).map(|(name, _)| Cell::name(name)).collect();
        if common.len() == left.names.len() { Ok(()) } else { self.narrow(left, level, &common) }
    }

    /// Binds the pattern's variable to λs over a new variable of `level`, applied to `kept`.
    pub(super) fn narrow(&mut self, pattern: &Pattern, level: u32, kept: &[Cell]) -> Attempt {
        let variable = self.new_variable(level);
        let body = self.apply(variable, kept)?;
        self.bind_and_wake(pattern.variable, pattern.names.len(), body)
    }

    /// Binds `variable` to `body` under `count` λs.
    pub(super) fn bind_and_wake(&mut self, variable: Cell, count: usize, body: Cell) -> Attempt {
        let value =
            self.abstract_over(variable.symbol()..variable.symbol() + count as u32, body)?;
        self.bind(variable, value);
        self.wake(variable);
        Ok(())
    }
}

impl Pattern {
    /// Of two patterns, the one that reaches further is the less likely to need the other pruned.
    pub(super) fn reach(&self) -> (usize, u32) {
        (self.variable.symbol() as usize + self.names.len(), self.variable.address())
    }
}
