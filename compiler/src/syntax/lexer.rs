//! Twelf's lexical rules.

use crate::source::{FileId, Span};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum TokenKind {
    /// A name, which may be qualified, or `%name%` with or without a number for a shadowed one.
    Identifier,
    /// A string literal, with its quotes.
    String,
    /// `%` and a word.
    Directive,
    Type,
    Underscore,
    Arrow,
    BackArrow,
    Equals,
    Colon,
    Dot,
    OpenParenthesis,
    CloseParenthesis,
    OpenBracket,
    CloseBracket,
    OpenBrace,
    CloseBrace,
    /// The end of the text, or `%.`. The lexer never moves past it.
    End,
    Invalid(Flaw),
}

/// Why some text is no token.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Flaw {
    ControlCharacter,
    Nul,
    LonePercent,
    OpenComment,
    OpenString,
    DecimalPoint,
}

impl Flaw {
    pub(super) fn message(self) -> &'static str {
        match self {
            Self::ControlCharacter => "illegal control character",
            Self::Nul => "this is not text: the file is binary, cut short, or mixes encodings",
            Self::LonePercent => "`%` must be followed by a space, `%`, `{`, `.` or a keyword",
            Self::OpenComment => "this comment has no `}%` before the input ends or a `%.` ends it",
            Self::OpenString => "this string has no closing `\"` on its line",
            Self::DecimalPoint => {
                "a number has no decimal point; write a fraction, as `3/2` for 1.5"
            }
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Token {
    pub kind: TokenKind,
    pub span: Span,
}

impl Token {
    /// `source` is the whole of its file.
    pub(super) fn text(self, source: &str) -> &str {
        &source[self.span.start as usize..self.span.end as usize]
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Lexer<'a> {
    text: &'a str,
    file: FileId,
    offset: usize,
}

/// Ctrl-D ends the input, as it does on a terminal.
const END_OF_TRANSMISSION: u8 = 4;

const IS_CONSTITUENT: [bool; 256] = {
    let mut table = [false; 256];
    let mut byte = b'!' as usize;
    while byte < table.len() {
        table[byte] = !matches!(
            byte as u8,
            b':' | b'.' | b'(' | b')' | b'[' | b']' | b'{' | b'}' | b'%' | b'"' | 0x7f
        );
        byte += 1;
    }
    table
};

pub(super) fn is_constituent(byte: &u8) -> bool {
    IS_CONSTITUENT[usize::from(*byte)]
}

fn is_space(byte: &u8) -> bool {
    matches!(byte, b' ' | b'\t'..=b'\r')
}

/// The length of the longest prefix whose bytes all belong.
fn run(bytes: &[u8], belongs: impl Fn(&u8) -> bool) -> usize {
    bytes.iter().position(|byte| !belongs(byte)).unwrap_or(bytes.len())
}

impl<'a> Lexer<'a> {
    pub(super) fn new(file: FileId, text: &'a str, offset: u32) -> Self {
        Self { text, file, offset: offset as usize }
    }

    pub(super) fn text(&self, span: Span) -> &'a str {
        &self.text[span.start as usize..span.end as usize]
    }

    pub(super) fn next(&mut self) -> Token {
        while self.skip_comment().is_some() {}
        let (start, rest) = (self.offset, self.rest());
        let (kind, length) = scan(rest);
        // Nothing after an open comment is program text.
        self.offset +=
            if kind == TokenKind::Invalid(Flaw::OpenComment) { rest.len() } else { length };
        Token {
            kind,
            span: Span { file: self.file, start: start as u32, end: (start + length) as u32 },
        }
    }

    /// Where a declaration starts, `%name%` is a keyword with a comment right after it. `token` is
    /// the one that was read last.
    pub(super) fn reread_as_directive(&mut self, token: Token) -> Token {
        let name = self.text(token.span).strip_prefix('%').and_then(|rest| rest.split_once('%'));
        let Some((name, _)) = name else { return token };
        let end = token.span.start + 1 + name.len() as u32;
        self.offset = end as usize;
        Token { kind: TokenKind::Directive, span: Span { end, ..token.span } }
    }

    /// The next comment that runs to the end of its line.
    pub(super) fn next_line_comment(&mut self) -> Option<Span> {
        loop {
            match self.skip_comment() {
                Some(span) if !self.text(span).starts_with("%{") => return Some(span),
                None if self.next().kind == TokenKind::End => return None,
                _ => {}
            }
        }
    }

    fn rest(&self) -> &'a [u8] {
        &self.text.as_bytes()[self.offset..]
    }

    /// Skips white space, and then one complete comment if there is one.
    #[inline]
    fn skip_comment(&mut self) -> Option<Span> {
        self.offset += run(self.rest(), is_space);
        let (start, rest) = (self.offset, self.rest());
        self.offset += match rest {
            [b'%', b'{', ..] => block_comment(rest)?,
            [b'%'] | [b'%', b'%' | b' ' | b'\t'..=b'\r', ..] => {
                self.text[start..].find('\n').unwrap_or(rest.len())
            }
            _ => return None,
        };
        Some(Span { file: self.file, start: start as u32, end: self.offset as u32 })
    }
}

/// The kind and length of the token that `bytes` starts with.
fn scan(bytes: &[u8]) -> (TokenKind, usize) {
    use TokenKind::*;
    match bytes {
        [first, ..] if is_constituent(first) => word(bytes),
        [] | [b'%', b'.', ..] | [END_OF_TRANSMISSION, ..] => (End, 0),
        [b':', ..] => (Colon, 1),
        [b'.', ..] => (Dot, 1),
        [b'(', ..] => (OpenParenthesis, 1),
        [b')', ..] => (CloseParenthesis, 1),
        [b'[', ..] => (OpenBracket, 1),
        [b']', ..] => (CloseBracket, 1),
        [b'{', ..] => (OpenBrace, 1),
        [b'}', ..] => (CloseBrace, 1),
        [b'%', b'{', ..] => (Invalid(Flaw::OpenComment), 2),
        [b'%', rest @ ..] => match run(rest, is_constituent) {
            0 => (Invalid(Flaw::LonePercent), 1),
            _ if rest.get(path(rest)) == Some(&b'%') => {
                let length = path(rest);
                (Identifier, 2 + length + run(&rest[length + 1..], u8::is_ascii_digit))
            }
            length => (Directive, 1 + length),
        },
        [b'"', rest @ ..] => {
            let length = run(rest, |byte| !matches!(byte, b'"' | b'\n'));
            match rest.get(length) {
                Some(b'"') => (String, length + 2),
                _ => (Invalid(Flaw::OpenString), length + 1),
            }
        }
        [0, ..] => (Invalid(Flaw::Nul), 1),
        _ => (Invalid(Flaw::ControlCharacter), 1),
    }
}

fn word(bytes: &[u8]) -> (TokenKind, usize) {
    let (word, rest) = bytes.split_at(run(bytes, is_constituent));
    let kind = match (word, rest) {
        (b"type", _) => TokenKind::Type,
        (b"_", _) => TokenKind::Underscore,
        (b"->", _) => TokenKind::Arrow,
        (b"<-", _) => TokenKind::BackArrow,
        (b"=", _) => TokenKind::Equals,
        (_, [b'.', next, ..]) if is_constituent(next) => {
            let ([b'~' | b'-', whole @ ..] | whole) = word;
            let is_number = !whole.is_empty() && whole.iter().chain([next]).all(u8::is_ascii_digit);
            let flaw = TokenKind::Invalid(Flaw::DecimalPoint);
            return (if is_number { flaw } else { TokenKind::Identifier }, path(bytes));
        }
        _ => TokenKind::Identifier,
    };
    (kind, word.len())
}

/// The length of the words that `bytes` starts with, which single dots join.
fn path(bytes: &[u8]) -> usize {
    let mut length = run(bytes, is_constituent);
    while let [b'.', rest @ ..] = &bytes[length..]
        && let more @ 1.. = run(rest, is_constituent)
    {
        length += 1 + more;
    }
    length
}

/// The length of the comment that `bytes` opens, if it is closed.
fn block_comment(bytes: &[u8]) -> Option<usize> {
    let (mut depth, mut offset) = (0_usize, 0);
    loop {
        match bytes.get(offset..offset + 2)? {
            b"%." => return None,
            b"%{" => (depth, offset) = (depth + 1, offset + 2),
            b"}%" if depth == 1 => return Some(offset + 2),
            b"}%" => (depth, offset) = (depth - 1, offset + 2),
            _ => offset += 1,
        }
    }
}
