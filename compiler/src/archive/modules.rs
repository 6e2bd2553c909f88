//! The structures and signatures of a program.

use lfvm_bytecode_format::bytes::{Codec, Malformed, ensure};
use lfvm_bytecode_format::struct_codec;

use super::history::{read_log, write_log};
use super::validate::{check_name, check_span};
use crate::lf::{
    ConstId, History, Meaning, Modules, Name, Signature, Structure, StructureId, View,
};
use crate::source::Sources;

struct_codec!(StructureId { 0 });
struct_codec!(View { structure, moment });
struct_codec!(Structure { prefix, parent, outer, start, span });

impl Codec for Meaning {
    fn write(&self, out: &mut Vec<u8>) {
        match *self {
            Self::Constant(id) => (0u8, id).write(out),
            Self::Block(name, moment) => (1u8, (name, moment)).write(out),
            Self::Structure(id) => (2u8, id).write(out),
            Self::Signature(span, view) => (3u8, (span, view)).write(out),
        }
    }

    fn read(input: &mut &[u8]) -> Result<Self, Malformed> {
        Ok(match u8::read(input)? {
            0 => Self::Constant(Codec::read(input)?),
            1 => Self::Block(Codec::read(input)?, Codec::read(input)?),
            2 => Self::Structure(Codec::read(input)?),
            3 => Self::Signature(Codec::read(input)?, Codec::read(input)?),
            _ => return Err(Malformed::new("a name has an unknown meaning")),
        })
    }
}

pub(super) fn write(modules: &Modules, out: &mut Vec<u8>) {
    modules.structures.write(out);
    Vec::from_iter(modules.current.iter().map(|(_, moment, &id)| (moment, id))).write(out);
    write_log(&modules.members, out, Codec::write);
    write_log(&modules.originals, out, Codec::write);
}

/// Reads them for a signature that has all its constants.
pub(super) fn read(
    input: &mut &[u8],
    signature: &Signature,
    sources: &Sources,
) -> Result<Modules, Malformed> {
    let mut modules = Modules::default();
    modules.structures = Codec::read(input)?;
    for (structure, id) in modules.structures.iter().zip((1..).map(StructureId)) {
        let is_in_order = structure.parent.max(structure.outer.structure) < id;
        ensure(is_in_order && structure.start < signature.now, "a structure is out of order")?;
        check_name(signature, structure.prefix)?;
        structure.span.iter().try_for_each(|&span| check_span(sources.files(), span))?;
    }
    let count = modules.structures.len();
    let check_structure =
        |id: StructureId| ensure(id.0 as usize <= count, "a structure is out of range");
    let check_constant = |id: ConstId| {
        ensure((id.0 as usize) < signature.constants().len(), "a constant is out of range")
    };

    let current = Vec::<(_, StructureId)>::read(input)?;
    let is_finished = |&(moment, id): &_| moment < signature.now && id == StructureId::TOP;
    let is_in_order = current.is_sorted_by_key(|it| it.0) && current.last().is_none_or(is_finished);
    ensure(is_in_order, "a structure is out of order")?;
    for (moment, id) in current {
        check_structure(id)?;
        modules.current.record((), moment, id);
    }

    let members: History<(Name, Meaning), StructureId> =
        read_log(input, signature.now, |_, input| Codec::read(input))?;
    for (owner, moment, &(name, meaning)) in members.iter() {
        check_structure(owner).and(check_name(signature, name))?;
        match meaning {
            Meaning::Constant(id) => check_constant(id),
            Meaning::Block(name, _) => check_name(signature, name),
            Meaning::Structure(id) => check_structure(id),
            Meaning::Signature(span, view) => {
                check_span(sources.files(), span).and(check_structure(view.structure))
            }
        }?;
        if !matches!(meaning, Meaning::Constant(id) if !signature.is_written(id)) {
            modules.bind(owner, moment, (name, meaning));
        }
    }

    modules.originals = read_log(input, signature.now, |id, input| {
        let original = ConstId::read(input)?;
        check_constant(id).and(check_constant(original)).map(|()| original)
    })?;
    Ok(modules)
}
