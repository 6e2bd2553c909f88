//! What a declaration shows without being parsed: its names, which tell whether an error is only
//! the consequence of an earlier one, and whether all of it has been typed.

use super::ast::Identifier;
use super::lexer::{Lexer, Token, TokenKind, is_constituent};
use super::modules::{Nesting, takes_body};
use crate::source::{FileId, Span};

fn tokens(text: &str) -> impl Iterator<Item = (TokenKind, &str)> {
    let mut lexer = Lexer::new(FileId::default(), text, 0);
    std::iter::from_fn(move || {
        let token = lexer.next();
        (token.kind != TokenKind::End).then(|| (token.kind, lexer.text(token.span)))
    })
}

/// The offset after the dot that ends the first declaration in `text`, if it has one yet.
pub fn declaration_end(text: &str) -> Option<usize> {
    let mut lexer = Lexer::new(FileId::default(), text, 0);
    let mut tokens = std::iter::repeat_with(|| lexer.next());
    let mut nesting = Nesting::default();
    let last = tokens.find(|&token| {
        nesting.is_outside_after(token, text) && token.kind == TokenKind::Dot
            || token.kind == TokenKind::End
    })?;
    (last.kind == TokenKind::Dot).then_some(last.span.end as usize)
}

/// Every identifier in `text`.
pub fn mentioned_names(text: &str) -> impl Iterator<Item = &str> {
    tokens(text).filter_map(|(kind, text)| (kind == TokenKind::Identifier).then_some(text))
}

/// The name in an identifier, which may be that of a shadowed constant.
pub(crate) fn bare_name(identifier: &str) -> &str {
    identifier.split('%').find(|part| !part.is_empty()).unwrap_or(identifier)
}

/// The tokens of one declaration, as the parser read them.
#[derive(Clone, Copy)]
pub struct Outline<'t, 'p> {
    /// The whole file.
    pub(super) text: &'t str,
    pub(super) tokens: &'p [Token],
}

impl<'t> Outline<'t, '_> {
    fn words(self) -> impl DoubleEndedIterator<Item = (TokenKind, &'t str)> {
        self.tokens.iter().map(move |token| (token.kind, token.text(self.text)))
    }

    /// Whether it is a directive that later claims may need, or a misspelling of one.
    pub fn makes_claim(self) -> bool {
        const OTHERS: &str = "%abbrev %clause %infix %prefix %postfix %name %query %fquery %querytabled \
            %solve %define %deterministic %tabled %keepTable %compile %use %static %closed %freeze \
            %sig %struct %include %open";
        self.keyword().is_some_and(|keyword| OTHERS.split_whitespace().all(|it| it != keyword))
    }

    pub fn may_add_clause(self) -> bool {
        self.keyword().is_none_or(|it| it == "%clause")
    }

    /// That of the directive that it is, under any `%trustme`.
    pub(crate) fn keyword(self) -> Option<&'t str> {
        let (kind, word) = self.words().find(|it| it.1 != "%trustme")?;
        (kind == TokenKind::Directive).then_some(word)
    }

    /// Those of all its directives, which for a module may be many.
    pub(crate) fn keywords(self) -> impl Iterator<Item = &'t str> {
        self.words().filter_map(|(kind, word)| (kind == TokenKind::Directive).then_some(word))
    }

    /// From the first token to the last.
    pub fn span(self) -> Span {
        self.tokens[0].span.to(self.tokens[self.tokens.len() - 1].span)
    }

    /// Every identifier, with its place.
    pub fn identifiers(self) -> impl Iterator<Item = Identifier<'t>> {
        let tokens = self.tokens.iter().filter(|token| token.kind == TokenKind::Identifier);
        tokens.map(move |token| Identifier { text: token.text(self.text), span: token.span })
    }

    /// Whether it may have a signature in it.
    pub fn is_module(self) -> bool {
        self.keyword().is_some_and(takes_body)
    }

    /// Whether it would introduce names that it does not show.
    pub fn imports_names(self) -> bool {
        matches!(self.keyword(), Some("%include" | "%open"))
    }

    /// Every identifier.
    pub fn mentioned_names(self) -> impl DoubleEndedIterator<Item = &'t str> {
        self.words().filter_map(|(kind, word)| (kind == TokenKind::Identifier).then_some(word))
    }

    /// The names that it would introduce, or make operators of. If it lacks its dot, those of the
    /// declaration that it runs into are among them.
    pub fn declared_names(self) -> Vec<&'t str> {
        use TokenKind::*;
        if let Some("%infix" | "%prefix" | "%postfix") = self.keyword() {
            return self.mentioned_names().next_back().into_iter().collect();
        }
        if self.keyword().is_some_and(takes_body) {
            return self.mentioned_names().take(usize::from(!self.imports_names())).collect();
        }
        let (mut names, mut depth, mut previous) = (Vec::new(), 0_usize, "");
        let mut words = self.words().peekable();
        while let Some((kind, word)) = words.next() {
            let is_name = matches!(previous, "" | "%abbrev" | "%clause" | "%define" | "%block")
                || depth == 0 && matches!(words.peek(), Some((Colon, _)));
            match kind {
                Identifier if is_name => names.push(word),
                OpenParenthesis | OpenBracket | OpenBrace => depth += 1,
                CloseParenthesis | CloseBracket | CloseBrace => depth = depth.saturating_sub(1),
                _ => {}
            }
            previous = word;
        }
        names
    }
}

/// How far the typing of some declarations, or of a goal, has come.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Progress {
    /// There is only white space and comments.
    Blank,
    Unfinished,
    /// The last token is a dot outside all signatures, or a `%.` ends the input.
    Finished,
}

pub fn progress(text: &str) -> Progress {
    let mut lexer = Lexer::new(FileId::default(), text, 0);
    let (mut progress, mut nesting) = (Progress::Blank, Nesting::default());
    loop {
        let token = lexer.next();
        let is_outside = nesting.is_outside_after(token, text);
        progress = match token.kind {
            TokenKind::End if token.span.start as usize == text.len() => return progress,
            TokenKind::End => return Progress::Finished,
            TokenKind::Dot if is_outside => Progress::Finished,
            _ => Progress::Unfinished,
        };
    }
}

/// The first token of `text`, if it is a keyword such as `%solve`.
pub fn leading_directive(text: &str) -> Option<&str> {
    tokens(text).next().and_then(|(kind, text)| (kind == TokenKind::Directive).then_some(text))
}

/// Whether `text` has a [`leading_directive`].
pub fn starts_with_directive(text: &str) -> bool {
    leading_directive(text).is_some()
}

/// The part of an identifier that `text` ends with.
pub fn final_word(text: &str) -> &str {
    let is_in_path = |byte| is_constituent(&byte) || byte == b'.';
    &text[text.bytes().rposition(|byte| !is_in_path(byte)).map_or(0, |index| index + 1)..]
}

/// Whether the tokens of `text` are sound, and a declaration starts with a name that `is_wanted`.
pub(crate) fn declares_name_with(text: &str, is_wanted: impl Fn(&str) -> bool) -> bool {
    use TokenKind::*;
    let (mut is_found, mut last_two) = (false, [(Dot, ""); 2]);
    for token in tokens(text) {
        match (last_two, token) {
            (_, (Invalid(_), _)) => return false,
            (_, (Directive, keyword)) if !keyword.is_ascii() => return false,
            ([(Dot | Directive, _), (Identifier, name)], (Colon | Equals, _)) => {
                is_found |= is_wanted(name);
            }
            _ => {}
        }
        last_two = [last_two[1], token];
    }
    is_found
}
