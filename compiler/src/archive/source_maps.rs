//! Source maps, with their positions counted from the start of each declaration.

use lfvm_bytecode_format::bytes::{Codec, Malformed, ensure};

use super::validate::check_span;
use crate::lf::{ConstId, Feature, Landmark, Signature, SourceMap, Term};
use crate::source::{Sources, Span};

pub(super) fn write(signature: &Signature, out: &mut Vec<u8>) {
    for (constant, id) in signature.constants().iter().zip(0..) {
        let landmarks = signature.source_maps.get(&ConstId(id)).map_or(&[][..], |it| &it.0);
        (landmarks.len() as u32).write(out);
        for &Landmark { start, end, feature } in landmarks {
            (start - constant.span.start, end - start).write(out);
            match feature {
                Feature::Formula { nesting } => (0u8, nesting).write(out),
                Feature::Atom { nesting } => (1u8, nesting).write(out),
                Feature::Argument { position } => (2u8, position).write(out),
                Feature::Variable { level } => (3u8, level).write(out),
                Feature::Omission { value, depth } => ((4u8, depth), value).write(out),
            }
        }
    }
}

/// Reads them for a signature that has all its constants and terms.
pub(super) fn read(
    input: &mut &[u8],
    signature: &mut Signature,
    sources: &Sources,
) -> Result<(), Malformed> {
    for id in (0..signature.constants().len() as u32).map(ConstId) {
        let declaration = signature.constant(id).span;
        let landmark = |input: &mut &[u8]| {
            let (offset, length) = <(u32, u32)>::read(input)?;
            let start = declaration.start.saturating_add(offset);
            let end = start.saturating_add(length);
            check_span(sources.files(), Span { start, end, ..declaration })?;
            Ok(Landmark { start, end, feature: feature(input, signature)? })
        };
        let landmarks: Box<[_]> =
            (0..u32::read(input)?).map(|_| landmark(input)).collect::<Result<_, _>>()?;
        if !landmarks.is_empty() {
            signature.source_maps.insert(id, SourceMap(landmarks));
        }
    }
    Ok(())
}

fn feature(input: &mut &[u8], signature: &Signature) -> Result<Feature, Malformed> {
    Ok(match <(u8, u32)>::read(input)? {
        (0, nesting) => Feature::Formula { nesting },
        (1, nesting) => Feature::Atom { nesting },
        (2, position) => Feature::Argument { position },
        (3, level) => Feature::Variable { level },
        (4, depth) => {
            let value = Term::read(input)?;
            ensure((value.0 as usize) < signature.terms.count(), "a term is out of range")?;
            Feature::Omission { value, depth }
        }
        _ => return Err(Malformed::new("a landmark has an unknown form")),
    })
}
