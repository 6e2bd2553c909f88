//! The arena of terms, node by node. A child is written as its distance back from its parent.

use lfvm_bytecode_format::bytes::{Codec, Malformed, ensure, read_length};

use crate::lf::{Arena, Binder, ConstId, Head, Name, Node, Term};

/// A node starts with one number: its form in the low bits, and an operand above them.
const FORM_BITS: u32 = 3;
const TYPE: u64 = 0;
const PI: u64 = 1;
const LAM: u64 = 2;
const CONST: u64 = 3;
const BOUND: u64 = 4;
const FREE: u64 = 5;

/// Keeps the numbers of nodes and of arguments within what a handle can hold.
const LONGEST_PART: usize = i32::MAX as usize;

/// How many constants and free variables there must be for a term to be in scope.
#[derive(Clone, Copy, Default)]
pub(super) struct Needs {
    pub(super) constants: u32,
    pub(super) variables: u32,
}

impl Needs {
    fn join(self, other: Self) -> Self {
        Self {
            constants: self.constants.max(other.constants),
            variables: self.variables.max(other.variables),
        }
    }
}

pub(super) fn write(arena: &Arena, out: &mut Vec<u8>) {
    (arena.count() as u64).write(out);
    for own in 0..arena.count() as u32 {
        let node = arena.node(Term(own));
        let label = |binder: Binder| binder.name.map_or(0, |name| name.0 + 1);
        let (form, operand) = match node {
            Node::Type => (TYPE, 0),
            Node::Pi(binder, _) => (PI, label(binder)),
            Node::Lam(binder, _) => (LAM, label(binder)),
            Node::App(Head::Const(id), _) => (CONST, id.0),
            Node::App(Head::Bound(index), _) => (BOUND, index),
            Node::App(Head::Free(index), _) => (FREE, index),
        };
        (u64::from(operand) << FORM_BITS | form).write(out);
        let children = match node {
            Node::Type => &[][..],
            Node::Pi(binder, body) | Node::Lam(binder, body) => &[binder.domain, body],
            Node::App(_, spine) => {
                (arena.spine(spine).len() as u64).write(out);
                arena.spine(spine)
            }
        };
        children.iter().for_each(|child| (own - 1 - child.0).write(out));
    }
}

/// Reads the arena, and the needs of each of its terms.
pub(super) fn read(input: &mut &[u8], name_count: usize) -> Result<(Arena, Vec<Needs>), Malformed> {
    let count = read_length(input)?;
    ensure(input.len() <= LONGEST_PART, "there are too many terms")?;
    let mut arena = Arena::default();
    arena.reserve(count, input.len() - count);
    let mut all_needs: Vec<Needs> = Vec::with_capacity(count);
    let mut arguments = Vec::new();
    for _ in 0..count {
        let start = read_number(input)?;
        ensure(start >> FORM_BITS < u64::from(u32::MAX), "a number is too large")?;
        let (operand, form) = ((start >> FORM_BITS) as u32, start & ((1 << FORM_BITS) - 1));
        let mut needs = Needs {
            constants: if form == CONST { operand + 1 } else { 0 },
            variables: if form == FREE { operand + 1 } else { 0 },
        };
        let mut read_child = |input: &mut &[u8]| {
            let distance = read_number(input)?;
            ensure(distance < all_needs.len() as u64, "a term refers to one before the first")?;
            let child = all_needs.len() - 1 - distance as usize;
            needs = needs.join(all_needs[child]);
            Ok(Term(child as u32))
        };
        match form {
            TYPE => arena.append(Node::Type),
            PI | LAM => {
                ensure(operand as usize <= name_count, "a name is out of range")?;
                let name = operand.checked_sub(1).map(Name);
                let (binder, body) =
                    (Binder { name, domain: read_child(input)? }, read_child(input)?);
                arena.append(if form == PI {
                    Node::Pi(binder, body)
                } else {
                    Node::Lam(binder, body)
                })
            }
            CONST | BOUND | FREE => {
                arguments.clear();
                for _ in 0..read_number(input)? {
                    arguments.push(read_child(input)?);
                }
                let head = match form {
                    CONST => Head::Const(ConstId(operand)),
                    BOUND => Head::Bound(operand),
                    _ => Head::Free(operand),
                };
                arena.append_app(head, &arguments)
            }
            _ => return Err(Malformed::new("a term needs a newer release of lfvm")),
        };
        all_needs.push(needs);
    }
    Ok((arena, all_needs))
}

/// Reads a number, without a branch on its length if that is at most four bytes. The lengths of
/// distances follow no pattern, so such branches would be most of the cost of reading.
#[inline]
fn read_number(input: &mut &[u8]) -> Result<u64, Malformed> {
    let word = input.first_chunk().map_or(u32::MAX, |&bytes| u32::from_le_bytes(bytes));
    let ends = !word & 0x8080_8080;
    if ends == 0 {
        return u64::read(input);
    }
    *input = &input[ends.trailing_zeros() as usize / 8 + 1..];
    let own = word & (ends ^ (ends - 1));
    Ok(u64::from(own & 0x7f | own >> 1 & 0x3f80 | own >> 2 & 0x1f_c000 | own >> 3 & 0xfe0_0000))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_of_every_length_read_back() {
        let numbers = (0..64).flat_map(|bit| [1 << bit, (1 << bit) - 1]);
        let mut bytes = Vec::new();
        numbers.clone().for_each(|number: u64| number.write(&mut bytes));
        let mut input = &bytes[..];
        numbers.for_each(|number| assert_eq!(read_number(&mut input), Ok(number)));
    }
}
