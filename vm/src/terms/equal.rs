//! Equality modulo β, η and definitions, which instantiates nothing.

use lfvm_bytecode_format::{Cell, Set, Tag};

use super::raise::Inspection;
use super::unfold::Unfoldings;
use super::{Spine, Terms};
use crate::limits::Stop;

impl Terms {
    /// Whether two terms are equal whatever their variables come to be.
    pub(crate) fn are_equal(&mut self, left: Cell, right: Cell) -> Result<bool, Stop> {
        let (mut pending, mut seen) = (vec![(left, right)], Set::default());
        let mut unfoldings = Unfoldings::default();
        while let Some((left, right)) = pending.pop() {
            self.tick_holding(
                (pending.len() + seen.capacity()) * size_of::<(Cell, Cell)>() + unfoldings.bytes(),
            )?;
            let sides = self.inspect(|terms| Ok([terms.resolve(left)?, terms.resolve(right)?]))?;
            let Inspection::Valid(sides) = sides else {
                pending.push((left, right));
                continue;
            };
            let [left, right] = sides.map(Cell::shared);
            if left == right || !seen.insert((left, right)) {
            } else if left.is_operation() || right.is_operation() {
                if !self.are_equal_operations(left, right)? {
                    return Ok(false);
                }
            } else if left.is(Tag::Lambda) || right.is(Tag::Lambda) {
                let (lambda, other) =
                    if left.is(Tag::Lambda) { (left, right) } else { (right, left) };
                let name = [self.name_free_in_neither(lambda, other)];
                pending.push((self.apply(lambda, &name)?, self.apply(other, &name)?));
            } else if left.is_rigid() && right.is_rigid() && left.key() != right.key() {
                let Some(nearer) = self.align(left, right, Some(&mut unfoldings))? else {
                    return Ok(false);
                };
                pending.push(nearer);
            } else {
                let (left, right) = (self.head_and_spine(left), self.head_and_spine(right));
                if left.0 != right.0 || left.1.len() != right.1.len() {
                    return Ok(false);
                }
                pending.extend(left.1.into_iter().zip(right.1));
            }
        }
        Ok(true)
    }

    pub(super) fn head_and_spine(&self, term: Cell) -> (Cell, Spine) {
        if term.is_indirect() {
            self.flexible_parts(term)
        } else {
            (term.key().at(0), self.children(term, 0).collect())
        }
    }
}
