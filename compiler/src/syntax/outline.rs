//! The names in a declaration, found without parsing it. They tell whether an error is only the
//! consequence of an earlier one.

use super::lexer::{Lexer, TokenKind};
use crate::source::FileId;

fn tokens(text: &str) -> impl Iterator<Item = (TokenKind, &str)> {
    let mut lexer = Lexer::new(FileId::default(), text, 0);
    std::iter::from_fn(move || {
        let token = lexer.next();
        (token.kind != TokenKind::End).then(|| (token.kind, lexer.text(token.span)))
    })
}

/// Every identifier in `text`.
pub fn mentioned_names(text: &str) -> impl Iterator<Item = &str> {
    tokens(text).filter_map(|(kind, text)| (kind == TokenKind::Identifier).then_some(text))
}

/// The names that the declaration in `text` would introduce, or make operators of. If it lacks its
/// dot, those of the declaration that it runs into are among them.
pub fn declared_names(text: &str) -> Vec<&str> {
    use TokenKind::*;
    if let Some((_, "%infix" | "%prefix" | "%postfix")) = tokens(text).next() {
        return mentioned_names(text).last().into_iter().collect();
    }
    let (mut names, mut depth, mut previous) = (Vec::new(), 0_usize, "");
    let mut tokens = tokens(text).peekable();
    while let Some((kind, text)) = tokens.next() {
        let is_name = matches!(previous, "" | "%abbrev" | "%clause" | "%define" | "%block")
            || depth == 0 && matches!(tokens.peek(), Some((Colon, _)));
        match kind {
            Identifier if is_name => names.push(text),
            OpenParenthesis | OpenBracket | OpenBrace => depth += 1,
            CloseParenthesis | CloseBracket | CloseBrace => depth = depth.saturating_sub(1),
            _ => {}
        }
        previous = text;
    }
    names
}
