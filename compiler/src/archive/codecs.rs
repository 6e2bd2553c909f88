//! The encodings of declarations. Fields and variants keep their order for all releases.

use lfvm_bytecode_format::bytes::{Codec, Malformed};
use lfvm_bytecode_format::struct_codec;

use crate::lf::{
    Associativity, ConstId, Constant, Definition, Fixity, Goal, Moment, Name, NamePreference,
    Query, QueryKind, Role, Standing, Term, Variable, Verdict,
};
use crate::source::{FileId, Span};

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
struct_codec!(Goal { variables, stages, formula, constraints, proof_name, moment, span });
struct_codec!(Query { kind, expected, tries, goal, span });
struct_codec!(Verdict { family, standing, moment, span });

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
enum_codec!(QueryKind { Plain = 0, Tabled = 1 });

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
