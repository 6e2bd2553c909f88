//! The signature, claims and sources sections of a `.lfo`, as `docs/format-signature.md` and
//! `docs/format-claims.md` lay them out.
//!
//! The encoding is stable: later releases add parts and change none. Reading checks that all is
//! well scoped and simply typed, so that whatever comes out of it is safe to follow and to reduce.

mod claims;
mod codecs;
mod domains;
mod fit;
mod history;
mod modules;
mod pairs;
mod parts;
mod shapes;
mod slice;
mod source_maps;
mod terms;
#[cfg(test)]
mod tests;
mod validate;

use lfvm_bytecode_format::bytes::{Codec, Malformed, ensure};

use crate::hash::Set;
use crate::lf::{ConstId, Constant, Moment, Name, Names, Signature, Term, Verdict, base_name};
use crate::source::Sources;
use crate::syntax::{bare_name, mentioned_names};
pub use claims::{read_claims, write_claims};
pub use fit::ShippedCode;
use history::{read_table, write_table};
use parts::{Parts, write_part};
use slice::Index;
use terms::Builder;
use validate::{Validator, check_name};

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
    pub(super) const BLOCK_NAMES: u32 = 10;
    pub(super) const WRITTEN_VARIABLES: u32 = 11;
    pub(super) const DOMAINS: u32 = 12;
    pub(super) const MODULES: u32 = 16;
    pub(super) const ELF: u32 = 20;
    pub(super) const STATIC: u32 = 21;
    pub(super) const CLOSED: u32 = 22;
    pub(super) const PAIRS: u32 = 30;
    pub(super) const INDEX: u32 = 64;
    pub(super) const SOURCE_MAPS: u32 = 65;
}

/// The tag of the sources section's only part.
const FILES: u32 = 0;

/// What a signature is read for. Less than everything gives one that serves only those goals.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub enum Wanted {
    #[default]
    Everything,
    /// Its own queries.
    Queries,
    /// The goal in this text, and none of its own queries.
    Goal(String),
}

/// Encodes a signature. Its terms keep their handles.
pub fn write_signature(signature: &Signature) -> Vec<u8> {
    let (mut section, mut offsets) = (Vec::new(), Vec::new());
    let out = &mut section;
    write_part(out, tag::NAMES, |out| write_names(&signature.names, out));
    write_part(out, tag::TERMS, |out| offsets = terms::write(&signature.terms, out));
    write_part(out, tag::CONSTANTS, |out| {
        (signature.constants().len() as u64).write(out);
        signature.constants().iter().for_each(|constant| constant.write(out));
    });
    write_part(out, tag::FIXITIES, |out| write_table(&signature.fixities, out, <[_]>::to_vec));
    write_part(out, tag::NAME_PREFERENCES, |out| {
        write_table(&signature.name_preferences, out, |all| all[all.len() - 1].1.clone());
    });
    for (tag, families) in
        [(tag::DETERMINISTIC, &signature.deterministic), (tag::TABLED, &signature.tabled)]
    {
        write_part(out, tag, |out| write_table(families, out, |all| all[0].0));
    }
    write_part(out, tag::QUERIES, |out| signature.queries.write(out));
    write_part(out, tag::NOW, |out| signature.now.write(out));
    let verdicts = Vec::from_iter(signature.verdicts.iter().map(|it| *it.2));
    write_part(out, tag::VERDICTS, |out| verdicts.write(out));
    write_part(out, tag::BLOCK_NAMES, |out| Vec::from_iter(signature.block_names()).write(out));
    let mut written = Vec::from_iter(signature.written_variables.iter().map(|it| (*it.0, *it.1)));
    written.sort_unstable();
    write_part(out, tag::WRITTEN_VARIABLES, |out| written.write(out));
    if !signature.domains().is_empty() {
        write_part(out, tag::DOMAINS, |out| signature.domains().to_vec().write(out));
    }
    if let Some(since) = signature.elf.since {
        write_part(out, tag::ELF, |out| since.write(out));
        for (tag, subjects) in
            [(tag::STATIC, &signature.elf.statics), (tag::CLOSED, &signature.elf.closed)]
        {
            write_part(out, tag, |out| write_table(subjects, out, |all| all[0].0));
        }
    }
    if !signature.modules.is_unused() {
        write_part(out, tag::MODULES, |out| modules::write(&signature.modules, out));
    }
    if pairs::has_any(signature) {
        write_part(out, tag::PAIRS, |out| pairs::write(signature, out));
    }
    write_part(out, tag::INDEX, |out| Index::new(signature, &offsets).write(out));
    write_part(out, tag::SOURCE_MAPS, |out| source_maps::write(signature, out));
    section
}

