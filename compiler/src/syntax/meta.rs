//! The grammar of modes, worlds, orders and theorems.

use super::Parsed;
use super::ast::{
    Binder, Block, CallPattern, Identifier, Meta, Mode, ModeSpec, Order, OrderKind, Prove,
    Relation, Termination, Theorem, is_uppercase,
};
use super::cursor::{Cursor, error};
use super::lexer::TokenKind;
use crate::source::Span;
use crate::stack::deeper;

/// Splits `+X` into its mode and its name.
fn split_mode(text: &str) -> Option<(Mode, &str)> {
    [("-1", Mode::UniqueOutput), ("-", Mode::Output), ("+", Mode::Input), ("*", Mode::Unrestricted)]
        .into_iter()
        .find_map(|(sign, mode)| Some((mode, text.strip_prefix(sign)?)))
}

impl<'a> Cursor<'a, '_> {
    /// What follows `keyword`.
    pub(super) fn meta(&mut self, keyword: Identifier<'a>) -> Parsed<Meta<'a>> {
        Ok(match keyword.text {
            "%mode" => Meta::Mode(self.mode_specs()?),
            "%covers" => Meta::Covers(self.mode_specs()?),
            "%unique" => Meta::Unique(self.mode_specs()?),
            "%block" => self.block_declaration()?,
            "%worlds" => {
                Meta::Worlds { blocks: self.block_names()?, patterns: self.call_patterns()? }
            }
            "%total" => Meta::Total(self.termination()?),
            "%terminates" => Meta::Terminates(self.termination()?),
            "%reduces" => Meta::Reduces {
                smaller: self.order()?,
                relation: self.relation()?,
                larger: self.order()?,
                patterns: self.call_patterns()?,
            },
            "%freeze" => Meta::Freeze(self.identifiers()?),
            "%thaw" => Meta::Thaw(self.identifiers()?),
            "%subord" => Meta::Subord(self.each(TokenKind::OpenParenthesis, |cursor| {
                cursor.parenthesized(|cursor| Ok((cursor.identifier()?, cursor.identifier()?)))
            })?),
            "%assert" => Meta::Assert(self.call_patterns()?),
            unknown => {
                let message =
                    format!("unknown directive `{unknown}`; a comment starts with `% ` or `%%`");
                return error(keyword.span, message);
            }
        })
    }

    fn mode_specs(&mut self) -> Parsed<&'a [ModeSpec<'a>]> {
        if self.at(TokenKind::OpenParenthesis) {
            self.each(TokenKind::OpenParenthesis, |cursor| cursor.parenthesized(Self::mode_spec))
        } else {
            Ok(self.arena.alloc([self.mode_spec()?]))
        }
    }

    fn mode_spec(&mut self) -> Parsed<ModeSpec<'a>> {
        let start = self.token.span;
        if self.at_moded_binder() {
            let binders = self.repeat(|cursor| cursor.at_moded_binder(), Self::moded_binder)?;
            Ok(ModeSpec::Full { binders, head: self.term()?, span: self.since(start) })
        } else {
            let family = self.identifier()?;
            let arguments =
                self.each(TokenKind::Identifier, |cursor| cursor.moded(is_uppercase))?;
            Ok(ModeSpec::Short { family, arguments, span: self.since(start) })
        }
    }

    fn at_moded_binder(&self) -> bool {
        matches!(split_mode(self.text()), Some((_, ""))) && self.second() == TokenKind::OpenBrace
    }

    fn moded_binder(&mut self) -> Parsed<(Mode, Binder<'a>)> {
        Ok((self.moded(str::is_empty)?.0, self.pi_binder()?))
    }

    /// A token that is a mode and then a name of the wanted form.
    fn moded(&mut self, is_wanted: fn(&str) -> bool) -> Parsed<(Mode, Identifier<'a>)> {
        match split_mode(self.text()) {
            Some((mode, text)) if is_wanted(text) => {
                Ok((mode, Identifier { text, span: self.advance() }))
            }
            _ => self.unexpected("a mode and an uppercase name, such as `+X`, `-X`, `-1X` or `*X`"),
        }
    }

    fn block_declaration(&mut self) -> Parsed<Meta<'a>> {
        let name = self.new_name()?;
        if self.eat(TokenKind::Equals) {
            return Ok(Meta::BlockUnion { name, blocks: self.block_names()? });
        }
        self.expect(TokenKind::Colon, "`:` or `=`")?;
        Ok(Meta::Block { name, block: self.block("block")? })
    }

    /// `some binders keyword binders`, where the first half may be left out.
    fn block(&mut self, keyword: &str) -> Parsed<Block<'a>> {
        let start = self.token.span;
        let some = self.quantifier("some")?;
        self.expect_word(keyword)?;
        Ok(Block { some, parameters: self.binders()?, span: self.since(start) })
    }

    /// `(b1 | b2)` or `()`
    fn block_names(&mut self) -> Parsed<&'a [Identifier<'a>]> {
        self.alternatives(Self::identifier)
    }

    fn binders(&mut self) -> Parsed<&'a [Binder<'a>]> {
        self.each(TokenKind::OpenBrace, Self::pi_binder)
    }

    /// The binders after `word`; none if `word` is not there.
    fn quantifier(&mut self, word: &str) -> Parsed<&'a [Binder<'a>]> {
        match self.eat_word(word) {
            true if self.at(TokenKind::OpenBrace) => self.binders(),
            true => self.unexpected("`{`"),
            false => Ok(&[]),
        }
    }

    fn call_patterns(&mut self) -> Parsed<&'a [CallPattern<'a>]> {
        self.each(TokenKind::OpenParenthesis, |cursor| {
            let start = cursor.token.span;
            let (family, arguments) = cursor
                .parenthesized(|cursor| Ok((cursor.identifier()?, cursor.call_arguments()?)))?;
            Ok(CallPattern { family, arguments, span: cursor.since(start) })
        })
    }

    fn call_arguments(&mut self) -> Parsed<&'a [Option<Identifier<'a>>]> {
        self.repeat(
            |cursor| matches!(cursor.token.kind, TokenKind::Identifier | TokenKind::Underscore),
            |cursor| match cursor.eat(TokenKind::Underscore) {
                true => Ok(None),
                false => cursor.uppercase_identifier().map(Some),
            },
        )
    }

    fn termination(&mut self) -> Parsed<Termination<'a>> {
        Ok(Termination { order: self.order()?, patterns: self.call_patterns()? })
    }

    fn order(&mut self) -> Parsed<Order<'a>> {
        let start = self.token.span;
        let kind = if self.eat(TokenKind::OpenBrace) {
            OrderKind::Lexicographic(self.orders(TokenKind::CloseBrace, start)?)
        } else if self.eat(TokenKind::OpenBracket) {
            OrderKind::Simultaneous(self.orders(TokenKind::CloseBracket, start)?)
        } else {
            OrderKind::Arguments(self.names(Self::uppercase_identifier)?)
        };
        Ok(Order { kind, span: self.since(start) })
    }

    fn orders(&mut self, closer: TokenKind, open: Span) -> Parsed<&'a [Order<'a>]> {
        use TokenKind::{Identifier, OpenBrace, OpenBracket, OpenParenthesis};
        let orders = self.repeat(
            |cursor| {
                matches!(cursor.token.kind, Identifier | OpenBrace | OpenBracket | OpenParenthesis)
            },
            |cursor| deeper(|| cursor.order()),
        )?;
        self.close(closer, open)?;
        Ok(orders)
    }

    fn relation(&mut self) -> Parsed<Relation> {
        let relation = match self.text() {
            "<" => Relation::Less,
            "<=" => Relation::LessOrEqual,
            "=" => Relation::Equal,
            _ => return self.unexpected("`<`, `<=` or `=`"),
        };
        self.advance();
        Ok(relation)
    }

    pub(super) fn prove(&mut self) -> Parsed<Prove<'a>> {
        Ok(Prove { depth: self.number("a search depth")?, induction: self.termination()? })
    }

    pub(super) fn theorem(&mut self) -> Parsed<Theorem<'a>> {
        let name = self.new_name()?;
        self.expect(TokenKind::Colon, "`:`")?;
        let contexts = if self.eat_word("forallG") {
            self.alternatives(|cursor| cursor.block("pi"))?
        } else {
            &[]
        };
        let implicit = self.quantifier("forall*")?;
        let universal = self.quantifier("forall")?;
        let existential = self.quantifier("exists")?;
        self.expect_word("true")?;
        Ok(Theorem { name, contexts, implicit, universal, existential })
    }
}
