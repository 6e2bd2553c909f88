//! A `.lfo` taken apart, so that its content can be changed and its lengths and checksum still be
//! right. It follows docs/format.md and shares no code with the loader. The fuzz targets use it too.

/// The magic number and the format version.
const PREAMBLE: &[u8] = b"\x89LFO\r\n\x1a\n\x01\0\0\0";
const HEADER_BYTES: usize = 24;

#[derive(Clone)]
pub struct Container {
    /// The parts of the signature section, each with its tag.
    pub signature: Vec<(u8, Vec<u8>)>,
    pub sources: Vec<u8>,
    pub code: Vec<u8>,
}

impl Container {
    /// Takes the sections in the order that `compile` writes them, and checks nothing.
    pub fn open(file: &[u8]) -> Option<Self> {
        let mut body = file.get(HEADER_BYTES..)?;
        let mut section = || {
            let length = u64::from_le_bytes(*body.split_off(..12)?.last_chunk()?);
            body.split_off(..length as usize)
        };
        let (mut parts, sources, code) = (section()?, section()?.to_vec(), section()?.to_vec());
        let mut signature = Vec::new();
        while let Some(&tag) = parts.split_off_first() {
            let digits = parts.split_off(..=parts.iter().position(|&digit| digit < 0x80)?)?;
            let length = digits.iter().rfold(0, |sum, &digit| sum << 7 | usize::from(digit & 0x7f));
            signature.push((tag, parts.split_off(..length)?.to_vec()));
        }
        Some(Self { signature, sources, code })
    }

    pub fn seal(&self) -> Vec<u8> {
        let mut parts = Vec::new();
        for (tag, content) in &self.signature {
            parts.push(*tag);
            let mut length = content.len();
            while length >= 0x80 {
                parts.push(length as u8 | 0x80);
                length >>= 7;
            }
            parts.push(length as u8);
            parts.extend(content);
        }
        let sized = |content: &[u8]| [&(content.len() as u64).to_le_bytes(), content].concat();
        let sections = [(b"SIGN", &parts), (b"SRCS", &self.sources), (b"CODE", &self.code)];
        let body = sections.map(|(tag, content)| [tag, &sized(content)[..]].concat()).concat();
        [PREAMBLE, &crc32fast::hash(&body).to_le_bytes(), &sized(&body)].concat()
    }

    /// The piece that a random number picks. The code and the terms, where most can go wrong, come
    /// up most often.
    pub fn piece(&mut self, random: u32) -> &mut Vec<u8> {
        let (kind, rest) = (random % 32, random as usize / 32);
        let part = match kind {
            0 => return &mut self.sources,
            1..16 => return &mut self.code,
            16..24 => 1,
            24..27 => 2,
            _ => rest % self.signature.len().max(1),
        };
        self.signature.get_mut(part).map_or(&mut self.code, |(_, content)| content)
    }
}