/// Decodes a signature whose spans point into `sources`. One without an index is read whole.
pub fn read_signature(
    section: &[u8],
    sources: &Sources,
    wanted: &Wanted,
) -> Result<Signature, Malformed> {
    let mut parts = Parts::split(section)?;
    let mut signature = Signature::default();
    signature.names = parts.read(tag::NAMES, read_names)?;
    read_directives(&mut parts, &mut signature)?;
    let mut constants: Vec<Constant> = parts.read(tag::CONSTANTS, Codec::read)?;
    let blocks =
        parts.read_if_present(tag::BLOCK_NAMES, Vec::<(Name, Moment)>::read)?.unwrap_or_default();
    let written = parts
        .read_if_present(tag::WRITTEN_VARIABLES, Vec::<(ConstId, Term)>::read)?
        .unwrap_or_default();
    let domains = parts.read_if_present(tag::DOMAINS, Vec::read)?.unwrap_or_default();
    domains::install(&mut signature, &domains, constants.len())?;
    if let Some(since) = parts.read_if_present(tag::ELF, Codec::read)? {
        domains::install_elf(&mut signature, since, &constants)?;
    }
    parts.read_if_present(tag::PAIRS, |it| pairs::read(it, &mut signature, constants.len()))?;

    let (builder, has_modules) = (Builder::new(signature.names.count()), parts.has(tag::MODULES));
    let index = match wanted {
        Wanted::Everything => None,
        _ => parts.read_if_present(tag::INDEX, Index::read)?,
    };
    let Builder { arena, needs, .. } = parts.read(tag::TERMS, |part| {
        let Some(index) = &index else {
            signature.written_variables.extend(written);
            return terms::read(part, builder);
        };
        let mut names = Set::default();
        if let Wanted::Goal(text) = wanted {
            names
                .extend(mentioned_names(text).filter_map(|it| signature.names.find(bare_name(it))));
            if has_modules {
                // Every path to a constant ends as its full name does.
                let ends = Set::from_iter(mentioned_names(text).map(bare_name).map(base_name));
                let is_named = |&it: &Name| ends.contains(base_name(signature.names.spelling(it)));
                let all = constants.iter().map(|it| it.name);
                names.extend(all.filter(|&it| check_name(&signature, it).is_ok()).filter(is_named));
            }
            signature.queries.clear();
        }
        names.extend(signature.builtins().iter().map(|it| constants[it.0.0 as usize].name));
        let components = signature.shaped.iter().flat_map(|it| it.ids());
        names.extend(components.map(|id| constants[id as usize].name));
        slice::read(part, index, &names, &mut constants, &mut signature.queries, builder)
    })?;
    signature.terms = arena;

    let validator = Validator { needs: &needs, sources };
    declare_all(&mut signature, constants, &blocks, &validator)?;
    validator.check_rest(&signature)?;
    domains::check(&signature)?;
    let modules =
        parts.read_if_present(tag::MODULES, |it| modules::read(it, &signature, sources))?;
    signature.modules = modules.unwrap_or_default();
    pairs::check(&signature)?;
    if *wanted == Wanted::Everything {
        parts.read_if_present(tag::SOURCE_MAPS, |it| {
            source_maps::read(it, &mut signature, sources)
        })?;
    }
    parts.finish()?;
    shapes::check(&signature)?;
    Ok(signature)
}

fn read_directives(parts: &mut Parts<'_>, signature: &mut Signature) -> Result<(), Malformed> {
    let now = parts.read(tag::NOW, Codec::read)?;
    signature.now = now;
    signature.fixities = parts.read(tag::FIXITIES, |it| read_table(it, now, |all: Vec<_>| all))?;
    signature.name_preferences = parts.read(tag::NAME_PREFERENCES, |it| {
        read_table(it, now, |last| [(Moment::default(), last)])
    })?;
    let families = |input: &mut &[u8]| read_table(input, now, |since| [(since, ())]);
    signature.deterministic = parts.read(tag::DETERMINISTIC, families)?;
    signature.tabled = parts.read(tag::TABLED, families)?;
    signature.elf.statics = parts.read_if_present(tag::STATIC, families)?.unwrap_or_default();
    signature.elf.closed = parts.read_if_present(tag::CLOSED, families)?.unwrap_or_default();
    signature.queries = parts.read(tag::QUERIES, Codec::read)?;
    let verdicts = parts.read(tag::VERDICTS, Vec::<Verdict>::read)?;
    verdicts.into_iter().for_each(|verdict| signature.record_verdict(verdict));
    Ok(())
}

/// Constants and blocks take their names in the order of their moments.
fn declare_all(
    signature: &mut Signature,
    constants: Vec<Constant>,
    blocks: &[(Name, Moment)],
    validator: &Validator<'_>,
) -> Result<(), Malformed> {
    let is_in_order = blocks.iter().map(|it| it.1).is_sorted()
        && blocks.last().is_none_or(|it| it.1 < signature.now);
    ensure(is_in_order, "a directive is out of order")?;
    let mut blocks = blocks.iter().peekable();
    for constant in constants.into_iter().map(Some).chain([None]) {
        let next = constant.as_ref().map_or(signature.now, |it| it.moment);
        while let Some(&(name, moment)) = blocks.next_if(|it| it.1 < next) {
            check_name(signature, name)?;
            signature.give_to_block(name, moment);
        }
        if let Some(constant) = constant {
            validator.check_constant(signature, &constant)?;
            signature.declare(constant);
        }
    }
    Ok(())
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
