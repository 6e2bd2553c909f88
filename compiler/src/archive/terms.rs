//! The arena of terms, node by node. A child is written as its distance back from its parent.

use lfvm_bytecode_format::bytes::{Codec, Malformed, ensure, read_length};

use crate::hash::Map;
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

/// How many constants and free variables there must be for each term to be in scope.
///
/// An arena grows with its signature, so a term is taken to need every constant that an earlier
/// one mentions. That, and the rarity of free variables, spares a table entry for each term.
#[derive(Default)]
pub(super) struct Needs {
    /// Each term that mentions a later constant than any before it, and how many it needs.
    constants: Vec<(Term, u32)>,
    variables: Map<Term, u32>,
}

impl Needs {
    pub(super) fn constants(&self, term: Term) -> u32 {
        let steps = &self.constants[..self.constants.partition_point(|step| step.0 <= term)];
        steps.last().map_or(0, |step| step.1)
    }

    pub(super) fn constants_in_all(&self) -> u32 {
        self.constants.last().map_or(0, |step| step.1)
    }

    pub(super) fn variables(&self, term: Term) -> u32 {
        self.variables.get(&term).copied().unwrap_or(0)
    }

    #[cold]
    fn note_variables(&mut self, term: Term, own: u32, children: &[Term]) {
        let count = children.iter().map(|&child| self.variables(child)).fold(own, u32::max);
        self.variables.insert(term, count);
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

/// Reads the arena, and the needs of its terms.
pub(super) fn read(part: &mut &[u8], name_count: usize) -> Result<(Arena, Needs), Malformed> {
    let count = read_length(part)?;
    ensure(part.len() <= LONGEST_PART, "there are too many terms")?;
    // A copy that no caller sees can stay in registers.
    let mut input = *part;
    let (mut arena, mut needs, mut children) = (Arena::default(), Needs::default(), Vec::new());
    arena.reserve(count, input.len() - count);
    for own in 0..count as u32 {
        let start = read_number(&mut input)?;
        ensure(start >> FORM_BITS < u64::from(u32::MAX), "a number is too large")?;
        let (operand, form) = ((start >> FORM_BITS) as u32, start & ((1 << FORM_BITS) - 1));
        let child_count = match form {
            TYPE => 0,
            PI | LAM => 2,
            CONST | BOUND | FREE => read_number(&mut input)?,
            _ => return Err(Malformed::new("a term needs a newer release of lfvm")),
        };
        children.clear();
        for _ in 0..child_count {
            let distance = read_number(&mut input)?;
            ensure(distance < u64::from(own), "a term refers to one before the first")?;
            children.push(Term(own - 1 - distance as u32));
        }
        let term = match form {
            TYPE => arena.append(Node::Type),
            PI | LAM => {
                ensure(operand as usize <= name_count, "a name is out of range")?;
                let binder = Binder { name: operand.checked_sub(1).map(Name), domain: children[0] };
                let body = children[1];
                arena.append(if form == PI {
                    Node::Pi(binder, body)
                } else {
                    Node::Lam(binder, body)
                })
            }
            _ => {
                let head = match form {
                    CONST => Head::Const(ConstId(operand)),
                    BOUND => Head::Bound(operand),
                    _ => Head::Free(operand),
                };
                arena.append_app(head, &children)
            }
        };
        if form == CONST && operand >= needs.constants_in_all() {
            needs.constants.push((term, operand + 1));
        }
        if arena.has_free(term) {
            needs.note_variables(term, if form == FREE { operand + 1 } else { 0 }, &children);
        }
    }
    *part = input;
    Ok((arena, needs))
}

/// Reads a number, without a branch on its length if that is at most four bytes. The lengths of
/// distances follow no pattern, so such branches would be most of the cost of reading.
#[inline(always)]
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
