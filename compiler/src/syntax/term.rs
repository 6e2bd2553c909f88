//! The grammar of terms, binders and goals.

use super::Parsed;
use super::ast::{Binder, Goal, Identifier, Term, TermKind, is_uppercase};
use super::cursor::{Cursor, error};
use super::lexer::TokenKind;
use super::operators::{Frame, Meaning, Operator};
use crate::stack::deeper;

impl<'a> Cursor<'a, '_> {
    /// The longest term that starts here.
    pub(super) fn term(&mut self) -> Parsed<Term<'a>> {
        deeper(|| {
            let mut frame = self.stack.open();
            while self.extend(&mut frame)? {}
            if let TokenKind::Invalid(flaw) = self.token.kind {
                return error(self.token.span, flaw.message());
            }
            self.stack.close(&frame)?.map_or_else(|| self.unexpected("a term"), Ok)
        })
    }

    /// Takes one atom or operator, and tells whether there was one.
    fn extend(&mut self, frame: &mut Frame) -> Parsed<bool> {
        let start = self.token.span;
        let kind = match self.token.kind {
            TokenKind::Identifier => match (self.fixities)(self.text()) {
                Some(fixity) => return self.operator(frame, Meaning::Declared(fixity)),
                None => self.leaf(TermKind::Name(self.text())),
            },
            TokenKind::String => self.leaf(TermKind::Name(self.text())),
            TokenKind::Arrow => return self.operator(frame, Meaning::Arrow),
            TokenKind::BackArrow => return self.operator(frame, Meaning::BackArrow),
            TokenKind::Colon => return self.operator(frame, Meaning::Ascription),
            TokenKind::Type => self.leaf(TermKind::Type),
            TokenKind::Underscore => self.leaf(TermKind::Hole),
            TokenKind::OpenParenthesis => self.parenthesized(Self::term)?.kind,
            TokenKind::OpenBrace => {
                TermKind::Pi(self.arena.alloc(self.pi_binder()?), self.arena.alloc(self.term()?))
            }
            TokenKind::OpenBracket => {
                let binder = self.binder(TokenKind::CloseBracket)?;
                TermKind::Lam(self.arena.alloc(binder), self.arena.alloc(self.term()?))
            }
            _ => return Ok(false),
        };
        self.stack.push_atom(Term { kind, span: self.since(start) });
        Ok(true)
    }

    fn leaf(&mut self, kind: TermKind<'a>) -> TermKind<'a> {
        self.advance();
        kind
    }

    fn operator(&mut self, frame: &mut Frame, meaning: Meaning) -> Parsed<bool> {
        let name = Identifier { text: self.text(), span: self.advance() };
        self.stack.push_operator(frame, Operator { name, meaning })?;
        Ok(true)
    }

    /// `{x:A}` or `{x}`
    pub(super) fn pi_binder(&mut self) -> Parsed<Binder<'a>> {
        if !self.at(TokenKind::OpenBrace) {
            return self.unexpected("`{`");
        }
        self.binder(TokenKind::CloseBrace)
    }

    /// Starts at the opening brace or bracket.
    fn binder(&mut self, closer: TokenKind) -> Parsed<Binder<'a>> {
        let open = self.advance();
        let name = self.optional_name()?;
        if let Some(Identifier { text, span }) = name
            && (self.fixities)(text).is_some()
        {
            return error(span, format!("`{text}` is an operator, so it cannot name a variable"));
        }
        let classifier = self.optional_classifier()?;
        let span = open.to(self.close(closer, open)?);
        Ok(Binder { name: name.map(|name| name.text), classifier, span })
    }

    /// `: A`, if it is there.
    pub(super) fn optional_classifier(&mut self) -> Parsed<Option<Term<'a>>> {
        if self.eat(TokenKind::Colon) { self.term().map(Some) } else { Ok(None) }
    }

    pub(super) fn goal(&mut self) -> Parsed<Goal<'a>> {
        let start = self.token.span;
        let mut proof_name = None;
        if self.at(TokenKind::Identifier)
            && is_uppercase(self.text())
            && self.second() == TokenKind::Colon
        {
            proof_name = Some(self.identifier()?);
            self.advance();
        }
        Ok(Goal { proof_name, formula: self.term()?, span: self.since(start) })
    }
}
