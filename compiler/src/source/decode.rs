//! From the bytes of a file, however it was saved, to the text that its author saw.

use crate::syntax::declares_name_with;

/// A wide encoding: the bytes in a code unit, and their order.
#[derive(Clone, Copy)]
struct Wide {
    width: usize,
    is_big_endian: bool,
}

impl Wide {
    /// UTF-32 comes first, since its little-endian forms start as those of UTF-16 do.
    const ALL: [Self; 4] = [
        Self { width: 4, is_big_endian: false },
        Self { width: 4, is_big_endian: true },
        Self { width: 2, is_big_endian: false },
        Self { width: 2, is_big_endian: true },
    ];

    fn units(self, bytes: &[u8]) -> impl Iterator<Item = u32> {
        let append = |unit, &byte| unit << 8 | u32::from(byte);
        bytes.chunks_exact(self.width).map(move |unit| match self.is_big_endian {
            true => unit.iter().fold(0, append),
            false => unit.iter().rfold(0, append),
        })
    }

    /// The encoding with a byte-order mark or, failing that, the one in which the start has the
    /// most ASCII. Text in a narrow encoding has no zero bytes, and so no ASCII in any of them.
    fn of(bytes: &[u8]) -> Option<Self> {
        const SAMPLE: usize = 1 << 10;
        let sample = &bytes[..bytes.len().min(SAMPLE)];
        let is_marked = |wide: &Self| wide.units(sample).next() == Some(0xfeff);
        let ascii_bytes = |wide: &Self| {
            wide.width * wide.units(sample).filter(|unit| (1..0x80).contains(unit)).count()
        };
        Self::ALL.into_iter().find(is_marked).or_else(|| {
            let likeliest = Self::ALL.into_iter().max_by_key(ascii_bytes);
            likeliest.filter(|wide| 4 * ascii_bytes(wide) > sample.len())
        })
    }

    /// Half a character becomes a NUL, which the lexer blames on the encoding.
    fn decode(self, bytes: &[u8]) -> String {
        let units = self.units(bytes);
        let mut text: String = if self.width == 2 {
            char::decode_utf16(units.map(|unit| unit as u16)).map(|it| it.unwrap_or('\0')).collect()
        } else {
            units.map(|unit| char::from_u32(unit).unwrap_or('\0')).collect()
        };
        text.extend((!bytes.len().is_multiple_of(self.width)).then_some('\0'));
        text
    }
}

/// Twelf reads bytes, and older files are in Latin-1: a byte that is not UTF-8 is taken as that.
fn decode_narrow(bytes: Vec<u8>) -> String {
    String::from_utf8(bytes).unwrap_or_else(|error| {
        let mut text = String::new();
        for chunk in error.as_bytes().utf8_chunks() {
            text.push_str(chunk.valid());
            text.extend(chunk.invalid().iter().map(|&byte| char::from(byte)));
        }
        text
    })
}

/// The [`normalize`]d text of a file in UTF-8, Latin-1, UTF-16 or UTF-32.
pub fn decode(bytes: Vec<u8>) -> String {
    normalize(match Wide::of(&bytes) {
        Some(wide) => wide.decode(&bytes),
        None => decode_narrow(bytes),
    })
}

/// Ends every line with LF and makes every space an ASCII one. Drops what has no width, such as a
/// byte-order mark, and the Ctrl-Z that ends a DOS file.
///
/// No comment may end sooner than in Twelf, so only LF ends a line, or CR in a text without LF.
pub fn normalize(mut text: String) -> String {
    text.truncate(text.trim_end_matches('\x1a').len());
    if text.contains('\r') {
        text = if text.contains('\n') {
            text.split('\n').map(|line| line.trim_end_matches('\r')).collect::<Vec<_>>().join("\n")
        } else {
            text.replace('\r', "\n")
        };
    }
    if text.is_ascii() || !text.contains(is_unseen) {
        return text;
    }
    // To Twelf these are letters, and a text that builds a name of them means them so.
    let text = text.trim_start_matches(has_no_width);
    let is_deliberate = |name: &str| {
        name.trim_start_matches(is_unseen).trim_end_matches(char::is_whitespace).contains(is_unseen)
    };
    if declares_name_with(text, is_deliberate) { text.to_owned() } else { as_seen(text) }
}

fn has_no_width(character: char) -> bool {
    matches!(character, '\u{feff}' | '\u{200b}' | '\u{2060}')
}

fn is_unseen(character: char) -> bool {
    has_no_width(character) || character >= '\u{a0}' && character.is_whitespace()
}

fn as_seen(text: &str) -> String {
    let (mut seen, mut follows_gap) = (String::with_capacity(text.len()), false);
    for character in text.chars() {
        let pair = (seen.as_bytes().last(), character);
        // What is dropped must not join the halves of a comment's delimiter.
        if follows_gap && matches!(pair, (Some(b'}'), '%') | (Some(b'%'), '{' | '.')) {
            seen.push(' ');
        }
        follows_gap = has_no_width(character);
        match character {
            _ if follows_gap => {}
            '\u{2028}' | '\u{2029}' => seen.push('\x0b'),
            _ if is_unseen(character) => seen.push(' '),
            _ => seen.push(character),
        }
    }
    seen
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn stray_bytes_are_latin_1() {
        assert_eq!(decode(b"\xef\xbb\xbfSch\xfcrmann \xce\xbb".to_vec()), "Schürmann λ");
    }

    #[test]
    fn each_line_end_counts_once() {
        assert_eq!(normalize("a\r\nb\rc\r\r\nd\n\x1a".into()), "a\nb\rc\nd\n");
        assert_eq!(normalize("a\rb\r\rc".into()), "a\nb\n\nc");
    }

    #[test]
    fn one_zero_byte_does_not_make_a_file_wide() {
        assert_eq!(decode(b"a\0 : type. b : a.".to_vec()), "a\0 : type. b : a.");
    }
}
