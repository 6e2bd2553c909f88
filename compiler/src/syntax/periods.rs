//! Where a faulty declaration may have been meant to end.

use bumpalo::Bump;

use super::ast::{Declaration, is_uppercase};
use super::cursor::Cursor;
use super::lexer::{Token, TokenKind};
use super::{Fixities, Outline};
use crate::hash::Set;
use crate::source::Span;

/// Each place that is tried costs a reconstruction.
const MOST_TRIED: usize = 8;

impl Outline<'_, '_> {
    /// The shortest beginning that a period would make a sound declaration of, and that the start
    /// of another follows. `is_declared` tells whether a name could be a term instead.
    pub fn sound_beginning(
        self,
        fixities: Fixities,
        is_declared: impl Fn(&str) -> bool,
        is_sound: impl Fn(&Declaration) -> bool,
    ) -> Option<Span> {
        let end = self.likely_ends(fixities, is_declared).take(MOST_TRIED).find(|&end| {
            let period = Token { kind: TokenKind::Dot, ..self.tokens[end - 1] };
            self.parses(&[&self.tokens[..end], &[period]].concat(), fixities, &is_sound)
        })?;
        Some(self.tokens[0].span.to(self.tokens[end - 1].span))
    }

    fn parses(
        self,
        tokens: &[Token],
        fixities: Fixities,
        is_sound: impl Fn(&Declaration) -> bool,
    ) -> bool {
        let arena = Bump::new();
        let parsed = Cursor::new(self.text, tokens, &arena, fixities).declaration();
        parsed.is_ok_and(|declaration| is_sound(&declaration))
    }

    /// The positions of the tokens that may start another declaration, outside all brackets.
    fn likely_ends(
        self,
        fixities: Fixities,
        is_declared: impl Fn(&str) -> bool,
    ) -> impl Iterator<Item = usize> {
        use TokenKind::*;
        let Self { text, tokens } = self;
        let line = text[..tokens[0].span.start as usize].rsplit('\n').next().unwrap_or_default();
        let margin = line.chars().take_while(|it| it.is_whitespace()).count();
        let is_at_margin = move |token: Token| {
            let before = text[..token.span.start as usize].chars().rev().take(margin + 1);
            before.take_while(|it| it.is_whitespace()).any(|it| it == '\n')
        };
        let (mut depth, mut bound) = (0_usize, Set::default());
        let own = (1..tokens.len()).take_while(|&position| tokens[position - 1].kind != Dot);
        own.filter(move |&position| {
            let (token, second) = (tokens[position], tokens.get(position + 1).map(|it| it.kind));
            let word = token.text(text);
            let starts_another = depth == 0
                && match token.kind {
                    End => true,
                    Directive => {
                        is_at_margin(token) || self.parses(&tokens[position..], fixities, |_| true)
                    }
                    Identifier | Underscore if matches!(second, Some(Colon | Equals)) => {
                        let is_term =
                            is_uppercase(word) || is_declared(word) || bound.contains(&word);
                        word == "-" || !is_term || is_at_margin(token)
                    }
                    _ => false,
                };
            match token.kind {
                OpenParenthesis | OpenBracket | OpenBrace => depth += 1,
                CloseParenthesis | CloseBracket | CloseBrace => depth = depth.saturating_sub(1),
                Identifier if matches!(tokens[position - 1].kind, OpenBracket | OpenBrace) => {
                    _ = bound.insert(word)
                }
                _ => {}
            }
            starts_another
        })
    }
}
