//! The entry points of parsing, and recovery from errors.

use bumpalo::Bump;

use super::ast::{Declaration, Goal, SignatureExpression};
use super::cursor::Cursor;
use super::lexer::{Lexer, Token, TokenKind};
use super::modules::{Nesting, takes_body};
use super::{Fixities, Outline};
use crate::source::{Diagnostic, FileId, Span};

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

    /// Reads only the `span` of a file.
    pub fn within(span: Span, text: &'t str) -> Self {
        Self { offset: span.start, ..Self::new(span.file, &text[..span.end as usize]) }
    }

    /// How many bytes have been consumed.
    pub fn offset(&self) -> usize {
        self.offset as usize
    }

    /// The next declaration; `None` at the end. An error skips the rest of its declaration.
    pub fn declaration(
        &mut self,
        fixities: Fixities,
    ) -> Option<Result<Declaration<'_>, Diagnostic>> {
        self.skip_declaration()?;
        self.arena.reset();
        let mut cursor = Cursor::new(self.text, &self.tokens, &self.arena, fixities);
        Some(cursor.declaration().map_err(|error| *error))
    }

    /// Moves past the next declaration without parsing it; `None` at the end.
    pub fn skip_declaration(&mut self) -> Option<Outline<'t, '_>> {
        self.read_declaration();
        (self.tokens[0].kind != TokenKind::End).then(|| self.outline())
    }

    /// The declaration that was read last, whether it parsed or not.
    pub fn outline(&self) -> Outline<'t, '_> {
        Outline { text: self.text, tokens: &self.tokens }
    }

    /// The rest of the text as one goal, with or without a final dot.
    pub fn goal(&mut self, fixities: Fixities) -> Result<Goal<'_>, Diagnostic> {
        let mut cursor = self.read_rest(fixities);
        let goal = cursor.goal().map_err(|error| *error)?;
        cursor.eat(TokenKind::Dot);
        cursor.expect(TokenKind::End, "the end of the goal").map_err(|error| *error)?;
        Ok(goal)
    }

    /// The signature expression that the rest of the text starts with.
    pub fn signature_expression(
        &mut self,
        fixities: Fixities,
    ) -> Result<SignatureExpression<'_>, Diagnostic> {
        self.read_rest(fixities).signature_expression().map_err(|error| *error)
    }

    fn read_rest<'f>(&mut self, fixities: Fixities<'f>) -> Cursor<'_, 'f> {
        let mut lexer = Lexer::new(self.file, self.text, self.offset);
        self.tokens.clear();
        while self.tokens.last().is_none_or(|token| token.kind != TokenKind::End) {
            let token = lexer.next();
            self.offset = token.span.end;
            self.tokens.push(token);
        }
        self.arena.reset();
        Cursor::new(self.text, &self.tokens, &self.arena, fixities)
    }

    /// Reads the tokens up to the dot that ends a declaration, or to the end.
    fn read_declaration(&mut self) {
        let (mut lexer, mut is_start) = (Lexer::new(self.file, self.text, self.offset), true);
        let mut nesting = None;
        self.tokens.clear();
        loop {
            let mut token = lexer.next();
            if is_start {
                token = lexer.reread_as_directive(token);
                is_start = token.text(self.text) == "%trustme";
                nesting = takes_body(token.text(self.text)).then(Nesting::default);
            }
            self.tokens.push(token);
            let is_outside =
                nesting.as_mut().is_none_or(|it| it.is_outside_after(token, self.text));
            if token.kind == TokenKind::End || token.kind == TokenKind::Dot && is_outside {
                self.offset = token.span.end;
                return;
            }
        }
    }
}
