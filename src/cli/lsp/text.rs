//! A file as the editor has it and as the compiler reads it, and the way between their positions.

use lfvm_compiler::source::{Span, normalize};
use lsp_types::{Position, PositionEncodingKind, Range};

/// What the columns of the protocol count.
#[derive(Clone, Copy, Default)]
pub enum Encoding {
    Utf8,
    #[default]
    Utf16,
    Utf32,
}

impl Encoding {
    pub fn named(kind: &PositionEncodingKind) -> Option<Self> {
        [Self::Utf8, Self::Utf16, Self::Utf32].into_iter().find(|it| it.kind() == *kind)
    }

    pub fn kind(self) -> PositionEncodingKind {
        match self {
            Self::Utf8 => PositionEncodingKind::UTF8,
            Self::Utf16 => PositionEncodingKind::UTF16,
            Self::Utf32 => PositionEncodingKind::UTF32,
        }
    }

    fn width(self, character: char) -> usize {
        match self {
            Self::Utf8 => character.len_utf8(),
            Self::Utf16 => character.len_utf16(),
            Self::Utf32 => 1,
        }
    }
}

pub struct Text {
    raw: String,
    /// `raw`, normalized. Spans are offsets in this.
    pub source: String,
    encoding: Encoding,
    /// In `raw`.
    line_starts: Vec<usize>,
    /// The same place in `source` and in `raw`, wherever their distance changes.
    anchors: Vec<(usize, usize)>,
}

impl Text {
    pub fn new(raw: String, encoding: Encoding) -> Self {
        let (source, bytes) = (normalize(raw.clone()), raw.as_bytes());
        let ends_line = |&at: &usize| {
            bytes[at] == b'\n' || bytes[at] == b'\r' && bytes.get(at + 1) != Some(&b'\n')
        };
        let starts = (0..bytes.len()).filter(ends_line).map(|at| at + 1);
        let line_starts = std::iter::once(0).chain(starts).collect();
        Self { anchors: anchors(&source, &raw), raw, source, encoding, line_starts }
    }

    /// The text after an edit. Without a range, all of it is replaced.
    pub fn edited(&self, range: Option<Range>, new: String) -> Self {
        let Some(Range { start, end }) = range else { return Self::new(new, self.encoding) };
        let (start, end) = (self.raw_offset(start), self.raw_offset(end));
        Self::new([&self.raw[..start], &new, &self.raw[end.max(start)..]].concat(), self.encoding)
    }

    pub fn line_end(&self) -> &'static str {
        if self.raw.contains("\r\n") { "\r\n" } else { "\n" }
    }

    pub fn offset(&self, position: Position) -> u32 {
        let raw = self.raw_offset(position);
        let next = self.anchors.partition_point(|it| it.1 <= raw);
        let limit = self.anchors.get(next).map_or(self.source.len(), |it| it.0);
        let (source_anchor, raw_anchor) = self.anchors[next - 1];
        (source_anchor + raw - raw_anchor).min(limit) as u32
    }

    pub fn range(&self, span: Span) -> Range {
        Range::new(self.position(span.start), self.position(span.end))
    }

    pub fn position(&self, offset: u32) -> Position {
        let next = self.anchors.partition_point(|it| it.0 <= offset as usize);
        let (source_anchor, raw_anchor) = self.anchors[next - 1];
        let raw = raw_anchor + offset as usize - source_anchor;
        let line = self.line_starts.partition_point(|&start| start <= raw) - 1;
        let before = self.characters(line).take_while(|it| it.0 < raw);
        Position::new(line as u32, before.map(|it| self.encoding.width(it.1) as u32).sum())
    }

    /// A position beyond its line, or beyond the text, is at the end of that.
    fn raw_offset(&self, Position { line, character }: Position) -> usize {
        let Some(&start) = self.line_starts.get(line as usize) else { return self.raw.len() };
        let mut column = 0;
        let before = self.characters(line as usize).take_while(|it| {
            column += self.encoding.width(it.1);
            column <= character as usize
        });
        before.last().map_or(start, |(at, last)| at + last.len_utf8())
    }

    /// Those of a line, with their offsets in `raw`.
    fn characters(&self, line: usize) -> impl Iterator<Item = (usize, char)> {
        let start = self.line_starts[line];
        let all = self.raw[start..].char_indices().map(move |(at, it)| (start + at, it));
        all.take_while(|it| !matches!(it.1, '\r' | '\n'))
    }
}

/// Normalizing only drops characters, and replaces one kind of space by another.
fn anchors(source: &str, raw: &str) -> Vec<(usize, usize)> {
    let mut anchors = vec![(0, 0)];
    if source.len() == raw.len() {
        return anchors;
    }
    let mut originals = raw.char_indices();
    for (at, kept) in source.char_indices() {
        let is_original = |&(raw_at, it): &(usize, char)| {
            let is_replaced = if it == '\r' {
                kept == '\n' && !raw[raw_at..].trim_start_matches('\r').starts_with('\n')
            } else {
                it.is_whitespace() && kept.is_whitespace()
            };
            it == kept || is_replaced
        };
        let Some((raw_at, _)) = originals.find(is_original) else { break };
        if anchors.last().is_some_and(|last| last.1 - last.0 != raw_at - at) {
            anchors.push((at, raw_at));
        }
    }
    anchors
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn positions_are_those_of_the_editor() {
        let raw = "\u{feff}a\r\n𝔸\u{a0}b\r\n\r\nc";
        for (encoding, column) in [(Encoding::Utf8, 6), (Encoding::Utf16, 3), (Encoding::Utf32, 2)]
        {
            let text = Text::new(raw.into(), encoding);
            for (name, position) in [('b', Position::new(1, column)), ('c', Position::new(3, 0))] {
                let offset = text.source.find(name).unwrap() as u32;
                assert_eq!((text.position(offset), text.offset(position)), (position, offset));
            }
            assert_eq!(text.offset(Position::new(0, 99)), 1);
            assert_eq!(text.offset(Position::new(99, 0)) as usize, text.source.len());
        }
    }
}
