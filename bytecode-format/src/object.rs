//! The `.lfo` container: a header, then tagged sections.

use crate::bytes::{Malformed, ensure, take};
use crate::{CodeSection, Units};

pub const MAGIC: &[u8; 8] = b"\x89LFO\r\n\x1a\n";
/// The version of the container and of every section but the code.
pub const FORMAT_VERSION: u32 = 2;
/// The version of the instruction set, the cell layout and the code section's encoding.
pub const CODE_VERSION: u32 = 8;

const SIGNATURE: &[u8; 4] = b"SIGN";
const SOURCES: &[u8; 4] = b"SRCS";
const CODE: &[u8; 4] = b"CODE";
const CLAIMS: &[u8; 4] = b"CLMS";

/// The sections of an object file. [`read_code`] decodes the code, and the compiler the others.
#[derive(Debug)]
pub struct Object<'a> {
    pub version: u32,
    pub signature: &'a [u8],
    pub sources: &'a [u8],
    /// Absent from format 1, and unless all of the signature was checked.
    pub claims: Option<&'a [u8]>,
    pub code: &'a [u8],
}

/// Whether the bytes start as an object file does.
pub fn has_magic(bytes: &[u8]) -> bool {
    bytes.starts_with(MAGIC)
}

pub fn write(signature: &[u8], sources: &[u8], claims: Option<&[u8]>, code: &Units) -> Vec<u8> {
    let mut encoded = CODE_VERSION.to_le_bytes().to_vec();
    CodeSection::write(code, &mut encoded);
    let mut body = Vec::new();
    let required = [(SIGNATURE, signature), (SOURCES, sources), (CODE, &encoded)];
    for (tag, content) in required.into_iter().chain(claims.map(|it| (CLAIMS, it))) {
        body.extend_from_slice(tag);
        body.extend_from_slice(&(content.len() as u64).to_le_bytes());
        body.extend_from_slice(content);
    }
    let (length, checksum) = (body.len() as u64, crc32fast::hash(&body));
    [
        &MAGIC[..],
        &FORMAT_VERSION.to_le_bytes(),
        &checksum.to_le_bytes(),
        &length.to_le_bytes(),
        &body,
    ]
    .concat()
}

pub fn read(bytes: &[u8]) -> Result<Object<'_>, Malformed> {
    let (version, body) = checked_body(bytes)?;
    let required = |tag: &[u8; 4]| {
        let absent = || Malformed(format!("it has no {} section", tag.escape_ascii()));
        section(body, tag)?.ok_or_else(absent)
    };
    let (signature, sources, code) = (required(SIGNATURE)?, required(SOURCES)?, required(CODE)?);
    let claims = if version > 1 { section(body, CLAIMS)? } else { None };
    Ok(Object { version, signature, sources, claims, code })
}

/// The directories of the code; `None` if it is of another version and must be compiled afresh.
pub fn read_code(mut encoded: &[u8]) -> Result<Option<CodeSection>, Malformed> {
    let is_current = u32::from_le_bytes(fixed(&mut encoded)?) == CODE_VERSION;
    is_current.then(|| CodeSection::read(encoded)).transpose()
}

/// The format version and what follows the header, if that is whole.
fn checked_body(mut bytes: &[u8]) -> Result<(u32, &[u8]), Malformed> {
    let cut_short = |_| Malformed::new("the file is truncated");
    ensure(bytes.iter().zip(MAGIC).all(|(a, b)| a == b), "it is not an lfvm object file")?;
    take(&mut bytes, MAGIC.len()).map_err(cut_short)?;
    let version = u32::from_le_bytes(fixed(&mut bytes).map_err(cut_short)?);
    if version > FORMAT_VERSION {
        return Err(Malformed(format!(
            "it was written by a newer lfvm: its format version is {version}, \
             and this release reads up to {FORMAT_VERSION}"
        )));
    }
    ensure(version > 0, "its format version is 0")?;
    let checksum = u32::from_le_bytes(fixed(&mut bytes).map_err(cut_short)?);
    let length = u64::from_le_bytes(fixed(&mut bytes).map_err(cut_short)?);
    ensure(bytes.len() as u64 >= length, "the file is truncated")?;
    let is_intact = bytes.len() as u64 == length && crc32fast::hash(bytes) == checksum;
    ensure(is_intact, "its checksum does not match")?;
    Ok((version, bytes))
}

/// The first section with that tag. Sections that this release does not know are skipped.
fn section<'a>(mut body: &'a [u8], wanted: &[u8; 4]) -> Result<Option<&'a [u8]>, Malformed> {
    while !body.is_empty() {
        let tag = fixed(&mut body)?;
        let length = u64::from_le_bytes(fixed(&mut body)?);
        let content = take(&mut body, usize::try_from(length).unwrap_or(usize::MAX))?;
        if tag == *wanted {
            return Ok(Some(content));
        }
    }
    Ok(None)
}

fn fixed<const N: usize>(input: &mut &[u8]) -> Result<[u8; N], Malformed> {
    let mut bytes = [0; N];
    bytes.copy_from_slice(take(input, N)?);
    Ok(bytes)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Optimizations;

    fn sample() -> Vec<u8> {
        write(b"signature", b"sources", Some(b"claims"), &Units::new(Optimizations::ALL))
    }

    #[test]
    fn what_is_written_is_read() {
        let bytes = sample();
        let object = read(&bytes).unwrap();
        assert_eq!((object.signature, object.sources), (&b"signature"[..], &b"sources"[..]));
        assert_eq!((object.version, object.claims), (FORMAT_VERSION, Some(&b"claims"[..])));
        assert_eq!(read_code(object.code).unwrap().unwrap().optimizations, Optimizations::ALL);
    }

    #[test]
    fn every_truncation_and_every_flipped_bit_is_refused() {
        let bytes = sample();
        for index in 0..bytes.len() {
            assert_eq!(read(&bytes[..index]).unwrap_err().0, "the file is truncated");
            for bit in 0..8 {
                let mut damaged = bytes.clone();
                damaged[index] ^= 1 << bit;
                assert!(read(&damaged).is_err(), "byte {index}, bit {bit}");
            }
        }
    }

    #[test]
    fn a_newer_format_is_named_as_such() {
        let mut bytes = sample();
        bytes[MAGIC.len()] += 1;
        assert!(read(&bytes).unwrap_err().0.contains("newer lfvm"));
    }
}
