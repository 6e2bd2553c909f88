//! Where two stuck terms meet. A waiting equation holds whatever its names stand for, so what is
//! known of `F x a` and of `F b y` must agree on `F b a`.

use lfvm_bytecode_format::Cell;

use super::{Spine, Terms};
use crate::limits::{Abort, Stop};

/// A stuck term and its stand-in, each as a function of their free names.
#[derive(Clone, Copy)]
pub(super) struct Rule {
    pub(super) stuck: Cell,
    pub(super) stand_in: Cell,
    pub(super) names: u32,
}

impl Terms {
    /// The equation between the stand-ins at the most general common instance of two applications
    /// of one variable, if they have one that binds no variable. Only for use in [`Terms::speculate`].
    pub(super) fn overlap(&mut self, a: Rule, b: Rule) -> Result<Option<(Cell, Cell)>, Stop> {
        debug_assert!(self.is_speculating);
        let (level, mark, postponed) = (a.names + b.names, self.mark(), self.postponed);
        let unknowns: Spine = (0..level).map(|_| self.new_variable(level)).collect();
        let (xs, ys) = unknowns.split_at(a.names as usize);
        let instances = [self.apply(a.stuck, xs)?, self.apply(b.stuck, ys)?];
        let [left, right] = instances.map(|instance| self.flexible_parts(instance).1);
        let do_meet = match left.iter().zip(&right).try_for_each(|(&x, &y)| self.unify(x, y)) {
            Ok(()) => left.len() == right.len() && self.postponed == postponed,
            Err(Abort::Fail) => false,
            Err(Abort::Stop(stop)) => return Err(stop),
        };
        if !do_meet || self.has_bound_since(mark) {
            self.undo_to(mark as u32);
            self.postponed = postponed;
            return Ok(None);
        }
        for (name, &unknown) in (0..).zip(&unknowns) {
            if self.is_unbound(unknown) {
                self.bind(unknown, Cell::name(name));
            }
        }
        Ok(Some((self.apply(a.stand_in, xs)?, self.apply(b.stand_in, ys)?)))
    }

    /// Trails every change to what is now on the heap, and returns where those start.
    pub(super) fn mark(&mut self) -> usize {
        self.boundary = self.top;
        self.trail.len()
    }

    /// Whether a variable has been bound that is older than the newest mark.
    pub(super) fn has_bound_since(&self, mark: usize) -> bool {
        self.trail[mark..].iter().any(|it| it.old.is_variable() && it.old.address() == it.address)
    }
}
