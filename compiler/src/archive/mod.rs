//! The signature and sources sections of a `.lfo`, as `docs/format-signature.md` lays them out.
//!
//! The encoding is stable: later releases add parts and change none. Reading checks that all is
//! well scoped and simply typed, so that whatever comes out of it is safe to follow and to reduce.

mod codecs;
mod fit;
mod parts;
mod shapes;
mod terms;
#[cfg(test)]
mod tests;
mod validate;

use std::hash::Hash;

use lfvm_bytecode_format::bytes::{Codec, Malformed, ensure};

use crate::hash::Map;
use crate::lf::{Constant, Name, Names, Signature};
use crate::source::Sources;
pub use fit::fits;
use parts::{Parts, write_part};
use validate::Validator;

/// The tags of the signature section's parts.
mod tag {
    pub(super) const NAMES: u32 = 0;
    pub(super) const TERMS: u32 = 1;
    pub(super) const CONSTANTS: u32 = 2;
    pub(super) const FIXITIES: u32 = 3;
    pub(super) const NAME_PREFERENCES: u32 = 4;
    pub(super) const DETERMINISTIC: u32 = 5;
    pub(super) const TABLED: u32 = 6;
    pub(super) const QUERIES: u32 = 7;
    pub(super) const NOW: u32 = 8;
    pub(super) const VERDICTS: u32 = 9;
}

/// The tag of the sources section's only part.
const FILES: u32 = 0;

/// Encodes a signature. Its terms keep their handles.
pub fn write_signature(signature: &Signature) -> Vec<u8> {
    let mut section = Vec::new();
    let out = &mut section;
    write_part(out, tag::NAMES, |out| write_names(&signature.names, out));
    write_part(out, tag::TERMS, |out| terms::write(&signature.terms, out));
    write_part(out, tag::CONSTANTS, |out| {
        (signature.constants().len() as u64).write(out);
        signature.constants().iter().for_each(|constant| constant.write(out));
    });
    write_part(out, tag::FIXITIES, |out| write_map(&signature.fixities, out));
    write_part(out, tag::NAME_PREFERENCES, |out| write_map(&signature.name_preferences, out));
    write_part(out, tag::DETERMINISTIC, |out| write_map(&signature.deterministic, out));
    write_part(out, tag::TABLED, |out| write_map(&signature.tabled, out));
    write_part(out, tag::QUERIES, |out| signature.queries.write(out));
    write_part(out, tag::NOW, |out| signature.now.write(out));
    write_part(out, tag::VERDICTS, |out| signature.verdicts.write(out));
    section
}

/// Decodes a signature whose spans point into `sources`.
pub fn read_signature(section: &[u8], sources: &Sources) -> Result<Signature, Malformed> {
    let mut parts = Parts::split(section)?;
    let mut signature = Signature::default();
    signature.names = parts.read(tag::NAMES, read_names)?;
    let name_count = signature.names.count();
    let (terms, needs) = parts.read(tag::TERMS, |input| terms::read(input, name_count))?;
    signature.terms = terms;
    signature.fixities = parts.read(tag::FIXITIES, read_map)?;
    signature.name_preferences = parts.read(tag::NAME_PREFERENCES, read_map)?;
    signature.deterministic = parts.read(tag::DETERMINISTIC, read_map)?;
    signature.tabled = parts.read(tag::TABLED, read_map)?;
    signature.queries = parts.read(tag::QUERIES, Codec::read)?;
    signature.now = parts.read(tag::NOW, Codec::read)?;
    signature.verdicts = parts.read(tag::VERDICTS, Codec::read)?;
    let constants: Vec<Constant> = parts.read(tag::CONSTANTS, Codec::read)?;
    parts.finish()?;

    let validator = Validator { needs: &needs, sources };
    for constant in constants {
        validator.check_constant(&signature, &constant)?;
        signature.declare(constant);
    }
    validator.check_rest(&signature)?;
    shapes::check(&signature)?;
    Ok(signature)
}

/// Encodes the name and the text of each file.
pub fn write_sources(sources: &Sources) -> Vec<u8> {
    let mut section = Vec::new();
    write_part(&mut section, FILES, |out| {
        (sources.files().len() as u64).write(out);
        for file in sources.files() {
            file.name.write(out);
            file.text.write(out);
        }
    });
    section
}

pub fn read_sources(section: &[u8]) -> Result<Sources, Malformed> {
    let mut parts = Parts::split(section)?;
    let files: Vec<(String, String)> = parts.read(FILES, Codec::read)?;
    parts.finish()?;
    let mut sources = Sources::default();
    for (name, text) in files {
        sources.add(name, text);
    }
    Ok(sources)
}

fn write_names(names: &Names, out: &mut Vec<u8>) {
    (names.count() as u64).write(out);
    for index in 0..names.count() as u32 {
        names.spelling(Name(index)).to_owned().write(out);
    }
}

fn read_names(input: &mut &[u8]) -> Result<Names, Malformed> {
    let mut names = Names::default();
    for index in 0..u32::read(input)? {
        ensure(names.intern(&String::read(input)?) == Name(index), "a name is listed twice")?;
    }
    Ok(names)
}

/// Writes the entries in the order of their keys, so that equal maps give equal bytes.
fn write_map<K: Codec + Ord, V: Codec>(map: &Map<K, V>, out: &mut Vec<u8>) {
    let mut entries: Vec<_> = map.iter().collect();
    entries.sort_unstable_by_key(|entry| entry.0);
    (entries.len() as u64).write(out);
    for (key, value) in entries {
        key.write(out);
        value.write(out);
    }
}

fn read_map<K: Codec + Ord + Hash, V: Codec>(input: &mut &[u8]) -> Result<Map<K, V>, Malformed> {
    let entries = Vec::<(K, V)>::read(input)?;
    ensure(entries.is_sorted_by(|a, b| a.0 < b.0), "a table is out of order")?;
    Ok(entries.into_iter().collect())
}
