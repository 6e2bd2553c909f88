//! A `.lfo` taken apart, so that its content can be changed and its lengths and checksum still be
//! right. It follows docs/format.md and shares no code with the loader. The fuzz targets use it too.

/// The magic number and the format version.
const PREAMBLE_BYTES: usize = 12;
const HEADER_BYTES: usize = 24;

/// The parts of a section, each with its tag.
type Parts = Vec<(u8, Vec<u8>)>;

#[derive(Clone)]
pub struct Container {
    pub preamble: Vec<u8>,
    pub signature: Parts,
    pub sources: Vec<u8>,
    pub code: Vec<u8>,
    /// Empty if there is no such section.
    pub claims: Parts,
}

impl Container {
    /// Takes the sections in the order that `compile` writes them, and checks nothing.
    pub fn open(file: &[u8]) -> Option<Self> {
        let mut body = file.get(HEADER_BYTES..)?;
        let mut section = || {
            let length = u64::from_le_bytes(*body.split_off(..12)?.last_chunk()?);
            body.split_off(..length as usize)
        };
        Some(Self {
            preamble: file[..PREAMBLE_BYTES].to_vec(),
            signature: split(section()?)?,
            sources: section()?.to_vec(),
            code: section()?.to_vec(),
            claims: split(section().unwrap_or_default())?,
        })
    }

    pub fn seal(&self) -> Vec<u8> {
        let (signature, claims) = (join(&self.signature), join(&self.claims));
        let sized = |content: &[u8]| [&(content.len() as u64).to_le_bytes(), content].concat();
        let mut sections =
            vec![(b"SIGN", &signature), (b"SRCS", &self.sources), (b"CODE", &self.code)];
        sections.extend((!claims.is_empty()).then_some((b"CLMS", &claims)));
        let body = Vec::from_iter(sections.iter().flat_map(|it| [it.0, &sized(it.1)[..]].concat()));
        [&self.preamble[..], &crc32fast::hash(&body).to_le_bytes(), &sized(&body)].concat()
    }

    /// The piece that a random number picks. The code, the terms and the claims, where most can go
    /// wrong, come up most often.
    pub fn piece(&mut self, random: u32) -> &mut Vec<u8> {
        let (kind, rest) = (random % 40, random as usize / 40);
        let (parts, part) = match kind {
            0 => return &mut self.sources,
            1..16 => return &mut self.code,
            16..24 => (&mut self.signature, 1),
            24..27 => (&mut self.signature, 2),
            27..32 => (&mut self.signature, rest),
            _ => (&mut self.claims, rest),
        };
        let part = part % parts.len().max(1);
        parts.get_mut(part).map_or(&mut self.code, |(_, content)| content)
    }
}

fn split(mut section: &[u8]) -> Option<Parts> {
    let mut parts = Vec::new();
    while let Some(&tag) = section.split_off_first() {
        let digits = section.split_off(..=section.iter().position(|&digit| digit < 0x80)?)?;
        let length = digits.iter().rfold(0, |sum, &digit| sum << 7 | usize::from(digit & 0x7f));
        parts.push((tag, section.split_off(..length)?.to_vec()));
    }
    Some(parts)
}

fn join(parts: &Parts) -> Vec<u8> {
    let mut section = Vec::new();
    for (tag, content) in parts {
        section.push(*tag);
        let mut length = content.len();
        while length >= 0x80 {
            section.push(length as u8 | 0x80);
            length >>= 7;
        }
        section.push(length as u8);
        section.extend(content);
    }
    section
}
