//! Literals, and the other terms of a domain that can be told by looking.
//!
//! A literal is its one spelling, cut into [`Piece`]s, each of which is a head over the next. So it
//! needs no table, and whatever copies, stores or compares terms needs to know nothing of it.

use lfvm_bytecode_format::bytes::{Codec, Malformed, ensure};
use lfvm_bytecode_format::domain::{self, Operands, Operator, Sort, Value, View};

use super::{Arguments, Builtin, ConstId, Head, Node, Store, Term};

/// The greatest [weight](Value::weight) that a pass of the compiler computes with.
const HEAVIEST_VALUE: usize = 1 << 20;

/// A few bytes of a literal.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Piece {
    pub sort: Sort,
    /// How many bytes are left from here, or one more than a piece holds if there is another.
    length: u8,
    bytes: [u8; Self::BYTES],
}

impl Piece {
    const BYTES: usize = 5;

    /// The pieces of a value, last first.
    pub(crate) fn all(sort: Sort, value: &Value) -> Vec<Self> {
        let spelling = value.to_string();
        let piece = |(index, chunk): (usize, &[u8])| {
            let mut bytes = [0; Self::BYTES];
            bytes[..chunk.len()].copy_from_slice(chunk);
            Self { sort, length: chunk.len() as u8 + u8::from(index > 0), bytes }
        };
        spelling.as_bytes().chunks(Self::BYTES).rev().enumerate().map(piece).collect()
    }

    pub(crate) fn has_next(self) -> bool {
        usize::from(self.length) > Self::BYTES
    }

    fn bytes(&self) -> &[u8] {
        &self.bytes[..Self::BYTES.min(self.length.into())]
    }
}

impl Codec for Piece {
    fn write(&self, out: &mut Vec<u8>) {
        (self.sort, self.length).write(out);
        out.extend(self.bytes());
    }

    fn read(input: &mut &[u8]) -> Result<Self, Malformed> {
        let ((sort, length), mut bytes) = (<(Sort, u8)>::read(input)?, [0; Self::BYTES]);
        ensure(usize::from(length) <= Self::BYTES + 1, "a literal is malformed")?;
        for byte in bytes.iter_mut().take(length.into()) {
            *byte = u8::read(input)?;
        }
        Ok(Self { sort, length, bytes })
    }
}

/// The store is [exhausted](Store::is_exhausted).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Exhausted;

impl Store<'_> {
    pub(crate) fn literal(&mut self, sort: Sort, value: &Value) -> Term {
        let pieces = Piece::all(sort, value).into_iter();
        let first =
            pieces.fold(None, |rest, it| Some(self.app(Head::Literal(it), rest.as_slice())));
        first.expect("no spelling is empty")
    }

    /// The value of a term that is a literal. One that a damaged file misspells has some value.
    pub(crate) fn value(&self, term: Term) -> Option<Value> {
        let (mut spelling, mut next, mut sort) = (Vec::new(), Some(term), None);
        while let Some(Node::App(Head::Literal(piece), rest)) = next.map(|it| self.node(it)) {
            spelling.extend(piece.bytes());
            (next, sort) = (self.spine(rest).first().copied(), Some(piece.sort));
        }
        let value = sort?.parse(&String::from_utf8_lossy(&spelling)).and_then(Result::ok);
        value.or(sort.map(Sort::first))
    }

    /// The operator at the head of `term`, if it is an operation.
    #[inline]
    pub(crate) fn operator(&self, term: Term) -> Option<Operator> {
        let Node::App(head, _) = self.node(term) else { return None };
        self.signature.operator(head)
    }

    /// The sort of a constant's uses, if their type is a domain's.
    pub(crate) fn sort_of_uses(&self, id: ConstId) -> Option<Sort> {
        if self.signature.domains().is_empty() {
            return None;
        }
        self.signature.sort_of(self.target_family(self.signature.constant(id).classifier)?)
    }

    /// A use of a constant of a domain that is in use.
    pub(crate) fn builtin(&mut self, builtin: Builtin, arguments: &[Term]) -> Term {
        let id = self.signature.constant_for(builtin).expect("its domain is in use");
        self.app(Head::Const(id), arguments)
    }

    /// The top of an object, under the definitions at its head.
    pub(crate) fn view(&mut self, term: Term) -> View<Term> {
        let term = self.unfold_head(term);
        match (self.value(term), self.operator(term), self.node(term)) {
            (Some(value), ..) => View::Literal(value),
            (_, Some(operator), Node::App(_, spine)) => {
                View::Operation(operator, Operands::from_slice(self.spine(spine)))
            }
            _ => View::Compound(term),
        }
    }

    /// Counts the work of a computation, and tells whether it may be done.
    pub(crate) fn charge(&mut self, weight: usize) -> Result<(), Exhausted> {
        const BYTES_PER_STEP: usize = 16;
        if weight > HEAVIEST_VALUE {
            self.exhaust();
        }
        (0..=weight / BYTES_PER_STEP).all(|_| self.take_step()).then_some(()).ok_or(Exhausted)
    }

    /// Whether `term` is the atom of a relation: its operator and its arguments.
    pub(crate) fn relation(&self, term: Term) -> Option<(Operator, Arguments)> {
        let Node::App(Head::Const(id), spine) = self.node(term) else { return None };
        let Builtin::Operator(operator) = self.signature.builtin(id)? else { return None };
        operator.is_relation().then(|| (operator, self.arguments(spine)))
    }
}

/// Atoms are equal only if their handles are, so this may miss a simplification.
impl domain::Terms for Store<'_> {
    type Term = Term;
    type Error = Exhausted;

    fn view(&mut self, term: Term) -> Result<View<Term>, Exhausted> {
        Ok(match Store::view(self, term) {
            View::Compound(atom) => View::Leaf(atom),
            view => view,
        })
    }

    fn are_equal_atoms(&mut self, left: Term, right: Term) -> Result<bool, Exhausted> {
        Ok(left == right)
    }

    fn charge(&mut self, weight: usize) -> Result<(), Exhausted> {
        Store::charge(self, weight)
    }

    fn literal(&mut self, sort: Sort, value: &Value) -> Term {
        Store::literal(self, sort, value)
    }

    fn operation(&mut self, operator: Operator, operands: &[Term]) -> Term {
        self.builtin(Builtin::Operator(operator), operands)
    }
}
