//! The encodings of declarations. Fields and variants keep their order for all releases.

use lfvm_bytecode_format::bytes::{Codec, Malformed, ensure};
use lfvm_bytecode_format::struct_codec;

use crate::lf::{
    Associativity, ConstId, Constant, Definition, Domain, Fixity, Goal, Moment, Name,
    NamePreference, Query, QueryKind, Role, Standing, Term, Variable, Verdict,
};
use crate::meta::{Claim, Freezing, Order, Reduction};
use crate::source::{FileId, Span};
use crate::syntax::ast::{Mode, Relation};

struct_codec!(ConstId { 0 });
struct_codec!(FileId { 0 });
struct_codec!(Moment { 0 });
struct_codec!(Name { 0 });
struct_codec!(Term { 0 });
struct_codec!(Span { file, start, end });
struct_codec!(Definition { value, is_abbreviation });
struct_codec!(Constant { name, role, classifier, implicit, definition, moment, span });
struct_codec!(NamePreference { existential, universal });
struct_codec!(Variable { name, classifier });
struct_codec!(Query { kind, expected, tries, goal, span });
struct_codec!(Verdict { family, standing, moment, span });
struct_codec!(Freezing { subject, keyword, span });
struct_codec!(Reduction { smaller, relation, larger, is_ground });

/// Implements [`Codec`] for an enum without fields, as the numbers given.
macro_rules! enum_codec {
    ($name:ty { $($variant:ident = $number:literal),* }) => {
        impl Codec for $name {
            fn write(&self, out: &mut Vec<u8>) {
                out.push(match self { $(Self::$variant => $number),* });
            }

            fn read(input: &mut &[u8]) -> Result<Self, Malformed> {
                match u8::read(input)? {
                    $($number => Ok(Self::$variant),)*
                    _ => Err(Malformed::new("a declaration has an unknown form")),
                }
            }
        }
    };
}

enum_codec!(Role { Family = 0, Clause = 1, Lemma = 2 });
enum_codec!(Standing { Checked = 0, Trusted = 1, Skipped = 2, Unproved = 3 });
enum_codec!(Domain {
    Rationals = 0, RationalOrder = 1, Strings = 2, Booleans = 3, Integers = 4, IntegerOrder = 5,
    Words = 6
});
enum_codec!(QueryKind { Plain = 0, Tabled = 1 });
enum_codec!(Mode { Input = 0, Output = 1, UniqueOutput = 2, Unrestricted = 3 });
enum_codec!(Relation { Less = 0, LessOrEqual = 1, Equal = 2 });
enum_codec!(Claim { Reduces = 0, Terminates = 1, Total = 2 });

/// The shapes are in a part of their own.
impl Codec for Goal {
    fn write(&self, out: &mut Vec<u8>) {
        self.variables.write(out);
        self.witnesses.write(out);
        self.formula.write(out);
        self.constraints.write(out);
        self.proof_name.write(out);
        (self.moment, self.span).write(out);
    }

    fn read(input: &mut &[u8]) -> Result<Self, Malformed> {
        let ((variables, witnesses), (formula, constraints)) = Codec::read(input)?;
        let (proof_name, (moment, span)) = Codec::read(input)?;
        let shapes = Default::default();
        Ok(Self { variables, witnesses, formula, constraints, proof_name, shapes, moment, span })
    }
}

impl Codec for Order {
    fn write(&self, out: &mut Vec<u8>) {
        let (form, parts): (u8, _) = match self {
            &Self::Argument(position) => return (0_u8, position).write(out),
            Self::Lexicographic(parts) => (1, parts),
            Self::Simultaneous(parts) => (2, parts),
        };
        form.write(out);
        parts.write(out);
    }

    fn read(input: &mut &[u8]) -> Result<Self, Malformed> {
        read_order(input, &mut 0)
    }
}

/// `count` is how many parts of the whole order have been read.
fn read_order(input: &mut &[u8], count: &mut usize) -> Result<Order, Malformed> {
    *count += 1;
    ensure(*count <= Order::MOST_PARTS, "an order has too many parts")?;
    let (form, number) = <(u8, u32)>::read(input)?;
    let combine = match form {
        0 => return Ok(Order::Argument(number)),
        1 => Order::Lexicographic,
        2 => Order::Simultaneous,
        _ => return Err(Malformed::new("an order has an unknown form")),
    };
    (0..number).map(|_| read_order(input, count)).collect::<Result<_, _>>().map(combine)
}

impl Codec for Fixity {
    fn write(&self, out: &mut Vec<u8>) {
        let pair: (u8, u16) = match *self {
            Self::Infix(Associativity::Left, precedence) => (0, precedence),
            Self::Infix(Associativity::Right, precedence) => (1, precedence),
            Self::Infix(Associativity::None, precedence) => (2, precedence),
            Self::Prefix(precedence) => (3, precedence),
            Self::Postfix(precedence) => (4, precedence),
        };
        pair.write(out);
    }

    fn read(input: &mut &[u8]) -> Result<Self, Malformed> {
        match <(u8, u16)>::read(input)? {
            (0, precedence) => Ok(Self::Infix(Associativity::Left, precedence)),
            (1, precedence) => Ok(Self::Infix(Associativity::Right, precedence)),
            (2, precedence) => Ok(Self::Infix(Associativity::None, precedence)),
            (3, precedence) => Ok(Self::Prefix(precedence)),
            (4, precedence) => Ok(Self::Postfix(precedence)),
            _ => Err(Malformed::new("a fixity has an unknown form")),
        }
    }
}
