//! The state of parsing one declaration, and the steps that every rule shares.

use bumpalo::Bump;

use super::ast::{Identifier, is_uppercase};
use super::lexer::{Token, TokenKind};
use super::operators::Stack;
use super::{Fixities, Parsed};
use crate::source::{Diagnostic, Span};

pub(super) struct Cursor<'a, 'f> {
    pub arena: &'a Bump,
    pub fixities: Fixities<'f>,
    pub stack: Stack<'a>,
    /// The next token, not yet consumed.
    pub token: Token,
    /// The span of the token consumed last.
    pub previous: Span,
    pub source: &'a str,
    /// The tokens after the next. The cursor never moves past the last.
    rest: &'a [Token],
}

pub(super) fn error<T>(span: Span, message: impl Into<String>) -> Parsed<T> {
    Err(Box::new(Diagnostic::error(span, message)))
}

impl<'a, 'f> Cursor<'a, 'f> {
    /// The last of the tokens is a dot or the end.
    pub fn new(
        source: &'a str,
        tokens: &'a [Token],
        arena: &'a Bump,
        fixities: Fixities<'f>,
    ) -> Self {
        let (token, rest, stack) = (tokens[0], &tokens[1..], Stack::new(arena));
        Self { arena, fixities, stack, token, previous: token.span, source, rest }
    }

    /// Consumes the next token and returns its span.
    pub fn advance(&mut self) -> Span {
        self.previous = self.token.span;
        self.token = *self.rest.split_off_first().unwrap_or(&self.token);
        self.previous
    }

    /// The text of the next token.
    pub fn text(&self) -> &'a str {
        self.token.text(self.source)
    }

    /// The kind of the token after the next.
    pub fn second(&self) -> TokenKind {
        self.rest.first().unwrap_or(&self.token).kind
    }

    pub fn is_at_last(&self) -> bool {
        self.rest.is_empty()
    }

    pub fn at(&self, kind: TokenKind) -> bool {
        self.token.kind == kind
    }

    pub fn eat(&mut self, kind: TokenKind) -> bool {
        self.advance_if(self.at(kind))
    }

    /// Consumes a directive, or an identifier that is a keyword only here.
    pub fn eat_word(&mut self, word: &str) -> bool {
        self.advance_if(self.text() == word)
    }

    fn advance_if(&mut self, is_wanted: bool) -> bool {
        if is_wanted {
            self.advance();
        }
        is_wanted
    }

    pub fn expect(&mut self, kind: TokenKind, wanted: &str) -> Parsed<Span> {
        if self.at(kind) { Ok(self.advance()) } else { self.unexpected(wanted) }
    }

    pub fn expect_word(&mut self, word: &str) -> Parsed<()> {
        if self.eat_word(word) { Ok(()) } else { self.unexpected(&format!("`{word}`")) }
    }

    /// Consumes the partner of the bracket at `open`.
    pub fn close(&mut self, kind: TokenKind, open: Span) -> Parsed<Span> {
        match self.token.kind {
            found if found == kind => Ok(self.advance()),
            TokenKind::Dot | TokenKind::End | TokenKind::Directive => {
                let bracket = &self.source[open.start as usize..open.end as usize];
                error(open, format!("this `{bracket}` is not closed"))
            }
            _ => self.unexpected(match kind {
                TokenKind::CloseBrace => "`}`",
                TokenKind::CloseBracket => "`]`",
                _ => "`)`",
            }),
        }
    }

    #[cold]
    pub fn unexpected<T>(&self, wanted: &str) -> Parsed<T> {
        match self.token.kind {
            TokenKind::Invalid(flaw) => error(self.token.span, flaw.message()),
            TokenKind::End => {
                let span = Span { start: self.previous.end, ..self.previous };
                error(span, format!("expected {wanted}, found the end of the input"))
            }
            _ => error(self.token.span, format!("expected {wanted}, found `{}`", self.text())),
        }
    }

    /// From `start` to the token consumed last.
    pub fn since(&self, start: Span) -> Span {
        start.to(self.previous)
    }

    pub fn identifier(&mut self) -> Parsed<Identifier<'a>> {
        let text = self.text();
        Ok(Identifier { text, span: self.expect(TokenKind::Identifier, "a name")? })
    }

    /// A name that is being declared or bound.
    pub fn new_name(&mut self) -> Parsed<Identifier<'a>> {
        match self.identifier()? {
            Identifier { text, span } if text.starts_with('%') => {
                error(span, format!("`{text}` refers to a shadowed constant, so it is no new name"))
            }
            Identifier { text, span } if text.contains('.') => {
                let error =
                    Diagnostic::error(span, format!("`{text}` is qualified, so it is no new name"));
                Err(Box::new(error.with_note("to end a declaration, put a space after the `.`")))
            }
            name => Ok(name),
        }
    }

    pub fn uppercase_identifier(&mut self) -> Parsed<Identifier<'a>> {
        if self.at(TokenKind::Identifier) && is_uppercase(self.text()) {
            self.identifier()
        } else {
            self.unexpected("an uppercase name")
        }
    }

    /// A new name, or `None` for `_`.
    pub fn optional_name(&mut self) -> Parsed<Option<Identifier<'a>>> {
        if self.eat(TokenKind::Underscore) { Ok(None) } else { self.new_name().map(Some) }
    }

    pub fn identifiers(&mut self) -> Parsed<&'a [Identifier<'a>]> {
        self.each(TokenKind::Identifier, Self::identifier)
    }

    pub fn number(&mut self, wanted: &str) -> Parsed<u64> {
        let text = self.text();
        if !self.at(TokenKind::Identifier) || !text.bytes().all(|byte| byte.is_ascii_digit()) {
            return self.unexpected(wanted);
        }
        let span = self.advance();
        text.parse().or_else(|_| error(span, "this number is too large"))
    }

    pub fn parenthesized<T>(&mut self, inside: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        let open = self.expect(TokenKind::OpenParenthesis, "`(`")?;
        let value = inside(self)?;
        self.close(TokenKind::CloseParenthesis, open)?;
        Ok(value)
    }

    /// Items for as long as the next token is of the kind that starts one.
    pub fn each<T>(
        &mut self,
        first: TokenKind,
        item: impl FnMut(&mut Self) -> Parsed<T>,
    ) -> Parsed<&'a [T]> {
        self.repeat(|cursor| cursor.at(first), item)
    }

    /// `(a | b)` or `()`. The last item may have a `|` after it.
    pub fn alternatives<T>(&mut self, item: impl FnMut(&mut Self) -> Parsed<T>) -> Parsed<&'a [T]> {
        let mut is_first = true;
        let has_more = |cursor: &mut Self| {
            (std::mem::take(&mut is_first) || cursor.eat_word("|"))
                && !cursor.at(TokenKind::CloseParenthesis)
        };
        self.parenthesized(|cursor| cursor.repeat(has_more, item))
    }

    pub fn repeat<T>(
        &mut self,
        mut has_more: impl FnMut(&mut Self) -> bool,
        mut item: impl FnMut(&mut Self) -> Parsed<T>,
    ) -> Parsed<&'a [T]> {
        let mut items = bumpalo::collections::Vec::new_in(self.arena);
        while has_more(self) {
            items.push(item(self)?);
        }
        Ok(items.into_bump_slice())
    }
}
