//! The values that literals stand for, and how they are spelled.

use std::fmt;

use super::{Integer, Natural, Number};
use crate::bytes::{Codec, Malformed};

/// The type of a domain. The order is that of their codes in a `.lfo`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Sort {
    Integer,
    Rational,
    String,
    Boolean,
    Word,
}

impl Sort {
    pub const ALL: [Self; 5] =
        [Self::Integer, Self::Rational, Self::String, Self::Boolean, Self::Word];

    pub fn name(self) -> &'static str {
        match self {
            Self::Integer => "integer",
            Self::Rational => "rational",
            Self::String => "string",
            Self::Boolean => "bool",
            Self::Word => "word32",
        }
    }

    /// Its first value, which shows that it is inhabited.
    pub fn first(self) -> Value {
        self.nth(0).expect("no domain is empty")
    }

    /// The values with which a goal of this type is solved, in order.
    pub fn nth(self, index: u32) -> Option<Value> {
        match self {
            Self::Integer | Self::Rational | Self::Word => Some(Value::Number(index.into())),
            Self::String => Some(Value::Text(index.to_string())),
            Self::Boolean => (index < 2).then_some(Value::Boolean(index == 0)),
        }
    }

    /// The value of a literal of this sort; `None` if the text is not shaped like one.
    pub fn parse(self, text: &str) -> Option<Result<Value, BadLiteral>> {
        let number = match self {
            Self::String => {
                return Some(Ok(Value::Text(text.strip_prefix('"')?.strip_suffix('"')?.into())));
            }
            Self::Boolean => return text.parse().ok().map(|truth| Ok(Value::Boolean(truth))),
            Self::Word => match u32::try_from(natural(text)?) {
                Ok(word) => word.into(),
                Err(_) => return Some(Err(BadLiteral::WordOutOfRange)),
            },
            Self::Integer => integer(text)?.into(),
            Self::Rational => {
                let (numerator, denominator) = text.split_once('/').unwrap_or((text, "1"));
                let (numerator, denominator) = (integer(numerator)?, natural(denominator)?);
                if denominator.is_zero() {
                    return Some(Err(BadLiteral::ZeroDenominator));
                }
                Number::from_parts(numerator, denominator)
            }
        };
        Some(Ok(Value::Number(number)))
    }
}

fn natural(digits: &str) -> Option<Natural> {
    digits.bytes().all(|byte| byte.is_ascii_digit()).then(|| digits.parse().ok())?
}

fn integer(text: &str) -> Option<Integer> {
    match text.strip_prefix('~') {
        Some(digits) => natural(digits).map(|magnitude| -magnitude),
        None => natural(text).map(Integer::from),
    }
}

impl Codec for Sort {
    fn write(&self, out: &mut Vec<u8>) {
        out.push(*self as u8);
    }

    fn read(input: &mut &[u8]) -> Result<Self, Malformed> {
        let sort = Self::ALL.get(usize::from(u8::read(input)?)).copied();
        sort.ok_or_else(|| Malformed::new("a domain is unknown"))
    }
}

/// Why a text that is shaped like a literal is none.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BadLiteral {
    ZeroDenominator,
    WordOutOfRange,
}

impl fmt::Display for BadLiteral {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::ZeroDenominator => "a denominator cannot be zero",
            Self::WordOutOfRange => "a word is at most 4294967295",
        })
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Value {
    /// An integer, a rational or a word.
    Number(Number),
    Text(String),
    Boolean(bool),
}

impl Value {
    pub fn as_word(&self) -> Option<u32> {
        let Self::Number(number) = self else { return None };
        number.is_int().then(|| number.numerator().try_into().ok())?
    }

    /// A measure of what computing with it costs, in bytes.
    pub fn weight(&self) -> usize {
        match self {
            Self::Number(number) => weight_of(number),
            Self::Text(text) => text.len(),
            Self::Boolean(_) => 1,
        }
    }
}

pub(super) fn weight_of(number: &Number) -> usize {
    /// Keeping a fraction in lowest terms takes quadratic time, where integers take much less.
    const FRACTION: usize = 32;
    let bytes = size_of_val(number.numerator().as_sign_words().1);
    if number.is_int() {
        return bytes;
    }
    let bytes = bytes + size_of_val(number.denominator().as_words());
    bytes * (bytes / 1024).clamp(1, FRACTION)
}

/// The one spelling that each value has in Twelf's answers.
impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Number(number) if *number < Number::ZERO => write!(f, "~{}", -number),
            Self::Number(number) => write!(f, "{number}"),
            Self::Text(text) => write!(f, "\"{text}\""),
            Self::Boolean(truth) => write!(f, "{truth}"),
        }
    }
}
