//! The grammar of declarations, and of the directives that affect what a program does.

use super::Parsed;
use super::ast::{Declaration, DeclarationKind, Definition, Identifier, Module, Query, Solve};
use super::cursor::{Cursor, error};
use super::lexer::TokenKind;
use crate::lf::{Associativity, Fixity};
use crate::source::Span;
use crate::stack::deeper;

const MAX_PRECEDENCE: u16 = 9999;

impl<'a> Cursor<'a, '_> {
    /// Stops at the final dot, without consuming it.
    pub(super) fn declaration(&mut self) -> Parsed<Declaration<'a>> {
        let start = self.token.span;
        let kind = match self.token.kind {
            TokenKind::Directive => self.directive()?,
            TokenKind::Identifier | TokenKind::Underscore => {
                self.constant(DeclarationKind::Definition)?
            }
            _ => return self.unexpected("a declaration"),
        };
        match self.token.kind {
            TokenKind::Dot => Ok(Declaration { kind, span: start.to(self.token.span) }),
            TokenKind::CloseParenthesis | TokenKind::CloseBracket | TokenKind::CloseBrace => {
                error(self.token.span, format!("this `{}` closes nothing", self.text()))
            }
            _ => self.unexpected("`.` to end the declaration"),
        }
    }

    fn directive(&mut self) -> Parsed<DeclarationKind<'a>> {
        use DeclarationKind as Kind;
        let keyword = self.text();
        if matches!(keyword, "%define" | "%solve") {
            return self.solve().map(Kind::Solve);
        }
        let span = self.advance();
        Ok(match keyword {
            "%abbrev" => self.constant(Kind::Abbreviation)?,
            "%clause" => self.constant(Kind::Clause)?,
            "%infix" => {
                let associativity = self.associativity()?;
                self.fixity(|precedence| Fixity::Infix(associativity, precedence))?
            }
            "%prefix" => self.fixity(Fixity::Prefix)?,
            "%postfix" => self.fixity(Fixity::Postfix)?,
            "%name" => self.name_preference()?,
            "%query" => Kind::Query(self.query()?),
            "%fquery" => {
                Kind::Query(Query { expected: Some(1), tries: Some(1), goal: self.goal()? })
            }
            "%querytabled" => Kind::QueryTabled(self.query()?),
            "%deterministic" => Kind::Deterministic(self.identifiers()?),
            "%static" => Kind::Static(self.identifiers()?),
            "%closed" => Kind::Closed(self.identifiers()?),
            "%tabled" => Kind::Tabled(self.identifier()?),
            "%keepTable" | "%keeptable" => Kind::KeepTable(self.identifier()?),
            "%use" => Kind::Use(self.identifier()?),
            "%compile" => Kind::Compile(self.identifiers()?),
            "%theorem" => Kind::Theorem(self.theorem()?),
            "%prove" => Kind::Prove(self.prove()?),
            "%establish" => Kind::Establish(self.prove()?),
            "%sig" => Kind::Module(self.signature()?),
            "%struct" => Kind::Module(self.structure()?),
            "%include" => Kind::Module(Module::Include(self.signature_expression()?)),
            "%open" => Kind::Module(Module::Open(self.module_name("the name of a structure")?)),
            "%where" => return error(span, "`%where` belongs after a signature, before the `.`"),
            "%trustme" => match deeper(|| self.declaration())? {
                Declaration { kind: Kind::Module(_), .. } => {
                    return error(span, "`%trustme` belongs before a claim, not before a module");
                }
                trusted => Kind::TrustMe(self.arena.alloc(trusted)),
            },
            _ => Kind::Meta(self.meta(Identifier { text: keyword, span })?),
        })
    }

    /// `c : A`, or a definition, which `defined` makes a declaration of.
    fn constant(
        &mut self,
        defined: fn(Definition<'a>) -> DeclarationKind<'a>,
    ) -> Parsed<DeclarationKind<'a>> {
        let start = self.token.span;
        let name = self.optional_name()?;
        let classifier = self.optional_classifier()?;
        if self.eat(TokenKind::Equals) {
            let value = self.term()?;
            return Ok(defined(Definition { name, classifier, value, span: self.since(start) }));
        }
        match (name, classifier) {
            (Some(name), Some(classifier)) => Ok(DeclarationKind::Constant { name, classifier }),
            (None, Some(_)) if self.at(TokenKind::Dot) => {
                error(start, "only a definition can be named `_`; name an anonymous constant `-`")
            }
            (None, Some(_)) => self.unexpected("`=`"),
            (_, None) => self.unexpected("`:` or `=`"),
        }
    }

    fn associativity(&mut self) -> Parsed<Associativity> {
        let associativity = match self.text() {
            "left" => Associativity::Left,
            "right" => Associativity::Right,
            "none" => Associativity::None,
            _ => return self.unexpected("`left`, `right` or `none`"),
        };
        self.advance();
        Ok(associativity)
    }

    fn fixity(&mut self, fixity: impl FnOnce(u16) -> Fixity) -> Parsed<DeclarationKind<'a>> {
        match u16::try_from(self.number("a precedence")?) {
            Ok(precedence @ ..=MAX_PRECEDENCE) => Ok(DeclarationKind::Fixity {
                operator: self.identifier()?,
                fixity: fixity(precedence),
            }),
            _ => error(self.previous, format!("a precedence is at most {MAX_PRECEDENCE}")),
        }
    }

    fn name_preference(&mut self) -> Parsed<DeclarationKind<'a>> {
        let family = self.identifier()?;
        let existential = self.names(Self::uppercase_identifier)?;
        let universal = if self.at(TokenKind::Dot) { &[] } else { self.names(Self::new_name)? };
        Ok(DeclarationKind::NamePreference { family, existential, universal })
    }

    /// One name, or any number in parentheses.
    pub(super) fn names(
        &mut self,
        name: fn(&mut Self) -> Parsed<Identifier<'a>>,
    ) -> Parsed<&'a [Identifier<'a>]> {
        if self.at(TokenKind::OpenParenthesis) {
            self.parenthesized(|cursor| cursor.each(TokenKind::Identifier, name))
        } else {
            Ok(self.arena.alloc([name(self)?]))
        }
    }

    fn query(&mut self) -> Parsed<Query<'a>> {
        Ok(Query { expected: self.bound()?, tries: self.bound()?, goal: self.goal()? })
    }

    fn bound(&mut self) -> Parsed<Option<u64>> {
        if self.eat_word("*") { Ok(None) } else { self.number("a number or `*`").map(Some) }
    }

    fn solve(&mut self) -> Parsed<Solve<'a>> {
        let defines = self
            .repeat(|cursor| cursor.eat_word("%define"), |cursor| cursor.define(cursor.previous))?;
        let start = self.token.span;
        self.expect_word("%solve")?;
        let name = self.optional_name()?;
        self.expect(TokenKind::Colon, "`:`")?;
        Ok(Solve { defines, name, formula: self.term()?, span: self.since(start) })
    }

    /// `c = M`, `c : A = M` or `c = M : A`
    fn define(&mut self, start: Span) -> Parsed<Definition<'a>> {
        let name = self.optional_name()?;
        let classifier = self.optional_classifier()?;
        self.expect(TokenKind::Equals, "`=`")?;
        Ok(Definition { name, classifier, value: self.term()?, span: self.since(start) })
    }
}
