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

/// The names that the declaration in `text` would introduce, or make operators of.
pub fn declared_names(text: &str) -> Vec<&str> {
    let tokens: Vec<_> = tokens(text).collect();
    if let Some((_, "%infix" | "%prefix" | "%postfix")) = tokens.first() {
        return mentioned_names(text).last().into_iter().collect();
    }
    let introduces = |text| {
        matches!(
            text,
            "%abbrev" | "%clause" | "%define" | "%solve" | "%theorem" | "%block" | "%trustme"
        )
    };
    let after_keyword = tokens.windows(2).filter(|pair| introduces(pair[0].1)).map(|pair| &pair[1]);
    let candidates = tokens.first().into_iter().chain(after_keyword);
    candidates.filter(|token| token.0 == TokenKind::Identifier).map(|token| token.1).collect()
}
