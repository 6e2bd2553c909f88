//! Text made safe to show. A control character can drive a terminal, and a bidirectional one can
//! make a line read as another, so both are spelled out.

use std::borrow::Cow;
use std::fmt::Write;

/// Whether the character acts on a display, and is not seen on it.
pub fn is_invisible(character: char) -> bool {
    character.is_control()
        || matches!(
            character,
            '\u{61c}' | '\u{200e}' | '\u{200f}' | '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{206f}'
        )
}

/// Keeps line feeds and tabs. No name has a brace, so an escape such as `\u{202e}` is part of none.
pub fn text(text: &str) -> Cow<'_, str> {
    escape(text, b"\n\t", |escaped, character| escaped.extend(character.escape_unicode()))
}

/// For what must stay on one line, such as the name of a file.
pub fn line(text: &str) -> Cow<'_, str> {
    escape(text, b"", |escaped, character| escaped.extend(character.escape_unicode()))
}

/// JSON Lines with the same values. Such characters occur only in its strings.
pub fn json(text: &str) -> Cow<'_, str> {
    escape(text, b"\n", |escaped, character| _ = write!(escaped, "\\u{:04x}", u32::from(character)))
}

#[inline]
fn escape<'t>(text: &'t str, kept: &[u8], spell: impl Fn(&mut String, char)) -> Cow<'t, str> {
    let is_kept = |byte| kept.iter().fold(false, |found, &it| found | (it == byte));
    // Without an early exit this is vectorized, and an answer may be megabytes of plain ASCII.
    if text.bytes().fold(true, |all, byte| all & (matches!(byte, b' '..=b'~') | is_kept(byte))) {
        return Cow::Borrowed(text);
    }
    let mut escaped = String::with_capacity(text.len());
    for character in text.chars() {
        if is_invisible(character) && !u8::try_from(character).is_ok_and(is_kept) {
            spell(&mut escaped, character);
        } else {
            escaped.push(character);
        }
    }
    Cow::Owned(escaped)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_what_is_invisible_changes() {
        let sample = "λ\t\x1b\x7f\u{9b}\u{202e}\u{2066}א\r\n";
        let middle = r"\u{1b}\u{7f}\u{9b}\u{202e}\u{2066}א\u{d}";
        assert_eq!(text(sample), format!("λ\t{middle}\n"));
        assert_eq!(line(sample), format!(r"λ\u{{9}}{middle}\u{{a}}"));
        assert_eq!(json("\"λ\x7f\u{202e}\"\n"), "\"λ\\u007f\\u202e\"\n");
    }
}
