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
    ensure(
        Term(input.len().try_into().unwrap_or(u32::MAX)).is_lasting(),
        "there are too many terms",
    )?;
    let mut arena = Arena::default();
    arena.reserve(count, input.len() - count);
    let mut all_needs: Vec<Needs> = Vec::with_capacity(count);
    let mut children = Vec::new();
    for own in 0..count as u32 {
        let start = u64::read(input)?;
        let form = start & ((1 << FORM_BITS) - 1);
        ensure(start >> FORM_BITS < u64::from(u32::MAX), "a number is too large")?;
        let operand = (start >> FORM_BITS) as u32;
        let (child_count, mut needs) = match form {
            TYPE => (0, Needs::default()),
            PI | LAM => (2, Needs::default()),
            CONST => (read_length(input)?, Needs { constants: operand + 1, variables: 0 }),
            BOUND => (read_length(input)?, Needs::default()),
            FREE => (read_length(input)?, Needs { constants: 0, variables: operand + 1 }),
            _ => {
                return Err(Malformed::new("a term has a form that needs a newer release of lfvm"));
            }
        };
        children.clear();
        for _ in 0..child_count {
            let distance = u32::read(input)?;
            ensure(distance < own, "a term refers to one before the first")?;
            let child = own - 1 - distance;
            needs = needs.join(all_needs[child as usize]);
            children.push(Term(child));
        }
        match form {
            TYPE => arena.append(Node::Type),
            PI | LAM => {
                ensure(operand as usize <= name_count, "a name is out of range")?;
                let binder = Binder { name: operand.checked_sub(1).map(Name), domain: children[0] };
                arena.append(if form == PI { Node::Pi } else { Node::Lam }(binder, children[1]))
            }
            CONST => arena.append_app(Head::Const(ConstId(operand)), &children),
            BOUND => arena.append_app(Head::Bound(operand), &children),
            _ => arena.append_app(Head::Free(operand), &children),
        };
        all_needs.push(needs);
    }
    Ok((arena, all_needs))
}
