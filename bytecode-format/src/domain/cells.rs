//! Values as cells. Each value has one encoding, so unification needs to know nothing of them.
//!
//! A small integer is an atom. Any other value is a string of bytes in a [`Tag::Boxed`] node, whose
//! symbol is a hash of those, so that an index can tell most apart. Each child is a small integer
//! that holds up to three of the bytes. The last may instead be a node with the rest.

use smallvec::SmallVec;

use super::{Integer, Natural, Number, Value};
use crate::{Cell, Key, Tag};

/// The first byte of a boxed value.
const INTEGER: u8 = 0;
const FRACTION: u8 = 1;
const TEXT: u8 = 2;
const BOOLEAN: u8 = 3;

const LIMB_BYTES: usize = 3;
/// Well within the most children that a node can have.
const LIMBS_PER_NODE: usize = 1 << 12;

type Bytes = SmallVec<[u8; 32]>;

impl Value {
    /// The key of its cell.
    pub fn key(&self) -> Key {
        self.small().map_or_else(|| boxed_key(&self.bytes()), Cell::key)
    }

    /// Its cell, where `node` makes a node of a key and children.
    pub fn encode(&self, mut node: impl FnMut(Key, &[Cell]) -> Cell) -> Cell {
        self.small().unwrap_or_else(|| {
            let bytes = self.bytes();
            let key = boxed_key(&bytes);
            let parts = bytes.chunks(LIMB_BYTES * LIMBS_PER_NODE);
            parts.rfold(Cell::NIL, |rest, part| {
                let (whole, last) = part.as_chunks::<LIMB_BYTES>();
                let mut limbs = SmallVec::<[Cell; 12]>::from_elem(Cell::NIL, whole.len());
                limbs.iter_mut().zip(whole).for_each(|(cell, bytes)| *cell = limb(bytes));
                limbs.extend((!last.is_empty()).then(|| limb(last)));
                limbs.extend((rest != Cell::NIL).then_some(rest));
                node(key, &limbs)
            })
        })
    }

    /// The value of a literal's cell. Bytes that no value encodes to give some value all the same.
    pub fn decode<I: Iterator<Item = Cell>>(cell: Cell, children: impl Fn(Cell) -> I) -> Self {
        if cell.is(Tag::Small) {
            return Self::Number(cell.small_value().into());
        }
        let (mut bytes, mut next) = (Bytes::new(), Some(cell));
        while let Some(node) = next.take() {
            let mut length = bytes.len();
            bytes.extend_from_slice(&Bytes::from_elem(0, LIMB_BYTES * children(node).count()));
            let room = &mut bytes[..];
            for child in children(node) {
                let [limb @ .., count] = child.symbol().to_le_bytes();
                if child.is(Tag::Small) {
                    [room[length], room[length + 1], room[length + 2]] = limb;
                    length += LIMB_BYTES.min(count.into());
                } else {
                    next = Some(child);
                }
            }
            bytes.truncate(length);
        }
        match bytes.split_first() {
            Some((&INTEGER, rest)) => Self::Number(Integer::from_le_bytes(rest).into()),
            Some((&FRACTION, rest)) => Self::Number(fraction(rest).unwrap_or_default()),
            Some((&TEXT, rest)) => Self::Text(str::from_utf8(rest).unwrap_or_default().into()),
            _ => Self::Boolean(bytes.last() == Some(&1)),
        }
    }

    fn small(&self) -> Option<Cell> {
        let Self::Number(number) = self else { return None };
        Cell::small(number.is_int().then(|| number.numerator().try_into().ok())??)
    }

    fn bytes(&self) -> Bytes {
        let joined = |parts: &[&[u8]]| {
            let mut bytes = Bytes::new();
            parts.iter().for_each(|part| bytes.extend_from_slice(part));
            bytes
        };
        match self {
            Self::Number(number) if number.is_int() => {
                joined(&[&[INTEGER], &number.numerator().to_le_bytes()])
            }
            Self::Number(number) => {
                let (above, below) =
                    (number.numerator().to_le_bytes(), number.denominator().to_le_bytes());
                joined(&[&[FRACTION], &(above.len() as u32).to_le_bytes(), &above, &below])
            }
            Self::Text(text) => joined(&[&[TEXT], text.as_bytes()]),
            &Self::Boolean(truth) => joined(&[&[BOOLEAN, truth.into()]]),
        }
    }
}

/// Compiled code holds keys, so the hash is the same on every machine.
fn boxed_key(bytes: &[u8]) -> Key {
    Key::new(Tag::Boxed, crc32fast::hash(bytes) % Key::SYMBOLS)
}

#[inline]
fn limb(bytes: &[u8]) -> Cell {
    let word = bytes.iter().rfold(0, |word, &byte| word << 8 | u32::from(byte));
    Key::new(Tag::Small, (bytes.len() as u32) << 24 | word).at(0)
}

fn fraction(bytes: &[u8]) -> Option<Number> {
    let (length, parts) = bytes.split_first_chunk()?;
    let (above, below) = parts.split_at_checked(u32::from_le_bytes(*length) as usize)?;
    let below = Some(Natural::from_le_bytes(below)).filter(|it| !it.is_zero())?;
    Some(Number::from_parts(Integer::from_le_bytes(above), below))
}
