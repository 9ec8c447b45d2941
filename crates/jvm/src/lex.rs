//! Splitting source text into tokens. Every token ends at white space, so it is found first and classified after.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    /// A name, descriptor, keyword or use of a label.
    Word,
    /// `.name`
    Directive,
    /// `Lname:`
    Label,
    /// `[name]` or `[7]`
    Ref,
    /// `[bs:name]` or `[bs:7]`
    BootstrapRef,
    /// Anything that starts as a number does.
    Number,
    String,
    /// `=` or `:`
    Mark,
    /// The end of a line, with its comment and any empty lines after it.
    Newline,
    End,
    Invalid,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Token<'a> {
    pub(crate) kind: Kind,
    pub(crate) text: &'a str,
    pub(crate) at: u32,
}

/// The byte may be in a token without a closer look: it is ASCII, and not white space.
const SOLID: u8 = 1;
const IN_WORD: u8 = 2;
const IN_LABEL: u8 = 4;
const IN_REF: u8 = 8;

static CLASSES: [u8; 256] = {
    let mut classes = [0; 256];
    let mut byte = 0;
    while byte < 0x80 {
        classes[byte as usize] = match byte {
            b'\t'..=b'\r' | b' ' => 0,
            b'a'..=b'z' | b'0'..=b'9' | b'_' => SOLID | IN_WORD | IN_LABEL | IN_REF,
            b'A'..=b'Z' => SOLID | IN_WORD | IN_LABEL,
            b'$' | b';' | b'/' | b'[' | b'(' | b')' | b'<' | b'>' | b'*' | b'+' | b'-' => SOLID | IN_WORD,
            _ => SOLID,
        };
        byte += 1;
    }
    classes
};

/// Whether there are some `bytes`, and all are in `class`.
fn all_in(bytes: &[u8], class: u8) -> bool {
    !bytes.is_empty() && bytes.iter().fold(class, |all, &byte| all & CLASSES[usize::from(byte)]) != 0
}

fn starts_word(bytes: &[u8]) -> bool {
    matches!(bytes, [b'a'..=b'z' | b'A'..=b'Z' | b'_' | b'$' | b'(' | b'<', ..] | [b'[', b'A'..=b'Z' | b'[', ..])
}

/// Whether `bytes` may be written without quotes.
pub(crate) fn is_word(bytes: &[u8]) -> bool {
    starts_word(bytes) && all_in(bytes, IN_WORD)
}

#[derive(Clone)]
pub(crate) struct Lexer<'a> {
    text: &'a str,
    position: usize,
}

impl<'a> Lexer<'a> {
    pub(crate) fn new(text: &'a str, position: usize) -> Self {
        Self { text, position }
    }

    pub(crate) fn skip_to_end(&mut self) {
        self.position = self.text.len();
    }

    pub(crate) fn next(&mut self) -> Token<'a> {
        self.skip_spaces();
        let start = self.position;
        let kind = match self.rest() {
            [] => Kind::End,
            [b'\n' | b';', ..] => {
                self.skip_empty_lines();
                return Token { kind: Kind::Newline, text: "", at: start as u32 };
            }
            [quote @ (b'"' | b'\''), ..] => self.string(*quote, 1),
            [b'b', quote @ (b'"' | b'\''), ..] => self.string(*quote, 2),
            _ => {
                let is_all_word = self.skip_token();
                classify(&self.text.as_bytes()[start..self.position], is_all_word)
            }
        };
        Token { kind, text: &self.text[start..self.position], at: start as u32 }
    }

    fn rest(&self) -> &'a [u8] {
        &self.text.as_bytes()[self.position..]
    }

    #[inline]
    fn skip_spaces(&mut self) {
        self.position += self.rest().iter().take_while(|&&byte| byte == b' ').count();
        if self.rest().first().is_some_and(|&byte| byte != b'\n' && CLASSES[usize::from(byte)] == 0) {
            self.skip_while(|character| character != '\n' && character.is_whitespace());
        }
    }

    fn skip_while(&mut self, wanted: impl Fn(char) -> bool) {
        self.position = self.text.len() - self.text[self.position..].trim_start_matches(wanted).len();
    }

    fn skip_empty_lines(&mut self) {
        loop {
            let rest = self.rest();
            self.position += match rest.first() {
                Some(b'\n') => 1,
                Some(b';') => memchr::memchr(b'\n', rest).unwrap_or(rest.len()),
                _ => return,
            };
            self.skip_spaces();
        }
    }

    /// Moves to the next white space, and tells whether everything passed may be in a word.
    #[inline]
    fn skip_token(&mut self) -> bool {
        let mut all = IN_WORD;
        let classes = self.rest().iter().map(|&byte| CLASSES[usize::from(byte)]);
        self.position += classes.take_while(|&class| class != 0).inspect(|class| all &= class).count();
        if self.rest().first().is_some_and(|byte| !byte.is_ascii()) {
            let solid_end = self.position;
            self.skip_while(|character| !character.is_whitespace());
            return all != 0 && self.position == solid_end;
        }
        all != 0
    }

    fn string(&mut self, quote: u8, opening: usize) -> Kind {
        self.position += opening;
        loop {
            let rest = self.rest();
            let stop = memchr::memchr3(quote, b'\\', b'\n', rest).unwrap_or(rest.len());
            self.position += stop;
            match rest[stop..] {
                [] | [b'\n', ..] => return Kind::Invalid,
                [b'\\'] | [b'\\', b'\n', ..] => self.position += 1,
                [b'\\', ..] => self.position += 2,
                _ => break,
            }
        }
        self.position += 1;
        let end = self.position;
        self.skip_token();
        if self.position == end { Kind::String } else { Kind::Invalid }
    }
}

#[inline]
fn classify(bytes: &[u8], is_all_word: bool) -> Kind {
    match bytes {
        _ if is_all_word && starts_word(bytes) => Kind::Word,
        [b'L', name @ .., b':'] if all_in(name, IN_LABEL) => Kind::Label,
        [b'.', name @ ..] if all_in(name, IN_LABEL) && name[0].is_ascii_alphabetic() => Kind::Directive,
        [b'[', b'b', b's', b':', name @ .., b']'] if all_in(name, IN_REF) => Kind::BootstrapRef,
        [b'[', name @ .., b']'] if all_in(name, IN_REF) => Kind::Ref,
        [b'0'..=b'9' | b'+' | b'-', ..] => Kind::Number,
        [b'=' | b':'] => Kind::Mark,
        _ => Kind::Invalid,
    }
}
