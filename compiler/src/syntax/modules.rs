//! The grammar of modules. The body of a signature is only delimited here: each of its declarations
//! can change how the next one parses.

use super::Parsed;
use super::ast::{Assignment, Identifier, Module, SignatureBase, SignatureExpression, Value};
use super::cursor::{Cursor, error};
use super::lexer::{Token, TokenKind};
use crate::source::Span;

/// The most signatures that may be written, or in use, within each other.
pub const MOST_NESTED: usize = 256;

/// Whether braces after this directive hold declarations or assignments.
pub(super) fn takes_body(directive: &str) -> bool {
    matches!(directive, "%sig" | "%struct" | "%include" | "%where")
}

/// Tells the braces of modules from those of terms, and so which dot ends a declaration. The brace
/// of a term that is not closed harms only its own declaration.
#[derive(Default)]
pub(super) struct Nesting {
    modules: usize,
    terms: usize,
    expects_body: bool,
}

impl Nesting {
    /// Takes in the next token of `source`, and tells whether it leaves no module's brace open.
    pub(super) fn is_outside_after(&mut self, token: Token, source: &str) -> bool {
        match token.kind {
            TokenKind::Directive => self.expects_body = takes_body(token.text(source)),
            TokenKind::OpenBrace if std::mem::take(&mut self.expects_body) => self.modules += 1,
            TokenKind::OpenBrace => self.terms += 1,
            TokenKind::CloseBrace if self.terms > 0 => self.terms -= 1,
            TokenKind::CloseBrace => self.modules = self.modules.saturating_sub(1),
            TokenKind::Dot => (self.terms, self.expects_body) = (0, false),
            _ => {}
        }
        self.modules == 0
    }
}

impl<'a> Cursor<'a, '_> {
    /// What follows `%sig`.
    pub(super) fn signature(&mut self) -> Parsed<Module<'a>> {
        let name = self.optional_name()?;
        self.expect(TokenKind::Equals, "`=`")?;
        Ok(Module::Signature(name, self.signature_expression()?))
    }

    /// What follows `%struct`.
    pub(super) fn structure(&mut self) -> Parsed<Module<'a>> {
        let name = self.optional_name()?;
        if self.eat(TokenKind::Equals) {
            return Ok(Module::Alias(name, self.module_name("the name of a structure")?));
        }
        self.expect(TokenKind::Colon, "`:` or `=`")?;
        Ok(Module::Structure(name, self.signature_expression()?))
    }

    pub(super) fn module_name(&mut self, wanted: &str) -> Parsed<Identifier<'a>> {
        if self.at(TokenKind::Identifier) { self.identifier() } else { self.unexpected(wanted) }
    }

    pub(super) fn signature_expression(&mut self) -> Parsed<SignatureExpression<'a>> {
        let start = self.token.span;
        let base = match self.token.kind {
            TokenKind::OpenBrace => self.body()?,
            _ => SignatureBase::Name(self.module_name("the name of a signature, or `{`")?),
        };
        let mut assignments = bumpalo::collections::Vec::new_in(self.arena);
        while self.eat_word("%where") {
            let open = self.expect(TokenKind::OpenBrace, "`{`")?;
            while self.at(TokenKind::Identifier) || self.text() == "%struct" {
                assignments.push(self.assignment()?);
            }
            self.close(TokenKind::CloseBrace, open)?;
        }
        let assignments = assignments.into_bump_slice();
        Ok(SignatureExpression { base, assignments, span: self.since(start) })
    }

    fn body(&mut self) -> Parsed<SignatureBase<'a>> {
        let (open, mut nesting) =
            (self.token.span, Nesting { expects_body: true, ..Nesting::default() });
        while !nesting.is_outside_after(self.token, self.source) {
            if nesting.modules > MOST_NESTED {
                return error(
                    self.token.span,
                    format!("this nests more than {MOST_NESTED} signatures"),
                );
            }
            if self.is_at_last() {
                return error(open, "this `{` is not closed");
            }
            self.advance();
        }
        let end = self.advance().start;
        Ok(SignatureBase::Body(Span { start: open.end, end, ..open }))
    }

    fn assignment(&mut self) -> Parsed<Assignment<'a>> {
        let is_structure = self.eat_word("%struct");
        let path = self.identifier()?;
        self.expect(TokenKind::Colon, "`:=`")?;
        self.expect(TokenKind::Equals, "`:=`")?;
        let value = match is_structure {
            true => Value::Structure(self.module_name("the name of a structure")?),
            false => Value::Term(self.term()?),
        };
        self.expect(TokenKind::Dot, "`.` to end the assignment")?;
        Ok(Assignment { path, value })
    }
}
