//! Checking the closed terms, and the constants in them.

use super::{Checked, MISMATCH, Verifier, entry_of};
use crate::bytes::{Malformed, ensure};
use crate::{Cell, Key, MAX_ARITY, MAX_NAME, Node, Tag};

impl Verifier<'_> {
    /// How many arguments the nodes of a constant have.
    pub(super) fn arity(&mut self, key: Key) -> Checked<usize> {
        ensure(key == Key::constant(key.symbol()), "a key is no constant")?;
        let arity = match key {
            Key::BUNDLE => Some(Key::BUNDLE_ARITY),
            Key::SPILL => Some(2),
            _ => *self.arities.entry(key).or_insert_with(|| self.declarations.arity(key)),
        };
        arity.ok_or_else(|| Malformed::new(MISMATCH))
    }

    pub(super) fn constant(&mut self, key: Key, arity: usize) -> Checked {
        ensure(self.arity(key)? == arity, MISMATCH)
    }

    pub(super) fn nodes(&mut self) -> Checked {
        for node in &self.nodes.0 {
            let bound = match *node {
                Node::Plain { key, ref children } => {
                    let widest = |bound: u32, &child| Ok(bound.max(self.term(child)?));
                    let inner = children.iter().try_fold(0, widest)?;
                    self.application(key, children.len(), inner)?
                }
                Node::Unfolded { label, value } => {
                    self.closed_term(label)?;
                    self.closed_term(value)?;
                    let fits = label.key().is_defined() && value.is(Tag::Constant);
                    ensure(fits, "a label is no use of a definition").map(|()| 0)?
                }
            };
            self.bounds.push(bound);
        }
        Ok(())
    }

    pub(super) fn closed_term(&mut self, term: Cell) -> Checked {
        ensure(self.term(term)? == 0, "a ground term has a free name")
    }

    /// Checks an atom, or a reference to a node that is already checked. Returns a bound on its
    /// free names.
    fn term(&mut self, term: Cell) -> Checked<u32> {
        let Some(index) = (term.address() as usize).checked_sub(1) else {
            return self.application(term.key(), 0, 0);
        };
        let bound = *entry_of(&self.bounds, index)?;
        ensure(self.nodes.0[index].key() == term.key(), "a term does not fit its node")?;
        Ok(bound)
    }

    /// Checks a head over so many children, whose free names are below `inner`. Returns a bound on
    /// the free names of the whole.
    fn application(&mut self, key: Key, arity: usize, inner: u32) -> Checked<u32> {
        ensure(arity <= MAX_ARITY as usize, "a term has too many arguments")?;
        let (head, symbol) = (key.at(0), key.symbol());
        match head.tag() {
            Tag::Constant => self.constant(key, arity).map(|()| inner),
            Tag::Lambda if arity == 1 && symbol < MAX_NAME && !head.is_fresh() => {
                ensure(inner <= symbol + 1, "a name is used outside its scope")?;
                Ok(inner.min(symbol))
            }
            Tag::Name if symbol < MAX_NAME && !head.is_fresh() => Ok(inner.max(symbol + 1)),
            _ => Err(Malformed::new("the data holds a cell that is no closed term")),
        }
    }
}
