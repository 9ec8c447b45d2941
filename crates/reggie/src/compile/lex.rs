//! Lua's tokens.

use std::borrow::Cow;
use std::collections::HashMap;

use super::error::SyntaxError;
use super::syntax::StringId;
use crate::number::parse_number;
use crate::text::c_string;

macro_rules! tokens {
    ($($word:ident $word_text:literal)*; $($mark:ident $mark_text:literal)*) => {
        #[derive(Clone, Copy, Debug, PartialEq)]
        pub(super) enum Token {
            Name(StringId),
            String(StringId),
            Number(f64),
            /// Any other single byte.
            Byte(u8),
            EndOfText,
            $($word,)*
            $($mark,)*
        }

        impl Token {
            fn keyword(word: &str) -> Option<Self> {
                match word {
                    $($word_text => Some(Self::$word),)*
                    _ => None,
                }
            }

            /// The token of several punctuation marks that `text` starts with, and its length.
            fn punctuation(text: &[u8]) -> Option<(Self, usize)> {
                $(if text.starts_with($mark_text.as_bytes()) {
                    return Some((Self::$mark, $mark_text.len()));
                })*
                None
            }

            /// How messages name this kind of token.
            pub(super) fn spelling(self) -> Vec<u8> {
                match self {
                    Self::Name(_) => "<name>".into(),
                    Self::String(_) => "<string>".into(),
                    Self::Number(_) => "<number>".into(),
                    Self::Byte(byte) if byte.is_ascii_control() => format!("char({byte})").into(),
                    Self::Byte(byte) => vec![byte],
                    Self::EndOfText => "<eof>".into(),
                    $(Self::$word => $word_text.into(),)*
                    $(Self::$mark => $mark_text.into(),)*
                }
            }
        }
    };
}

tokens! {
    And "and" Break "break" Do "do" Else "else" ElseIf "elseif" End "end" False "false" For "for" Function "function"
    If "if" In "in" Local "local" Nil "nil" Not "not" Or "or" Repeat "repeat" Return "return" Then "then" True "true"
    Until "until" While "while";
    Ellipsis "..." Concat ".." Equal "==" GreaterEqual ">=" LessEqual "<=" NotEqual "~="
}

pub(super) struct Lexer<'a> {
    text: &'a [u8],
    position: usize,
    /// Where the last token began.
    start: usize,
    /// The line at `position`.
    pub(super) line: u32,
    /// Every name and string, once.
    pub(super) strings: Vec<Vec<u8>>,
    ids: HashMap<Cow<'a, [u8]>, StringId>,
}

impl<'a> Lexer<'a> {
    pub(super) fn new(text: &'a [u8]) -> Self {
        Self { text, position: 0, start: 0, line: 1, strings: Vec::new(), ids: HashMap::new() }
    }

    pub(super) fn next_token(&mut self) -> Result<Token, SyntaxError> {
        loop {
            self.start = self.position;
            let rest = self.rest();
            match *rest {
                [] => return Ok(Token::EndOfText),
                [b'\n' | b'\r', ..] => self.newline(),
                [b' ' | b'\t' | 0x0B | 0x0C, ..] => self.position += 1,
                [b'-', b'-', ..] => self.comment()?,
                [quote @ (b'"' | b'\''), ..] => return self.quoted(quote),
                [b'[', b'[' | b'=', ..] => {
                    let Some(level) = self.bracket(b'[') else {
                        self.position += 1;
                        self.skip(|byte| byte == b'=');
                        return Err(self.error_near("invalid long string delimiter", self.spelled()));
                    };
                    let content = self.long_text(level, "string")?;
                    return Ok(Token::String(self.intern(content)));
                }
                [b'0'..=b'9', ..] | [b'.', b'0'..=b'9', ..] => return self.number(),
                [b'a'..=b'z' | b'A'..=b'Z' | b'_', ..] => {
                    self.skip(is_word_byte);
                    let word = self.spelled();
                    let keyword = str::from_utf8(word).ok().and_then(Token::keyword);
                    return Ok(keyword.unwrap_or_else(|| Token::Name(self.intern(word))));
                }
                [byte, ..] => {
                    let (token, length) = Token::punctuation(rest).unwrap_or((Token::Byte(byte), 1));
                    self.position += length;
                    return Ok(token);
                }
            }
        }
    }

    pub(super) fn intern(&mut self, text: impl Into<Cow<'a, [u8]>>) -> StringId {
        *self.ids.entry(text.into()).or_insert_with_key(|text| {
            self.strings.push(text.to_vec());
            self.strings.len() as StringId - 1
        })
    }

