//! Splitting a line of assembly into tokens.

use lasm_base::Span;
use lasm_base::internals::{UNDECODABLE, UNDECODABLE_MESSAGE, plain_spelling};

/// What is wrong with a line.
#[derive(Debug)]
pub(super) struct Mistake {
    pub(super) span: Span,
    pub(super) message: String,
    pub(super) help: Option<String>,
}

impl Mistake {
    pub(super) fn new(span: Span, message: impl Into<String>) -> Self {
        Self { span, message: message.into(), help: None }
    }

    /// Suggests the candidate that `word` is closest to, if any is close.
    pub(super) fn suggesting<'a>(self, word: &str, candidates: impl IntoIterator<Item = &'a str>) -> Self {
        Self {
            help: lasm_base::internals::closest(word, candidates).map(|meant| format!("did you mean `{meant}`?")),
            ..self
        }
    }
}

/// A word, a quoted string or a mark. At the end of the line its text is empty.
#[derive(Clone, Copy, Debug)]
pub(super) struct Token<'a> {
    pub(super) text: &'a str,
    pub(super) span: Span,
}

impl Token<'_> {
    pub(super) fn is_not(self, expected: &str) -> Mistake {
        Mistake::new(
            self.span,
            match self.text {
                "" => format!("expected {expected}, found the end of the line"),
                text => format!("expected {expected}, found `{text:.40}`"),
            },
        )
    }

    /// The bytes that a quoted string stands for.
    pub(super) fn string(self) -> Result<Vec<u8>, Mistake> {
        let quoted = self.text.strip_prefix('"').ok_or_else(|| self.is_not("a string in double quotes"))?;
        let (mut bytes, mut rest) = (Vec::new(), &quoted[..quoted.len() - 1]);
        while let Some((plain, escape)) = rest.split_once('\\') {
            bytes.extend_from_slice(plain.as_bytes());
            let digits = escape.bytes().take(3).take_while(u8::is_ascii_digit).count();
            let byte = match escape.as_bytes()[0] {
                b'n' => Some(b'\n'),
                b'r' => Some(b'\r'),
                b't' => Some(b'\t'),
                byte @ (b'"' | b'\\') => Some(byte),
                _ => escape[..digits].parse().ok(),
            };
            let at = self.span.end as usize - escape.len() - 2;
            let message = r#"unknown escape; there are \n, \r, \t, \", \\ and \0 to \255"#;
            bytes.push(byte.ok_or_else(|| Mistake::new(Span::new(at, at + 1 + digits), message))?);
            rest = &escape[digits.max(1)..];
        }
        bytes.extend_from_slice(rest.as_bytes());
        Ok(bytes)
    }
}

/// The rest of one line.
#[derive(Clone, Copy, Debug)]
pub(super) struct Lexer<'a> {
    rest: &'a str,
    /// The offset of the line's end in the whole text.
    end: usize,
}

impl<'a> Lexer<'a> {
    pub(super) fn new(line: &'a str, offset: usize) -> Self {
        Self { rest: line, end: offset + line.len() }
    }

    pub(super) fn peek(mut self) -> Result<Token<'a>, Mistake> {
        self.next()
    }

    pub(super) fn next(&mut self) -> Result<Token<'a>, Mistake> {
        self.rest = self.rest.trim_ascii_start();
        let is_word = |character: char| character.is_ascii_alphanumeric() || "_.+-".contains(character);
        let length = match self.rest.chars().next() {
            None | Some(';') => 0,
            Some('(' | ')' | ',') => 1,
            Some('"') => self.string_length()?,
            _ if self.rest.starts_with("->") => 2,
            Some(first) if is_word(first) => self.rest.find(|character| !is_word(character)).unwrap_or(self.rest.len()),
            Some(other) => return Err(self.stray(other)),
        };
        let token = Token { text: &self.rest[..length], span: self.span(length) };
        self.rest = &self.rest[length..];
        Ok(token)
    }

    /// Takes the next token if it is `text`.
    pub(super) fn accept(&mut self, text: &str) -> Result<bool, Mistake> {
        let found = self.peek()?.text == text;
        if found {
            self.next()?;
        }
        Ok(found)
    }

    fn span(&self, length: usize) -> Span {
        let start = self.end - self.rest.len();
        Span::new(start, start + length)
    }

    fn string_length(&self) -> Result<usize, Mistake> {
        let mut escaped = false;
        for (at, character) in self.rest.char_indices().skip(1) {
            match character {
                UNDECODABLE => return Err(Mistake::new(self.span(at), UNDECODABLE_MESSAGE)),
                '"' if !escaped => return Ok(at + 1),
                _ => escaped = character == '\\' && !escaped,
            }
        }
        let is_quote = |character| plain_spelling(character).is_some_and(|(_, plain)| plain == "\"");
        Err(match self.rest.char_indices().rfind(|&(_, character)| is_quote(character)) {
            Some((at, quote)) => Self { rest: &self.rest[at..], ..*self }.stray(quote),
            None => Mistake::new(self.span(self.rest.len()), "the string does not end on its line"),
        })
    }

    fn stray(&self, character: char) -> Mistake {
        let span = self.span(character.len_utf8());
        match plain_spelling(character) {
            // Strings here have double quotes only.
            Some((name, plain)) => Mistake {
                help: Some(format!("type `{}` instead", plain.replace('\'', "\""))),
                ..Mistake::new(span, format!("this is {name}"))
            },
            None if character == UNDECODABLE => Mistake::new(span, UNDECODABLE_MESSAGE),
            None => Mistake::new(span, format!("unexpected character {character:?}")),
        }
    }
}
