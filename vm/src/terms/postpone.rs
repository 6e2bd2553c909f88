//! Equations outside the pattern fragment, which wait until one of their variables is bound.
//!
//! An equation is a record `[older, left, right, stamp, annotations]`, on the list of all
//! equations. Waking it empties its sides. The newest has the stamp of the
//! [tableau](super::domains), and the [annotations](super::unifiers) in force. A watched variable is
//! followed on the heap by its own list of `[rest, equation]`.

use std::iter::{empty, successors};

use lfvm_bytecode_format::{Cell, Key, Set, Tag};

use super::{Spine, Terms};

const REST: u32 = 0;
const LEFT: u32 = 1;
const RIGHT: u32 = 2;
const STAMP: u32 = 3;
const ANNOTATIONS: u32 = 4;
const EQUATION: u32 = 1;

impl Terms {
    /// Postpones an equation between resolved terms. It can change only when the head of a
    /// flexible side is bound, or one of that side's arguments becomes a name. An operation can change
    /// with any variable in it.
    pub(super) fn postpone(&mut self, left: Cell, right: Cell) {
        debug_assert!(left.is_indirect() || right.is_indirect(), "nothing could wake the equation");
        self.counts.postponed_equations += 1;
        let is_waiting = |&equation: &Cell| self.child(equation, LEFT) != Cell::NIL;
        let older = self.list(self.postponed).find(is_waiting).unwrap_or(Cell::NIL);
        let (stamp, annotations) = (Cell::integer(self.stamp()), self.annotations());
        self.postponed = self.record([older, left, right, stamp, annotations], empty());
        if left.is_operation() {
            return self.watch_all([left, right]);
        }
        for side in [left, right].into_iter().filter(|side| side.is_indirect()) {
            let (head, arguments) = self.flexible_parts(side);
            for part in arguments.into_iter().chain([head]) {
                self.watch(part);
            }
        }
    }

    /// Makes the newest equation wait on the variable at the head of `term`, if there is one.
    fn watch(&mut self, term: Cell) {
        let mut variable = self.follow(term);
        while variable.is(Tag::Lambda) || variable.is(Tag::Application) {
            variable = if variable.is_operation() {
                return self.watch_all([variable]);
            } else if variable.is(Tag::Lambda) {
                self.follow(self.child(variable, 0))
            } else {
                self.function_of(variable)
            };
        }
        if variable.is_variable() {
            let variable = self.watched(variable);
            let watchers = self.record([self.child(variable, 0), self.postponed], empty());
            self.overwrite(variable.child(0), watchers);
        }
    }

    /// Makes the newest equation wait on every variable in the terms.
    pub(super) fn watch_all(&mut self, terms: impl IntoIterator<Item = Cell>) {
        let (mut pending, mut seen) = (Spine::from_iter(terms), Set::default());
        let mut variables = Spine::new();
        while let Some(term) = pending.pop().map(|it| self.follow(it)) {
            if !term.is_pointer() || !self.summary(term).is_open() || !seen.insert(term) {
            } else if term.is_variable() {
                variables.push(term);
            } else {
                pending.extend(self.children(term, 0));
            }
        }
        variables.into_iter().for_each(|variable| self.watch(variable));
    }

    /// An unbound variable as one that equations can wait on.
    pub(super) fn watched(&mut self, variable: Cell) -> Cell {
        if variable.is(Tag::Watched) {
            return variable;
        }
        let watched = self.new_watched(variable.symbol(), Cell::NIL);
        self.bind(variable, watched);
        watched
    }

    pub(super) fn stamp(&self) -> u64 {
        if self.has_postponed() { self.child(self.postponed, STAMP).value() } else { 0 }
    }

    /// There must be an equation to carry it.
    pub(super) fn set_stamp(&mut self, stamp: u64) {
        self.overwrite(self.postponed.child(STAMP), Cell::integer(stamp));
    }

    pub(super) fn annotations(&self) -> Cell {
        if self.has_postponed() { self.child(self.postponed, ANNOTATIONS) } else { Cell::NIL }
    }

    /// If there is no equation to carry them, an empty one does.
    pub(super) fn set_annotations(&mut self, annotations: Cell) {
        if !self.has_postponed() {
            self.postponed = self.record([Cell::NIL; 5], empty());
        }
        self.overwrite(self.postponed.child(ANNOTATIONS), annotations);
    }

    fn new_watched(&mut self, level: u32, watchers: Cell) -> Cell {
        let variable = Key::new(Tag::Watched, level).at(self.allocate(2));
        self.heap.set(variable.address(), variable);
        self.heap.set(variable.child(0), watchers);
        variable
    }

    /// A new variable, on which the equations wait that wait on `variable`.
    pub(super) fn replacement(&mut self, variable: Cell, level: u32) -> Cell {
        if variable.is(Tag::Watched) {
            self.new_watched(level, self.child(variable, 0))
        } else {
            self.new_variable(level)
        }
    }

    /// Hands the equations that wait on `variable` to the unification in progress.
    pub(super) fn wake(&mut self, variable: Cell) {
        let mut watcher =
            if variable.is(Tag::Watched) { self.child(variable, 0) } else { Cell::NIL };
        while watcher != Cell::NIL {
            let equation = self.child(watcher, EQUATION);
            if let Some(sides) = self.sides(equation) {
                self.equations.push(sides);
                self.dismiss(equation);
            }
            watcher = self.child(watcher, REST);
        }
    }

    fn dismiss(&mut self, equation: Cell) {
        self.overwrite(equation.child(LEFT), Cell::NIL);
        self.overwrite(equation.child(RIGHT), Cell::NIL);
    }

    /// Forgets every equation, unsolved.
    pub(crate) fn dismiss_waiting(&mut self) {
        while self.postponed != Cell::NIL {
            self.dismiss(self.postponed);
            self.postponed = self.child(self.postponed, REST);
        }
    }

    /// Whether there may be an equation that still waits.
    #[inline(always)]
    pub(crate) fn has_postponed(&self) -> bool {
        self.postponed != Cell::NIL
    }

    /// The equations that still wait, newest first.
    pub(crate) fn waiting(&self) -> impl Iterator<Item = (Cell, Cell)> {
        self.list(self.postponed).filter_map(|equation| self.sides(equation))
    }

    fn sides(&self, equation: Cell) -> Option<(Cell, Cell)> {
        let left = self.child(equation, LEFT);
        (left != Cell::NIL).then(|| (left, self.child(equation, RIGHT)))
    }

    /// The records of a list that is linked through their first fields.
    pub(crate) fn list(&self, first: Cell) -> impl Iterator<Item = Cell> {
        successors(Some(first), |&record| Some(self.child(record, REST)))
            .take_while(|&record| record != Cell::NIL)
    }
}
