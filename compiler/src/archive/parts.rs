//! A section as a sequence of tagged, length-prefixed parts.

use std::collections::BTreeMap;

use lfvm_bytecode_format::bytes::{Codec, Malformed, ensure, read_length, take};

/// A reader may skip a part that it does not know only if its tag is at least this.
const FIRST_OPTIONAL_TAG: u32 = 64;

pub(super) fn write_part(out: &mut Vec<u8>, tag: u32, write: impl FnOnce(&mut Vec<u8>)) {
    let mut content = Vec::new();
    write(&mut content);
    tag.write(out);
    (content.len() as u64).write(out);
    out.append(&mut content);
}

/// The parts of a section that have not been read yet.
pub(super) struct Parts<'a>(BTreeMap<u32, &'a [u8]>);

impl<'a> Parts<'a> {
    pub(super) fn split(mut section: &'a [u8]) -> Result<Self, Malformed> {
        let mut parts = BTreeMap::new();
        while !section.is_empty() {
            let tag = u32::read(&mut section)?;
            let length = read_length(&mut section)?;
            ensure(parts.insert(tag, take(&mut section, length)?).is_none(), "a part is repeated")?;
        }
        Ok(Self(parts))
    }

    pub(super) fn has(&self, tag: u32) -> bool {
        self.0.contains_key(&tag)
    }

    /// Decodes the whole of one part.
    pub(super) fn read<T>(
        &mut self,
        tag: u32,
        decode: impl FnOnce(&mut &'a [u8]) -> Result<T, Malformed>,
    ) -> Result<T, Malformed> {
        let mut content = self.0.remove(&tag).ok_or_else(|| Malformed::new("a part is missing"))?;
        let value = decode(&mut content)?;
        ensure(content.is_empty(), "a part has bytes left over")?;
        Ok(value)
    }

    /// Like [`Parts::read`], for a part that an earlier release did not write.
    pub(super) fn read_if_present<T>(
        &mut self,
        tag: u32,
        decode: impl FnOnce(&mut &'a [u8]) -> Result<T, Malformed>,
    ) -> Result<Option<T>, Malformed> {
        self.has(tag).then(|| self.read(tag, decode)).transpose()
    }

    /// Fails if a part that matters was not read.
    pub(super) fn finish(self) -> Result<(), Malformed> {
        let is_optional = |&tag: &u32| tag >= FIRST_OPTIONAL_TAG;
        ensure(self.0.keys().all(is_optional), "it has a part that needs a newer release of lfvm")
    }
}
