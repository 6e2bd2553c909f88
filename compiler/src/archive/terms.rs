//! The arena of terms, node by node. A child is written as its distance back from its parent.

use lfvm_bytecode_format::bytes::{Codec, Malformed, ensure, read_length};

use crate::hash::Map;
use crate::lf::{Arena, Binder, ConstId, Head, Name, Node, Piece, Term};

/// A node starts with one number: its form in the low bits, and an operand above them.
const FORM_BITS: u32 = 3;
const TYPE: u64 = 0;
const PI: u64 = 1;
const LAM: u64 = 2;
const CONST: u64 = 3;
const BOUND: u64 = 4;
const FREE: u64 = 5;
const LITERAL: u64 = 6;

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

/// Gives the offset of each node, and then that of their end.
pub(super) fn write(arena: &Arena, out: &mut Vec<u8>) -> Vec<u32> {
    (arena.count() as u64).write(out);
    let mut offsets = vec![out.len() as u32];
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
            Node::App(Head::Literal(_), _) => (LITERAL, 0),
        };
        (u64::from(operand) << FORM_BITS | form).write(out);
        let children = match node {
            Node::Type => &[][..],
            Node::Pi(binder, body) | Node::Lam(binder, body) => &[binder.domain, body],
            Node::App(Head::Literal(piece), spine) => {
                piece.write(out);
                arena.spine(spine)
            }
            Node::App(_, spine) => {
                (arena.spine(spine).len() as u64).write(out);
                arena.spine(spine)
            }
        };
        children.iter().for_each(|child| (own - 1 - child.0).write(out));
        offsets.push(out.len() as u32);
    }
    offsets
}

pub(super) fn check_size(part: &[u8]) -> Result<(), Malformed> {
    ensure(part.len() <= LONGEST_PART, "there are too many terms")
}

/// Reads every node.
pub(super) fn read(part: &mut &[u8], mut builder: Builder) -> Result<Builder, Malformed> {
    let count = read_length(part)?;
    check_size(part)?;
    // A copy that no caller sees can stay in registers.
    let (mut input, mut node) = (*part, Encoded::default());
    builder.arena.reserve(count, input.len() - count);
    for own in 0..count as u32 {
        node.read(&mut input, own)?;
        builder.push(&node)?;
    }
    *part = input;
    Ok(builder)
}

/// One node as it is written.
#[derive(Default)]
pub(super) struct Encoded {
    form: u64,
    operand: u32,
    /// If the form is that of a literal.
    piece: Option<Piece>,
    pub(super) children: Vec<Term>,
}

impl Encoded {
    /// Becomes the node at the front of `input`, whose number is `own`.
    #[inline(always)]
    pub(super) fn read(&mut self, input: &mut &[u8], own: u32) -> Result<(), Malformed> {
        let start = read_number(input)?;
        ensure(start >> FORM_BITS < u64::from(u32::MAX), "a number is too large")?;
        (self.operand, self.form) = ((start >> FORM_BITS) as u32, start & ((1 << FORM_BITS) - 1));
        let child_count = match self.form {
            TYPE => 0,
            PI | LAM => 2,
            CONST | BOUND | FREE => read_number(input)?,
            LITERAL => self.piece.insert(Piece::read(input)?).has_next().into(),
            _ => return Err(Malformed::new("a term needs a newer release of lfvm")),
        };
        self.children.clear();
        for _ in 0..child_count {
            let distance = read_number(input)?;
            ensure(distance < u64::from(own), "a term refers to one before the first")?;
            self.children.push(Term(own - 1 - distance as u32));
        }
        Ok(())
    }

    /// The constant at its head, if there is one.
    pub(super) fn constant(&self) -> Option<ConstId> {
        (self.form == CONST).then_some(ConstId(self.operand))
    }
}

/// An arena being read, and the needs of its terms.
pub(super) struct Builder {
    pub(super) arena: Arena,
    pub(super) needs: Needs,
    name_count: usize,
}

impl Builder {
    pub(super) fn new(name_count: usize) -> Self {
        Self { arena: Arena::default(), needs: Needs::default(), name_count }
    }

    pub(super) fn push_type(&mut self) -> Term {
        self.arena.append(Node::Type)
    }

    /// Adds a node whose children are in the arena.
    #[inline(always)]
    pub(super) fn push(&mut self, node: &Encoded) -> Result<Term, Malformed> {
        let (Self { arena, needs, name_count }, &Encoded { form, operand, piece, ref children }) =
            (self, node);
        let term = match form {
            TYPE => arena.append(Node::Type),
            PI | LAM => {
                ensure(operand as usize <= *name_count, "a name is out of range")?;
                let binder = Binder { name: operand.checked_sub(1).map(Name), domain: children[0] };
                let bind = if form == PI { Node::Pi } else { Node::Lam };
                arena.append(bind(binder, children[1]))
            }
            _ => {
                let head = match (form, piece) {
                    (CONST, _) => Head::Const(ConstId(operand)),
                    (BOUND, _) => Head::Bound(operand),
                    (LITERAL, Some(piece)) => Head::Literal(piece),
                    _ => Head::Free(operand),
                };
                arena.append_app(head, children)
            }
        };
        if form == CONST && operand >= needs.constants_in_all() {
            needs.constants.push((term, operand + 1));
        }
        if arena.has_free(term) {
            needs.note_variables(term, if form == FREE { operand + 1 } else { 0 }, children);
        }
        Ok(term)
    }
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
