//! Where a faulty declaration may have been meant to end.

use super::ast::is_uppercase;
use super::lexer::{Lexer, Token, TokenKind};
use super::{Fixities, Parser};
use crate::hash::Set;
use crate::source::Span;

/// The beginnings of the declaration at `span` that the start of another declaration follows, outside all
/// brackets, shortest first. `is_declared` tells whether a name could be a term instead.
pub fn likely_ends<'a>(
    text: &'a str,
    span: Span,
    fixities: Fixities<'a>,
    is_declared: impl Fn(&str) -> bool + 'a,
) -> impl Iterator<Item = Span> + 'a {
    use TokenKind::*;
    let mut lexer = Lexer::new(span.file, text, span.start);
    let first = lexer.next();
    let (mut previous, mut depth, mut bound) = (first, 0_usize, Set::default());
    let line = text[..first.span.start as usize].rsplit('\n').next().unwrap_or_default();
    let margin = line.chars().take_while(|it| it.is_whitespace()).count();
    let is_at_margin = move |token: Token| {
        let before = text[..token.span.start as usize].chars().rev().take(margin + 1);
        before.take_while(|it| it.is_whitespace()).any(|it| it == '\n')
    };
    let steps = std::iter::from_fn(move || {
        if matches!(previous.kind, Dot | End) {
            return None;
        }
        let token = lexer.next();
        let (word, second) = (lexer.text(token.span), lexer.clone().next().kind);
        let starts_another = depth == 0
            && match token.kind {
                End => true,
                Directive => {
                    let parses = || {
                        Parser::at(token.span, text)
                            .declaration(fixities)
                            .is_some_and(|it| it.is_ok())
                    };
                    is_at_margin(token) || parses()
                }
                Identifier | Underscore if matches!(second, Colon | Equals) => {
                    let is_term = is_uppercase(word) || is_declared(word) || bound.contains(&word);
                    word == "-" || !is_term || is_at_margin(token)
                }
                _ => false,
            };
        match token.kind {
            OpenParenthesis | OpenBracket | OpenBrace => depth += 1,
            CloseParenthesis | CloseBracket | CloseBrace => depth = depth.saturating_sub(1),
            Identifier if matches!(previous.kind, OpenBracket | OpenBrace) => {
                _ = bound.insert(word)
            }
            _ => {}
        }
        let beginning = first.span.to(std::mem::replace(&mut previous, token).span);
        Some(starts_another.then_some(beginning))
    });
    steps.flatten()
}
