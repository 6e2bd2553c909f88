//! The entry points of parsing, and recovery from errors.

use bumpalo::Bump;

use super::ast::{Declaration, Goal};
use super::cursor::Cursor;
use super::declaration::unsupported_feature;
use super::lexer::{Lexer, Token, TokenKind};
use super::{Fixities, Outline};
use crate::source::{Diagnostic, FileId};

/// Reads one text. Each tree lives until the next is asked for, and then its memory is reused.
#[derive(Debug)]
pub struct Parser<'t> {
    file: FileId,
    text: &'t str,
    offset: u32,
    /// Those of the declaration that was read last.
    tokens: Vec<Token>,
    arena: Bump,
}

impl<'t> Parser<'t> {
    /// `text` is the whole of `file`.
    pub fn new(file: FileId, text: &'t str) -> Self {
        Self { file, text, offset: 0, tokens: Vec::new(), arena: Bump::new() }
    }

    /// How many bytes have been consumed.
    pub fn offset(&self) -> usize {
        self.offset as usize
    }

    /// The next declaration; `None` at the end. An error skips the rest of its declaration, or
    /// of the text if it is about an unsupported feature, which the rest would depend on.
    pub fn declaration(
        &mut self,
        fixities: Fixities,
    ) -> Option<Result<Declaration<'_>, Diagnostic>> {
        self.skip_declaration()?;
        if unsupported_feature(self.tokens[0].text(self.text)).is_some() {
            self.read_tokens(|_| false);
        }
        self.arena.reset();
        let mut cursor = Cursor::new(self.text, &self.tokens, &self.arena, fixities);
        Some(cursor.declaration().map_err(|error| *error))
    }

    /// Moves past the next declaration without parsing it; `None` at the end.
    pub fn skip_declaration(&mut self) -> Option<Outline<'t, '_>> {
        self.tokens.clear();
        self.read_tokens(|kind| kind == TokenKind::Dot);
        (self.tokens[0].kind != TokenKind::End).then(|| self.outline())
    }

    /// The declaration that was read last, whether it parsed or not.
    pub fn outline(&self) -> Outline<'t, '_> {
        Outline { text: self.text, tokens: &self.tokens }
    }

    /// The rest of the text as one goal, with or without a final dot.
    pub fn goal(&mut self, fixities: Fixities) -> Result<Goal<'_>, Diagnostic> {
        let mut lexer = Lexer::new(self.file, self.text, self.offset);
        self.tokens.clear();
        while self.tokens.last().is_none_or(|token| token.kind != TokenKind::End) {
            self.tokens.push(lexer.next());
        }
        self.arena.reset();
        let mut cursor = Cursor::new(self.text, &self.tokens, &self.arena, fixities);
        let goal = cursor.goal().map_err(|error| *error)?;
        cursor.eat(TokenKind::Dot);
        self.offset =
            cursor.expect(TokenKind::End, "the end of the goal").map_err(|error| *error)?.end;
        Ok(goal)
    }

    /// Adds the tokens from the start of a declaration to one that `is_last`, or to the end.
    fn read_tokens(&mut self, is_last: impl Fn(TokenKind) -> bool) {
        let (mut lexer, mut is_start) = (Lexer::new(self.file, self.text, self.offset), true);
        loop {
            let mut token = lexer.next();
            if is_start {
                token = lexer.reread_as_directive(token);
                is_start = token.text(self.text) == "%trustme";
            }
            self.tokens.push(token);
            if token.kind == TokenKind::End || is_last(token.kind) {
                self.offset = token.span.end;
                return;
            }
        }
    }
}
