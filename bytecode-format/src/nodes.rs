//! The closed terms of a unit.
//!
//! Until the unit is linked, the address in a [`Cell`] is the number of a node, counted from 1. An
//! atom has the address 0, and no node.

use crate::bytes::{Codec, Malformed};
use crate::{Cell, Key, Tag, struct_codec};

/// A node refers only to earlier ones.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Node {
    /// A constant or a name applied to its children, a λ around its one child, a boxed literal, or
    /// an operation.
    Plain { key: Key, children: Vec<Cell> },
    /// A use of a definition, which is its `label`, with the `value` that it unfolds to. Linking
    /// unfolds the definitions without arguments, so they need no such node.
    Unfolded { label: Cell, value: Cell },
}

impl Node {
    /// The key of the cells that refer to it.
    pub fn key(&self) -> Key {
        match *self {
            Self::Plain { key, .. } => key,
            Self::Unfolded { label, .. } => label.key(),
        }
    }

    /// The terms that it refers to.
    pub fn parts(&self) -> impl Iterator<Item = Cell> {
        let (children, pair) = match *self {
            Self::Plain { ref children, .. } => (&children[..], None),
            Self::Unfolded { label, value } => (&[][..], Some([label, value])),
        };
        children.iter().copied().chain(pair.into_iter().flatten())
    }
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Nodes(pub Vec<Node>);
struct_codec!(Nodes { 0 });

impl Nodes {
    pub fn add(&mut self, node: Node) -> Cell {
        let key = node.key();
        self.0.push(node);
        key.at(self.0.len() as u32)
    }

    /// The children of a term as the source wrote it.
    pub fn children(&self, mut term: Cell) -> &[Cell] {
        while let Some(index) = term.address().checked_sub(1) {
            match self.0[index as usize] {
                Node::Plain { ref children, .. } => return children,
                Node::Unfolded { label, .. } => term = label,
            }
        }
        &[]
    }

    /// How many λs a term starts with, and what is under them.
    pub(crate) fn under_lambdas(&self, mut term: Cell) -> (usize, Cell) {
        let mut count = 0;
        while term.is(Tag::Lambda) {
            (count, term) = (count + 1, self.children(term)[0]);
        }
        (count, term)
    }

    /// The key of each node and of each of its parts.
    pub(crate) fn keys(&self) -> impl Iterator<Item = Key> {
        self.0.iter().flat_map(|node| node.parts().map(Cell::key).chain([node.key()]))
    }
}

impl Codec for Cell {
    fn write(&self, out: &mut Vec<u8>) {
        (self.key(), self.address()).write(out);
    }

    #[inline]
    fn read(input: &mut &[u8]) -> Result<Self, Malformed> {
        Ok(Key::read(input)?.at(u32::read(input)?))
    }
}

impl Codec for Node {
    fn write(&self, out: &mut Vec<u8>) {
        match self {
            Self::Plain { key, children } => {
                (false, *key).write(out);
                children.write(out);
            }
            Self::Unfolded { label, value } => (true, (*label, *value)).write(out),
        }
    }

    fn read(input: &mut &[u8]) -> Result<Self, Malformed> {
        Ok(if bool::read(input)? {
            Self::Unfolded { label: Codec::read(input)?, value: Codec::read(input)? }
        } else {
            Self::Plain { key: Codec::read(input)?, children: Codec::read(input)? }
        })
    }
}
