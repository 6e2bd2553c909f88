//! Comments that do not end where they seem to, or where Twelf ends them.

use super::lexer::{Lexer, TokenKind};
use crate::source::{Diagnostic, FileId, Span};

/// What an editor may show as the end of a line. Decoding turns U+2028 and U+2029 into the second.
const FALSE_BREAKS: [&str; 2] = ["\r", "\x0b"];

/// A warning for the first comment of each kind in a file.
pub fn misleading_comments(file: FileId, text: &str) -> impl Iterator<Item = Diagnostic> {
    let end = find(file, text, "%.")
        .filter(|&(comment, _)| Lexer::new(file, text, comment.end).next().kind != TokenKind::End);
    let end = end.map(|(_, span)| {
        Diagnostic::warning(span, "Twelf takes this `%.` as the end of the file, even in a comment")
            .with_note("lfvm reads on; put a space before the period to have Twelf do the same")
    });
    let breaks = FALSE_BREAKS.iter().filter_map(|it| find(file, text, it));
    let hidden = breaks.min_by_key(|(_, span)| span.start).map(|(_, span)| {
        Diagnostic::warning(span, "this line separator or carriage return does not end the comment")
            .with_note("as in Twelf, the comment runs on to the next line feed")
    });
    end.into_iter().chain(hidden)
}

/// The first line comment with `needle` in it, not counting its final white space, and that place.
fn find(file: FileId, text: &str, needle: &str) -> Option<(Span, Span)> {
    if !text.contains(needle) {
        return None;
    }
    let mut lexer = Lexer::new(file, text, 0);
    std::iter::from_fn(|| lexer.next_line_comment()).find_map(|comment| {
        let content = text[comment.start as usize..comment.end as usize].trim_end();
        let start = comment.start + content.find(needle)? as u32;
        Some((comment, Span { file, start, end: start + needle.len() as u32 }))
    })
}
