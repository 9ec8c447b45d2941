//! Text to tokens. Every byte but white space is in a token, comments and mistakes included.

use lasm_base::Span;
use lasm_base::internals::plain_spelling;

use crate::limits::MAX_NUMBERED_BYTES;

/// A token. Its text is in the source.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Token {
    pub(crate) kind: TokenKind,
    pub(crate) span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum TokenKind {
    Name,
    Keyword(Keyword),
    Number,
    /// A string in quotes.
    String,
    /// A string in long brackets.
    LongString,
    Comment,
    /// A string that its line or the file ends in, or that has a typographic quote at either end.
    UnfinishedString,
    UnfinishedComment,
    /// Characters that start no token.
    Unexpected,
    EndOfFile,
    OpenParen,
    CloseParen,
    OpenBracket,
    CloseBracket,
    OpenBrace,
    CloseBrace,
    Bang,
    Semicolon,
    Colon,
    Comma,
    Question,
    At,
    AtBang,
    Assign,
    Dot,
    DotDot,
    Ellipsis,
    Plus,
    Minus,
    Star,
    Slash,
    SlashSlash,
    Percent,
    Caret,
    Hash,
    Ampersand,
    Bar,
    Tilde,
    Equal,
    NotEqual,
    Less,
    LessEqual,
    Greater,
    GreaterEqual,
    ShiftLeft,
    ShiftRight,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Keyword {
    And,
    Const,
    Define,
    Do,
    Else,
    Elseif,
    End,
    Extern,
    False,
    For,
    Function,
    If,
    Let,
    Macro,
    Nil,
    Not,
    Or,
    String,
    Then,
    True,
}

impl Keyword {
    pub(crate) fn of(word: &[u8]) -> Option<Self> {
        Some(match word {
            b"and" => Self::And,
            b"const" => Self::Const,
            b"define" => Self::Define,
            b"do" => Self::Do,
            b"else" => Self::Else,
            b"elseif" => Self::Elseif,
            b"end" => Self::End,
            b"extern" => Self::Extern,
            b"false" => Self::False,
            b"for" => Self::For,
            b"function" => Self::Function,
            b"if" => Self::If,
            b"let" => Self::Let,
            b"macro" => Self::Macro,
            b"nil" => Self::Nil,
            b"not" => Self::Not,
            b"or" => Self::Or,
            b"string" => Self::String,
            b"then" => Self::Then,
            b"true" => Self::True,
            _ => return None,
        })
    }
}

/// Whether `text` is made of ASCII letters, digits and underscores, and does not start with a digit.
pub(crate) fn is_ascii_word(text: &[u8]) -> bool {
    text.first().is_some_and(|first| !first.is_ascii_digit()) && text.iter().all(|&byte| is_word_byte(byte))
}

/// The `n` of a name such as `R12` or `K0`: `letter`, then a number with no leading zero. Huge ones saturate.
#[inline]
pub(crate) fn numbered(letter: u8, name: &[u8]) -> Option<u32> {
    match name {
        [first, b'0'] if *first == letter => Some(0),
        [first, digits @ ..]
            if *first == letter && matches!(digits, [b'1'..=b'9', ..]) && name.len() <= MAX_NUMBERED_BYTES =>
        {
            digits.iter().try_fold(0_u32, |number, digit| {
                digit.is_ascii_digit().then(|| number.saturating_mul(10).saturating_add((digit - b'0').into()))
            })
        }
        _ => None,
    }
}

#[inline]
fn is_word_byte(byte: u8) -> bool {
    static WORD_BYTES: [bool; 256] = {
        let mut table = [false; 256];
        let mut byte = 0_u8;
        while byte < 128 {
            table[byte as usize] = byte.is_ascii_alphanumeric() || byte == b'_';
            byte += 1;
        }
        table
    };
    WORD_BYTES[usize::from(byte)]
}

#[inline]
pub(crate) fn is_space(byte: u8) -> bool {
    matches!(byte, b' ' | b'\t'..=b'\r')
}

/// The quote that a word processor has replaced with `character`.
pub(crate) fn typographic_quote(character: char) -> Option<u8> {
    match plain_spelling(character)?.1.as_bytes() {
        &[quote @ (b'"' | b'\'')] => Some(quote),
        _ => None,
    }
}

#[derive(Clone)]
pub(crate) struct Lexer<'a> {
    text: &'a str,
    at: usize,
}

