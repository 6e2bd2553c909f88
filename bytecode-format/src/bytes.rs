//! The encoding of values inside a section: LEB128 integers and length-prefixed sequences.

use std::fmt;

/// Why some bytes are not a usable object file.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Malformed(pub String);

impl Malformed {
    #[cold]
    pub fn new(reason: impl Into<String>) -> Self {
        Self(reason.into())
    }
}

impl fmt::Display for Malformed {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

impl std::error::Error for Malformed {}

/// Fails with `reason` unless the condition holds.
#[inline]
pub fn ensure(condition: bool, reason: &'static str) -> Result<(), Malformed> {
    if condition { Ok(()) } else { Err(Malformed::new(reason)) }
}

/// A value with an encoding of at least one byte.
pub trait Codec: Sized {
    fn write(&self, out: &mut Vec<u8>);

    /// Reads a value from the front of `input` and steps past it.
    fn read(input: &mut &[u8]) -> Result<Self, Malformed>;
}

/// Splits `count` bytes off the front of `input`.
pub fn take<'a>(input: &mut &'a [u8], count: usize) -> Result<&'a [u8], Malformed> {
    input.split_off(..count).ok_or_else(|| Malformed::new("a section ends too early"))
}

/// Reads the length of a sequence, which cannot exceed the bytes that are left.
pub fn read_length(input: &mut &[u8]) -> Result<usize, Malformed> {
    let length = u32::read(input)? as usize;
    ensure(length <= input.len(), "a sequence is longer than its section")?;
    Ok(length)
}

impl Codec for u64 {
    fn write(&self, out: &mut Vec<u8>) {
        let mut rest = *self;
        while rest >= 0x80 {
            out.push(rest as u8 | 0x80);
            rest >>= 7;
        }
        out.push(rest as u8);
    }

    #[inline]
    fn read(input: &mut &[u8]) -> Result<Self, Malformed> {
        if let [byte @ ..0x80, ref rest @ ..] = **input {
            *input = rest;
            return Ok(byte.into());
        }
        let mut value = 0;
        for (index, &byte) in input.iter().take(10).enumerate() {
            value |= u64::from(byte & 0x7f) << (7 * index);
            if byte < 0x80 {
                *input = &input[index + 1..];
                return Ok(value);
            }
        }
        Err(Malformed::new("a number has no end"))
    }
}

macro_rules! narrow_codec {
    ($($integer:ty),*) => {$(
        impl Codec for $integer {
            fn write(&self, out: &mut Vec<u8>) {
                u64::from(*self).write(out);
            }

            #[inline]
            fn read(input: &mut &[u8]) -> Result<Self, Malformed> {
                Self::try_from(u64::read(input)?).map_err(|_| Malformed::new("a number is too large"))
            }
        }
    )*};
}
narrow_codec!(u8, u16, u32);

impl Codec for bool {
    fn write(&self, out: &mut Vec<u8>) {
        out.push(u8::from(*self));
    }

    #[inline]
    fn read(input: &mut &[u8]) -> Result<Self, Malformed> {
        let byte = u8::read(input)?;
        ensure(byte <= 1, "a flag is neither 0 nor 1")?;
        Ok(byte == 1)
    }
}

impl Codec for String {
    fn write(&self, out: &mut Vec<u8>) {
        (self.len() as u64).write(out);
        out.extend_from_slice(self.as_bytes());
    }

    fn read(input: &mut &[u8]) -> Result<Self, Malformed> {
        let length = read_length(input)?;
        let text = str::from_utf8(take(input, length)?);
        text.map(str::to_owned).map_err(|_| Malformed::new("a string is not UTF-8"))
    }
}

impl<T: Codec> Codec for Option<T> {
    fn write(&self, out: &mut Vec<u8>) {
        self.is_some().write(out);
        self.iter().for_each(|value| value.write(out));
    }

    fn read(input: &mut &[u8]) -> Result<Self, Malformed> {
        bool::read(input)?.then(|| T::read(input)).transpose()
    }
}

impl<T: Codec> Codec for Vec<T> {
    fn write(&self, out: &mut Vec<u8>) {
        (self.len() as u64).write(out);
        self.iter().for_each(|item| item.write(out));
    }

    fn read(input: &mut &[u8]) -> Result<Self, Malformed> {
        let length = read_length(input)?;
        let mut items = Vec::with_capacity(length);
        for _ in 0..length {
            items.push(T::read(input)?);
        }
        Ok(items)
    }
}

impl<A: Codec, B: Codec> Codec for (A, B) {
    fn write(&self, out: &mut Vec<u8>) {
        self.0.write(out);
        self.1.write(out);
    }

    #[inline]
    fn read(input: &mut &[u8]) -> Result<Self, Malformed> {
        Ok((A::read(input)?, B::read(input)?))
    }
}

/// Implements [`Codec`] for a struct as its fields, in the order given.
#[macro_export]
macro_rules! struct_codec {
    ($name:ty { $($field:tt),* }) => {
        impl $crate::bytes::Codec for $name {
            fn write(&self, out: &mut Vec<u8>) {
                $($crate::bytes::Codec::write(&self.$field, out);)*
            }

            #[inline]
            fn read(input: &mut &[u8]) -> Result<Self, $crate::bytes::Malformed> {
                Ok(Self { $($field: $crate::bytes::Codec::read(input)?),* })
            }
        }
    };
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn values_survive_a_round_trip_and_no_prefix_reads() {
        let value = vec![(u64::MAX, Some("λ".to_owned())), (128, None)];
        let mut bytes = Vec::new();
        value.write(&mut bytes);
        assert_eq!(Codec::read(&mut &bytes[..]), Ok(value));
        for end in 0..bytes.len() {
            assert!(Vec::<(u64, Option<String>)>::read(&mut &bytes[..end]).is_err());
        }
    }
}
