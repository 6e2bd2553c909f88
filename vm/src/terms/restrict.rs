//! The full occurs and scope check, with pruning, for the terms whose summaries prove too little.

use lfvm_bytecode_format::{Cell, Tag};
use smallvec::SmallVec;

use super::pattern::{Pattern, sorted};
use super::revisits::Revisits;
use super::{Spine, Terms};
use crate::limits::{Abort, Attempt, Stop, require};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Mode {
    /// Narrow the variables that could mention too much.
    Prune,
    /// Fail instead.
    Probe,
}

/// A set of names: a run of them, above the runs that `lower` leads to.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Scope {
    start: u32,
    end: u32,
    /// An index into [`Scopes`]; unused in the lowest run, which starts at 0.
    lower: u32,
    /// Where the lowest run ends.
    pub(super) prefix: u32,
}

/// The runs that scopes share.
#[derive(Default)]
pub(super) struct Scopes(SmallVec<[Scope; 4]>);

impl Scopes {
    /// The names that the pattern's value can mention.
    #[inline]
    pub(super) fn of(pattern: &Pattern) -> (Self, Scope) {
        let (mut scopes, level) = (Self::default(), pattern.variable.symbol());
        let lowest = Scope { start: 0, end: level, lower: 0, prefix: level };
        let scope =
            sorted(&pattern.names).iter().fold(lowest, |scope, &name| scopes.enter(scope, name));
        (scopes, scope)
    }

    fn runs(&self, scope: Scope) -> impl Iterator<Item = Scope> {
        std::iter::successors(Some(scope), |run| {
            (run.start > 0).then(|| self.0[run.lower as usize])
        })
    }

    fn contains(&self, scope: Scope, name: u32) -> bool {
        self.runs(scope).find(|run| run.start <= name).is_some_and(|run| name < run.end)
    }

    /// The scope under a λ: its name joins, and no greater name can occur.
    pub(super) fn enter(&mut self, scope: Scope, name: u32) -> Scope {
        let run = self.runs(scope).find(|run| run.start <= name).unwrap_or(scope);
        let end = name + 1;
        if name <= run.end {
            return Scope { end, prefix: if run.start == 0 { end } else { run.prefix }, ..run };
        }
        self.0.push(run);
        Scope { start: name, end, lower: self.0.len() as u32 - 1, prefix: run.prefix }
    }

    /// The names of the scope from `start` up to `end`, ascending.
    pub(super) fn names_between(&self, scope: Scope, start: u32, end: u32) -> Spine {
        let descending =
            self.runs(scope).flat_map(|run| (run.start.max(start)..run.end.min(end)).rev());
        let mut names: Spine = descending.map(Cell::name).collect();
        names.reverse();
        names
    }
}

impl Terms {
    /// Prunes `term` to what the pattern can mention, and fails if it must mention more, or the
    /// pattern's variable. Returns `false` if an application that is no pattern still does not fit.
    pub(super) fn restrict(&mut self, pattern: &Pattern, term: Cell) -> Attempt<bool> {
        let (mut scopes, scope) = Scopes::of(pattern);
        self.restrict_to(&mut scopes, scope, pattern.variable, term, Mode::Prune)
    }

    /// Whether the pattern could take `term` as it stands, with nothing pruned.
    pub(super) fn fits(&mut self, pattern: &Pattern, term: Cell) -> Result<bool, Stop> {
        let (mut scopes, scope) = Scopes::of(pattern);
        self.fits_in(&mut scopes, scope, pattern.variable, term)
    }

    pub(super) fn fits_in(
        &mut self,
        scopes: &mut Scopes,
        scope: Scope,
        variable: Cell,
        term: Cell,
    ) -> Result<bool, Stop> {
        match self.restrict_to(scopes, scope, variable, term, Mode::Probe) {
            Ok(fits) => Ok(fits),
            Err(Abort::Fail) => Ok(false),
            Err(Abort::Stop(stop)) => Err(stop),
        }
    }

    /// Calls itself only to probe, and a probe goes no deeper.
    fn restrict_to(
        &mut self,
        scopes: &mut Scopes,
        scope: Scope,
        variable: Cell,
        term: Cell,
        mode: Mode,
    ) -> Attempt<bool> {
        let mut pending = SmallVec::<[(Cell, Scope); 8]>::from_elem((term, scope), 1);
        let (mut fits, mut entered) = (true, Revisits::new(self.top));
        while let Some((term, scope)) = pending.pop() {
            self.tick_holding(size_of_val(&*pending) + size_of_val(&*scopes.0))?;
            let mut term = self.resolve(term)?;
            if term.is_operation() {
                // Nothing in a normal form cancels, unless a variable makes it.
                term = self.simplify(term)?;
                if term.is_operation() {
                    if mode == Mode::Probe || !self.scan(term, Cell::NIL)?.0.is_open() {
                        pending.extend(self.atoms(term).into_iter().map(|atom| (atom, scope)));
                    } else {
                        fits = fits && self.fits_in(scopes, scope, variable, term)?;
                    }
                    continue;
                }
            }
            let summary = self.summary(term);
            if !summary.is_open() && summary.bound() <= scope.prefix {
                continue;
            }
            if !term.is_indirect() {
                if !entered.insert((term, scope)) {
                    continue;
                }
                require(!term.is(Tag::Name) || scopes.contains(scope, term.symbol()))?;
                let inner =
                    if term.is(Tag::Lambda) { scopes.enter(scope, term.symbol()) } else { scope };
                pending.extend(self.children(term, 0).rev().map(|child| (child, inner)));
                continue;
            }
            let (head, arguments) = self.flexible_parts(term);
            if mode == Mode::Probe {
                require(head != variable && head.symbol() <= scope.prefix)?;
                pending.extend(arguments.into_iter().map(|argument| (argument, scope)));
            } else if let Some(inner) = self.pattern(term)? {
                require(head != variable)?;
                self.prune(scopes, scope, &inner)?;
            } else if !self.is_unbound(head) {
                pending.push((term, scope));
            } else {
                fits = fits && self.fits_in(scopes, scope, variable, term)?;
            }
        }
        Ok(fits)
    }

    /// Takes from a pattern the names, implicit or explicit, that are outside the scope.
    fn prune(&mut self, scopes: &Scopes, scope: Scope, pattern: &Pattern) -> Attempt {
        let old_level = pattern.variable.symbol();
        let level = old_level.min(scope.prefix);
        let mut kept = scopes.names_between(scope, level, old_level);
        let allowed =
            (old_level..).zip(&pattern.names).filter(|&(_, &name)| scopes.contains(scope, name));
        kept.extend(allowed.map(|(position, _)| Cell::name(position)));
        let is_whole = level == old_level && kept.len() == pattern.names.len();
        if is_whole { Ok(()) } else { self.narrow(pattern, level, &kept) }
    }
}