impl<'a> Lexer<'a> {
    /// A lexer at byte `at` of `text`.
    pub(crate) fn new(text: &'a str, at: usize) -> Self {
        Self { text, at }
    }

    /// The next token; at the end, `EndOfFile` again and again.
    #[inline]
    pub(crate) fn next_token(&mut self) -> Token {
        // Indentation is most of the white space.
        if self.text.as_bytes()[self.at..].starts_with(b"\n    ") {
            self.at += 5;
        }
        self.skip_while(is_space);
        let start = self.at;
        let kind = match self.byte(0) {
            None => TokenKind::EndOfFile,
            Some(b',') => self.take(1, TokenKind::Comma),
            Some(b';') => self.take(1, TokenKind::Semicolon),
            Some(b'A'..=b'Z' | b'a'..=b'z' | b'_') => self.word(),
            Some(b'0'..=b'9') => self.number(),
            Some(first) => self.other(first),
        };
        Token { kind, span: Span::new(start, self.at) }
    }

    fn other(&mut self, first: u8) -> TokenKind {
        use TokenKind::*;
        let (length, kind) = match (first, self.byte(1).unwrap_or(0)) {
            (b'"' | b'\'', _) => return self.string(first),
            (b'-', b'-') => return self.comment(),
            (b'.', b'0'..=b'9') => return self.number(),
            (b'[', _) => match self.long_bracket() {
                Some(closed) => return if closed { LongString } else { UnfinishedString },
                None => (1, OpenBracket),
            },
            (b'.', b'.') if self.byte(2) == Some(b'.') => (3, Ellipsis),
            (b'.', b'.') => (2, DotDot),
            (b'@', b'!') => (2, AtBang),
            (b'/', b'/') => (2, SlashSlash),
            (b'=', b'=') => (2, Equal),
            (b'~', b'=') => (2, NotEqual),
            (b'<', b'=') => (2, LessEqual),
            (b'>', b'=') => (2, GreaterEqual),
            (b'<', b'<') => (2, ShiftLeft),
            (b'>', b'>') => (2, ShiftRight),
            (b'(', _) => (1, OpenParen),
            (b')', _) => (1, CloseParen),
            (b']', _) => (1, CloseBracket),
            (b'{', _) => (1, OpenBrace),
            (b'}', _) => (1, CloseBrace),
            (b'!', _) => (1, Bang),
            (b':', _) => (1, Colon),
            (b'?', _) => (1, Question),
            (b'@', _) => (1, At),
            (b'=', _) => (1, Assign),
            (b'.', _) => (1, Dot),
            (b'+', _) => (1, Plus),
            (b'-', _) => (1, Minus),
            (b'*', _) => (1, Star),
            (b'/', _) => (1, Slash),
            (b'%', _) => (1, Percent),
            (b'^', _) => (1, Caret),
            (b'#', _) => (1, Hash),
            (b'&', _) => (1, Ampersand),
            (b'|', _) => (1, Bar),
            (b'~', _) => (1, Tilde),
            (b'<', _) => (1, Less),
            (b'>', _) => (1, Greater),
            _ => return self.unusual(),
        };
        self.take(length, kind)
    }

    /// A letter from outside ASCII, or what starts with a character that starts no token.
    #[cold]
    fn unusual(&mut self) -> TokenKind {
        let rest = &self.text[self.at..];
        let Some(first) = rest.chars().next().filter(|first| !first.is_alphabetic()) else { return self.word() };
        // A string or a comment is taken whole, or its words would be read as code.
        if let Some(quote) = typographic_quote(first) {
            let mut line = rest.char_indices().skip(1).take_while(|&(_, next)| next != '\n');
            let closer = line.find(|&(_, next)| next == quote.into() || typographic_quote(next) == Some(quote));
            if let Some((at, closer)) = closer {
                return self.take(at + closer.len_utf8(), TokenKind::UnfinishedString);
            }
        }
        let length = match plain_spelling(first) {
            Some((_, "--")) => rest.find('\n').unwrap_or(rest.len()),
            _ => rest.len() - rest.trim_start_matches(first).len(),
        };
        self.take(length, TokenKind::Unexpected)
    }

