//! Checking the closed terms, and the constants in them.

use super::{Checked, MISMATCH, Verifier, entry_of};
use crate::bytes::{Malformed, ensure};
use crate::domain::Operator;
use crate::{Cell, Key, MAX_ARITY, MAX_NAME, Node, Tag};

const NO_TERM: &str = "the data holds a cell that is no closed term";

fn is_literal(key: Key) -> bool {
    key.at(0).is_literal() && !key.at(0).is_fresh() && !key.is_defined()
}

impl Verifier<'_> {
    /// Checks the key that an index or an assumption expects of a rigid term.
    pub(super) fn head(&mut self, key: Key) -> Checked {
        if is_literal(key) { Ok(()) } else { self.arity(key).map(drop) }
    }

    /// How many arguments the nodes of a constant have. A small integer has none.
    pub(super) fn arity(&mut self, key: Key) -> Checked<usize> {
        if is_literal(key) && key.at(0).is(Tag::Small) {
            return Ok(0);
        }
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
                    let terms = match children[..] {
                        [Cell::NIL, ref operands @ ..] if key.at(0).is_operation() => operands,
                        _ if key.at(0).is_operation() => return Err(Malformed::new(NO_TERM)),
                        _ => children,
                    };
                    let has_limbs = children.iter().all(|child| child.is_literal());
                    ensure(has_limbs || !key.at(0).is_literal(), NO_TERM)?;
                    let widest = |bound: u32, &child| Ok(bound.max(self.term(child)?));
                    let inner = terms.iter().try_fold(0, widest)?;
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
        let takes = |it: Operator| !it.is_relation() && arity == it.function.arity() + 1;
        match head.tag() {
            Tag::Boxed if arity > 0 && is_literal(key) => Ok(0),
            Tag::Application if Operator::with_key(key).is_some_and(takes) => Ok(inner),
            Tag::Constant | Tag::Small => self.constant(key, arity).map(|()| inner),
            Tag::Lambda if arity == 1 && symbol < MAX_NAME && !head.is_fresh() => {
                ensure(inner <= symbol + 1, "a name is used outside its scope")?;
                Ok(inner.min(symbol))
            }
            Tag::Name if symbol < MAX_NAME && !head.is_fresh() => Ok(inner.max(symbol + 1)),
            _ => Err(Malformed::new(NO_TERM)),
        }
    }
}