    fn rest(&self) -> &'a [u8] {
        &self.text[self.position..]
    }

    fn spelled(&self) -> &'a [u8] {
        &self.text[self.start..self.position]
    }

    fn skip(&mut self, wanted: impl Fn(u8) -> bool) {
        self.position += self.rest().iter().take_while(|&&byte| wanted(byte)).count();
    }

    fn newline(&mut self) {
        self.position += if matches!(self.rest(), [b'\n', b'\r', ..] | [b'\r', b'\n', ..]) { 2 } else { 1 };
        self.line = self.line.saturating_add(1);
    }

    fn comment(&mut self) -> Result<(), SyntaxError> {
        self.position += 2;
        match self.bracket(b'[') {
            Some(level) => drop(self.long_text(level, "comment")?),
            None => self.skip(|byte| !is_newline(byte)),
        }
        Ok(())
    }

    /// The number of `=` in the long bracket that comes next, if one does.
    fn bracket(&self, side: u8) -> Option<usize> {
        let inner = self.rest().strip_prefix(&[side])?;
        let level = inner.iter().take_while(|&&byte| byte == b'=').count();
        (inner.get(level) == Some(&side)).then_some(level)
    }

    fn long_text(&mut self, level: usize, what: &str) -> Result<Vec<u8>, SyntaxError> {
        self.position += level + 2;
        if self.rest().first().copied().is_some_and(is_newline) {
            self.newline();
        }
        let mut content = Vec::new();
        loop {
            match *self.rest() {
                [] => return Err(self.error_near(&format!("unfinished long {what}"), b"<eof>")),
                [b']', ..] if self.bracket(b']') == Some(level) => break,
                [b'[', b'[', ..] if level == 0 => return Err(self.error_near("nesting of [[...]] is deprecated", b"[")),
                [b'\n' | b'\r', ..] => {
                    self.newline();
                    content.push(b'\n');
                }
                [byte, ..] => {
                    self.position += 1;
                    content.push(byte);
                }
            }
        }
        self.position += level + 2;
        Ok(content)
    }

    fn quoted(&mut self, quote: u8) -> Result<Token, SyntaxError> {
        self.position += 1;
        let mut content = Cow::Borrowed(&[][..]);
        loop {
            let plain = self.position;
            self.skip(|byte| byte != quote && byte != b'\\' && !is_newline(byte));
            match &self.text[plain..self.position] {
                plain if content.is_empty() => content = Cow::Borrowed(plain),
                plain => content.to_mut().extend(plain),
            }
            let byte = match *self.rest() {
                [] | [b'\\'] => {
                    self.position = self.text.len();
                    return Err(self.error_near("unfinished string", b"<eof>"));
                }
                [b'\\', ..] => self.escape().ok_or("escape sequence too large"),
                [byte, ..] if byte == quote => break,
                _ => Err("unfinished string"),
            };
            let byte = byte.map_err(|problem| self.error_near(problem, &[&[quote], &*content].concat()))?;
            content.to_mut().push(byte);
        }
        self.position += 1;
        Ok(Token::String(self.intern(content)))
    }

    fn escape(&mut self) -> Option<u8> {
        self.position += 1;
        let rest = self.rest();
        if is_newline(rest[0]) {
            self.newline();
            return Some(b'\n');
        }
        let digits = rest.iter().take(3).take_while(|byte| byte.is_ascii_digit()).count();
        self.position += digits.max(1);
        match b"abfnrtv".iter().position(|&letter| letter == rest[0]) {
            Some(index) => Some(b"\x07\x08\x0C\n\r\t\x0B"[index]),
            None if digits == 0 => Some(rest[0]),
            None => {
                rest[..digits].iter().fold(0_u16, |code, digit| code * 10 + u16::from(digit - b'0')).try_into().ok()
            }
        }
    }

    fn number(&mut self) -> Result<Token, SyntaxError> {
        self.skip(|byte| byte.is_ascii_digit() || byte == b'.');
        if let [b'e' | b'E', b'+' | b'-', ..] = self.rest() {
            self.position += 2;
        }
        self.skip(is_word_byte);
        parse_number(self.spelled())
            .map(Token::Number)
            .ok_or_else(|| self.error_near("malformed number", self.spelled()))
    }

    pub(super) fn error(&self, problem: impl Into<Vec<u8>>) -> SyntaxError {
        let at_end = self.position >= self.text.len();
        SyntaxError { line: self.line, problem: problem.into(), at_end, token_start: Some(self.start) }
    }

    fn error_near(&self, problem: &str, near: &[u8]) -> SyntaxError {
        self.error([problem.as_bytes(), b" near '", c_string(near), b"'"].concat())
    }

    /// An error at `token`, which is the last that was read.
    pub(super) fn error_at(&self, problem: &str, token: Token) -> SyntaxError {
        match token {
            Token::String(id) => {
                let spelled = self.spelled();
                let width =
                    if spelled[0] == b'[' { spelled[1..].iter().take_while(|&&b| b == b'=').count() + 2 } else { 1 };
                let parts = [&spelled[..width], &self.strings[id as usize], &spelled[spelled.len() - width..]];
                self.error_near(problem, &parts.concat())
            }
            Token::Name(_) | Token::Number(_) => self.error_near(problem, self.spelled()),
            Token::Byte(0) => self.error(problem),
            _ => self.error_near(problem, &token.spelling()),
        }
    }
}

fn is_newline(byte: u8) -> bool {
    matches!(byte, b'\n' | b'\r')
}

fn is_word_byte(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || byte == b'_'
}