    #[inline]
    fn word(&mut self) -> TokenKind {
        let start = self.at;
        self.skip_while(is_word_byte);
        if self.byte(0).is_some_and(|byte| !byte.is_ascii()) {
            let rest = &self.text[self.at..];
            self.at += rest.find(|next: char| !next.is_alphanumeric() && next != '_').unwrap_or(rest.len());
        }
        match &self.text.as_bytes()[start..self.at] {
            word @ [b'a'..=b'z', ..] => Keyword::of(word).map_or(TokenKind::Name, TokenKind::Keyword),
            _ => TokenKind::Name,
        }
    }

    /// Takes all that could belong to a number, so that a malformed one is one token.
    fn number(&mut self) -> TokenKind {
        let hexadecimal = matches!(self.byte(1), Some(b'x' | b'X'));
        loop {
            self.at += match (self.byte(0), self.byte(1)) {
                (Some(b'e' | b'E'), Some(b'+' | b'-')) if !hexadecimal => 2,
                (Some(b'.'), next) if next != Some(b'.') => 1,
                (Some(byte), _) if is_word_byte(byte) => 1,
                _ => return TokenKind::Number,
            };
        }
    }

    fn string(&mut self, quote: u8) -> TokenKind {
        let start = self.at;
        self.at += 1;
        loop {
            let rest = &self.text.as_bytes()[self.at..];
            self.at += memchr::memchr3(quote, b'\\', b'\n', rest).unwrap_or(rest.len());
            match (self.byte(0), self.byte(1)) {
                (None | Some(b'\n'), _) => return self.unfinished_string(start, quote),
                (Some(b'\\'), Some(b'z')) => {
                    self.at += 2;
                    self.skip_while(is_space);
                }
                (Some(b'\\'), next) => self.at += 1 + usize::from(next.is_some()),
                _ => return self.take(1, TokenKind::String),
            }
        }
    }

    /// Ends the string at a typographic quote that was meant to close it, so that the rest of the line is still code.
    #[cold]
    fn unfinished_string(&mut self, start: usize, quote: u8) -> TokenKind {
        if let Some((at, closer)) =
            self.text[start..self.at].rmatch_indices(|last| typographic_quote(last) == Some(quote)).next()
        {
            self.at = start + at + closer.len();
        }
        TokenKind::UnfinishedString
    }

    fn comment(&mut self) -> TokenKind {
        self.at += 2;
        match self.long_bracket() {
            Some(true) => TokenKind::Comment,
            Some(false) => TokenKind::UnfinishedComment,
            None => {
                let rest = &self.text.as_bytes()[self.at..];
                self.take(memchr::memchr(b'\n', rest).unwrap_or(rest.len()), TokenKind::Comment)
            }
        }
    }

    /// If a long bracket opens here, takes its contents too, and tells whether it was closed.
    fn long_bracket(&mut self) -> Option<bool> {
        let after = self.text[self.at..].strip_prefix('[')?;
        let level = after.bytes().take_while(|&byte| byte == b'=').count();
        let body = after[level..].strip_prefix('[')?;
        let closer = format!("]{}]", &after[..level]);
        let found = body.find(&closer);
        self.at = found.map_or(self.text.len(), |at| self.text.len() - body.len() + at + closer.len());
        Some(found.is_some())
    }

    #[inline]
    fn byte(&self, ahead: usize) -> Option<u8> {
        self.text.as_bytes().get(self.at + ahead).copied()
    }

    #[inline]
    fn take(&mut self, length: usize, kind: TokenKind) -> TokenKind {
        self.at += length;
        kind
    }

    #[inline]
    fn skip_while(&mut self, skipped: impl Fn(u8) -> bool) {
        let bytes = self.text.as_bytes();
        let mut at = self.at;
        while at < bytes.len() && skipped(bytes[at]) {
            at += 1;
        }
        self.at = at;
    }
}
