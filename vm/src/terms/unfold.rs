//! Definitions, which stay folded until a term meets another head.
//!
//! A use of one is a rigid node over its arguments. A definition is strict, so two uses are equal
//! exactly if their arguments are, and the occurs and scope checks need not look further. Unfolding
//! builds a new term and leaves the use as it is, which is how an answer shows it.

use lfvm_bytecode_format::{Cell, Key, Map};

use super::{Spine, Terms};
use crate::limits::Stop;

/// What the uses met in one traversal have unfolded to. Equal uses share their unfolding, which
/// lets the traversal see that it has been there.
#[derive(Default)]
pub(super) struct Unfoldings(Map<(Key, Spine), Cell>);

impl Unfoldings {
    pub(super) fn bytes(&self) -> usize {
        self.0.capacity() * size_of::<((Key, Spine), Cell)>()
    }
}

impl Terms {
    /// The key that a rigid term with this key has once it is unfolded.
    #[inline(always)]
    pub(crate) fn head(&self, key: Key) -> Key {
        if key.is_defined() { self.definitions.get(key).head } else { key }
    }

    /// Unfolds a rigid term until no definition is at its head.
    pub(crate) fn unfold_head(&mut self, mut term: Cell) -> Result<Cell, Stop> {
        while term.key().is_defined() {
            term = self.unfold(term, None)?;
        }
        Ok(term)
    }

    /// The value of the definition at the head of `term`, applied to its arguments.
    pub(super) fn unfold(
        &mut self,
        term: Cell,
        known: Option<&mut Unfoldings>,
    ) -> Result<Cell, Stop> {
        self.tick()?;
        let value = self.definitions.get(term.key()).value;
        let arguments: Spine = self.children(term, 0).map(|it| self.follow(it)).collect();
        let Some(Unfoldings(known)) = known else { return self.apply(value, &arguments) };
        let key = (term.key(), arguments);
        if let Some(&unfolded) = known.get(&key) {
            return Ok(unfolded);
        }
        let unfolded = self.apply(value, &key.1)?;
        known.insert(key, unfolded);
        Ok(unfolded)
    }

    /// For rigid terms with different keys, equal ones that are a step nearer to having the same.
    /// `None` if they never will.
    #[cold]
    pub(super) fn align(
        &mut self,
        left: Cell,
        right: Cell,
        known: Option<&mut Unfoldings>,
    ) -> Result<Option<(Cell, Cell)>, Stop> {
        debug_assert!(left.is_rigid() && right.is_rigid() && left.key() != right.key());
        if self.head(left.key()) != self.head(right.key()) {
            return Ok(None);
        }
        let labels = (self.folded(left), self.folded(right));
        if labels.0.key() == labels.1.key() {
            return Ok(Some(labels));
        }
        // The later definition may be made of the earlier one.
        let age = |term: Cell| term.key().is_defined().then(|| term.key().constant_id());
        Ok(Some(if age(left) > age(right) {
            (self.unfold(left, known)?, right)
        } else {
            (left, self.unfold(right, known)?)
        }))
    }
}
