//! Solving all of an equation but the applications in it that are no patterns and do not fit.
//!
//! Such an application may yet discard what does not fit. A new variable that does fit takes its
//! place, and an equation between the two waits. That happens in a copy, so that it does not matter
//! what else shares the application.

use lfvm_bytecode_format::{Cell, Tag};

use super::pattern::{Names, Pattern};
use super::restrict::{Scope, Scopes};
use super::{Spine, Terms};
use crate::limits::{Attempt, Stop, require};

/// A child of the copy that still holds the original's child.
#[derive(Clone)]
struct Place {
    address: u32,
    scope: Scope,
    /// The names from this one up are bound inside the term.
    ceiling: u32,
    /// The positions of the pattern's arguments that are heads on the way here.
    heads: Names,
}

impl Terms {
    /// A copy of `term`, which has been restricted, that fits the pattern. `None` if the whole
    /// equation must wait, because the pattern's variable occurs where it may yet be discarded.
    #[cold]
    pub(super) fn isolate(&mut self, pattern: &Pattern, term: Cell) -> Attempt<Option<Cell>> {
        let ((mut scopes, scope), root) = (Scopes::of(pattern), self.allocate(1));
        self.heap.set(root, term);
        let mut places =
            vec![Place { address: root, scope, ceiling: u32::MAX, heads: Names::new() }];
        let (mut equations, mut must_wait) = (Vec::new(), false);
        while let Some(mut place) = places.pop() {
            self.tick_holding(size_of_val(&*places) + size_of_val(&*equations))?;
            let term = self.resolve(self.heap.get(place.address))?;
            if !self.summary(term).is_open() {
            } else if !term.is_indirect() {
                let children: Spine = self.children(term, 0).collect();
                let copy = self.compose(term.key(), &children)?;
                self.heap.set(place.address, copy);
                place.enter(&mut scopes, pattern, term);
                let addresses = (0..children.len() as u32).rev().map(|index| copy.child(index));
                places.extend(addresses.map(|address| Place { address, ..place.clone() }));
            } else if self.flexible_parts(term).0 == pattern.variable {
                require(self.may_discard(pattern, &place, term)?)?;
                must_wait = true;
            } else if !self.fits_in(&mut scopes, place.scope, pattern.variable, term)? {
                let stand_in = self.stand_in(&scopes, place.scope, term)?;
                self.heap.set(place.address, stand_in);
                equations.push((term, stand_in));
            }
        }
        if must_wait {
            return Ok(None);
        }
        self.equations.extend(equations.into_iter().rev());
        Ok(Some(self.heap.get(root)))
    }

    /// `F h = h (F t)` has a solution if `t` ignores its argument. If instead every head above the
    /// occurrence stays rigid in it, the value of `F` would be deeper than itself.
    fn may_discard(
        &mut self,
        pattern: &Pattern,
        place: &Place,
        occurrence: Cell,
    ) -> Result<bool, Stop> {
        let arguments = self.flexible_parts(occurrence).1;
        for position in place.heads.iter().map(|&position| position as usize) {
            let stays = |name| name == pattern.names[position] || name >= place.ceiling;
            if let Some(&argument) = arguments.get(position)
                && !self.eta_name(argument)?.is_some_and(stays)
            {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// A new variable, over the names of the scope that a flexible term may mention.
    fn stand_in(&mut self, scopes: &Scopes, scope: Scope, term: Cell) -> Result<Cell, Stop> {
        let term = self.resolve(term)?;
        let (summary, _) = self.scan(term, Cell::NIL)?;
        let own = if term.is_operation() {
            summary.bound()
        } else {
            self.flexible_parts(term).0.symbol()
        };
        let level = own.min(scope.prefix);
        let mut names = scopes.names_between(scope, level, summary.bound());
        names.retain(|name| summary.may_mention(name.symbol(), name.symbol() + 1));
        let variable = self.new_variable(level);
        self.apply(variable, &names)
    }
}

impl Place {
    /// Goes below the head of a λ or of a rigid term.
    fn enter(&mut self, scopes: &mut Scopes, pattern: &Pattern, term: Cell) {
        let name = term.symbol();
        if term.is(Tag::Lambda) {
            (self.scope, self.ceiling) = (scopes.enter(self.scope, name), self.ceiling.min(name));
        } else if term.is(Tag::Name)
            && name < self.ceiling
            && let Some(position) = pattern.names.iter().position(|&it| it == name)
            && !self.heads.contains(&(position as u32))
        {
            self.heads.push(position as u32);
        }
    }
}
