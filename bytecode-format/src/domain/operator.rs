//! The operators and relations of the domains.

use super::{Sort, Value};
use crate::bytes::{Codec, Malformed};
use crate::{Key, Tag};

macro_rules! functions {
    ($($variant:ident $name:literal $arity:literal $($sort:ident)|+,)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub enum Function {
            $($variant,)*
        }

        impl Function {
            const ALL: &[Self] = &[$(Self::$variant),*];

            pub fn name(self) -> &'static str {
                match self { $(Self::$variant => $name,)* }
            }

            pub fn arity(self) -> usize {
                match self { $(Self::$variant => $arity,)* }
            }

            fn belongs_to(self, sort: Sort) -> bool {
                match self { $(Self::$variant => matches!(sort, $(Sort::$sort)|+),)* }
            }
        }
    };
}

functions! {
    Negate "~" 1 Integer | Rational,
    Add "+" 2 Integer | Rational,
    Subtract "-" 2 Integer | Rational,
    Multiply "*" 2 Integer | Rational,
    Concatenate "++" 2 String,
    Not "!" 1 Boolean,
    Xor "||" 2 Boolean,
    And "&" 2 Boolean,
    Or "|" 2 Boolean,
    Implies "=>" 2 Boolean,
    Iff "<=>" 2 Boolean,
    Greater ">" 2 Rational,
    AtLeast ">=" 2 Integer | Rational,
    Sum "+" 3 Word,
    Product "*" 3 Word,
    Quotient "/" 3 Word,
}

/// A function or a relation, on operands of one sort.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Operator {
    pub function: Function,
    pub sort: Sort,
}

impl Operator {
    /// Those of a sort, in the order that Twelf declares them.
    pub fn of(sort: Sort) -> impl Iterator<Item = Self> {
        let functions = Function::ALL.iter().filter(move |it| it.belongs_to(sort));
        functions.map(move |&function| Self { function, sort })
    }

    /// Whether it is a family, which holds or not, rather than an object.
    pub fn is_relation(self) -> bool {
        self.sort == Sort::Word || matches!(self.function, Function::Greater | Function::AtLeast)
    }

    /// The key of its operations on the heap.
    #[inline]
    pub fn key(self) -> Key {
        Key::new(Tag::Application, self.code() + 1)
    }

    #[inline]
    pub fn with_key(key: Key) -> Option<Self> {
        Self::with_code(key.symbol().checked_sub(1)?).filter(|it| it.key() == key)
    }

    #[inline]
    fn code(self) -> u32 {
        (self.function as u32) << 3 | self.sort as u32
    }

    fn with_code(code: u32) -> Option<Self> {
        let (&function, &sort) =
            Function::ALL.get(code as usize >> 3).zip(Sort::ALL.get(code as usize & 7))?;
        function.belongs_to(sort).then_some(Self { function, sort })
    }

    /// The result for these operands; for a relation, whether it holds. Only ill-typed code gives
    /// operands of another sort, and gets the sort's first value.
    pub fn evaluate(self, operands: &[Value]) -> Value {
        use Function::*;
        use Value::{Boolean, Number, Text};
        match (self.function, operands) {
            (Negate, [Number(a)]) => Number(-a),
            (Add, [Number(a), Number(b)]) => Number(a + b),
            (Subtract, [Number(a), Number(b)]) => Number(a - b),
            (Multiply, [Number(a), Number(b)]) => Number(a * b),
            (Concatenate, [Text(a), Text(b)]) => Text([a.as_str(), b].concat()),
            (Not, &[Boolean(a)]) => Boolean(!a),
            (Xor, &[Boolean(a), Boolean(b)]) => Boolean(a != b),
            (And, &[Boolean(a), Boolean(b)]) => Boolean(a && b),
            (Or, &[Boolean(a), Boolean(b)]) => Boolean(a || b),
            (Implies, &[Boolean(a), Boolean(b)]) => Boolean(!a || b),
            (Iff, &[Boolean(a), Boolean(b)]) => Boolean(a == b),
            (Greater, [Number(a), Number(b)]) => Boolean(a > b),
            (AtLeast, [Number(a), Number(b)]) => Boolean(a >= b),
            (Sum, [Number(a), Number(b), Number(c)]) => Boolean(a + b == *c),
            (Product, [Number(a), Number(b), Number(c)]) => Boolean(a * b == *c),
            (Quotient, [Number(a), Number(b), Number(c)]) => {
                Boolean(!b.is_zero() && (a / b).floor() == *c.numerator())
            }
            _ => self.sort.first(),
        }
    }
}

impl Codec for Operator {
    fn write(&self, out: &mut Vec<u8>) {
        self.code().write(out);
    }

    fn read(input: &mut &[u8]) -> Result<Self, Malformed> {
        Self::with_code(u32::read(input)?).ok_or_else(|| Malformed::new("an operator is unknown"))
    }
}
