//! The entry points of parsing, and recovery from errors.

use bumpalo::Bump;

use super::Fixities;
use super::ast::{Declaration, Goal};
use super::cursor::Cursor;
use super::declaration::unsupported_feature;
use super::lexer::{Lexer, TokenKind};
use crate::source::{Diagnostic, FileId, Span};

/// Reads one text. Each tree lives until the next is asked for, and then its memory is reused.
#[derive(Debug)]
pub struct Parser<'t> {
    file: FileId,
    text: &'t str,
    offset: u32,
    arena: Bump,
}

impl<'t> Parser<'t> {
    /// `text` is the whole of `file`.
    pub fn new(file: FileId, text: &'t str) -> Self {
        Self { file, text, offset: 0, arena: Bump::new() }
    }

    /// Starts at `span`, in the text of its file.
    pub fn at(span: Span, text: &'t str) -> Self {
        Self { offset: span.start, ..Self::new(span.file, text) }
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
        self.arena.reset();
        let lexer = Lexer::new(self.file, self.text, self.offset);
        let mut cursor = Cursor::new(lexer, &self.arena, fixities);
        if cursor.at(TokenKind::End) {
            return None;
        }
        let first = cursor.text();
        let result = cursor.declaration();
        self.offset = match &result {
            Ok(declaration) => declaration.span.end,
            Err(_) if unsupported_feature(first).is_some() => self.text.len() as u32,
            Err(_) => skip_declaration(&mut cursor),
        };
        Some(result.map_err(|error| *error))
    }

    /// The rest of the text as one goal, with or without a final dot.
    pub fn goal(&mut self, fixities: Fixities) -> Result<Goal<'_>, Diagnostic> {
        self.arena.reset();
        let lexer = Lexer::new(self.file, self.text, self.offset);
        let mut cursor = Cursor::new(lexer, &self.arena, fixities);
        let goal = cursor.goal().map_err(|error| *error)?;
        cursor.eat(TokenKind::Dot);
        self.offset =
            cursor.expect(TokenKind::End, "the end of the goal").map_err(|error| *error)?.end;
        Ok(goal)
    }
}

/// Returns the offset after the dot that ends the current declaration.
fn skip_declaration(cursor: &mut Cursor) -> u32 {
    while !matches!(cursor.token.kind, TokenKind::Dot | TokenKind::End) {
        cursor.advance();
    }
    cursor.token.span.end
}
