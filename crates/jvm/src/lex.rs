//! Splitting source text into tokens. Every token ends at white space, so it is found first and classified after.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    /// A name, descriptor, keyword or use of a label.
    Word,
    /// `.name`
    Directive,
    /// A directive with capitals, which none has.
    Miscased,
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
    /// The end of a line, with its comment and any empty lines after it. The last line has one in any case.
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

impl Token<'_> {
    /// What stands before the first line.
    pub(crate) const BEFORE_ALL: Self = Self { kind: Kind::Newline, text: "", at: 0 };
}

/// How many bytes are looked at in one step.
const CHUNK: usize = 16;

// These tests have no branches, so that the compiler can make one of a whole chunk.
fn is_within(byte: u8, first: u8, last: u8) -> bool {
    byte.wrapping_sub(first) <= last - first
}

fn is_in_ref(byte: u8) -> bool {
    is_within(byte, b'a', b'z') | is_within(byte, b'0', b'9') | (byte == b'_')
}

fn is_in_label(byte: u8) -> bool {
    is_in_ref(byte) | is_within(byte, b'A', b'Z')
}

fn is_in_word(byte: u8) -> bool {
    let is_mark = is_within(byte, b'(', b'+') | is_within(byte, b';', b'<') | (byte == b'>') | (byte == b'[');
    is_in_label(byte) | is_mark | (byte == b'$') | (byte == b'-') | (byte == b'/')
}

/// How many of the first `bytes` are `wanted`.
#[inline(always)]
fn run_length(bytes: &[u8], wanted: impl Fn(u8) -> bool) -> usize {
    let (chunks, rest) = bytes.as_chunks::<CHUNK>();
    for (index, chunk) in chunks.iter().enumerate() {
        let mut stops = [0; CHUNK];
        for (stop, &byte) in stops.iter_mut().zip(chunk) {
            *stop = if wanted(byte) { 0 } else { u8::MAX };
        }
        let stops = u128::from_le_bytes(stops);
        if stops != 0 {
            return index * CHUNK + stops.trailing_zeros() as usize / 8;
        }
    }
    chunks.len() * CHUNK + rest.iter().take_while(|&&byte| wanted(byte)).count()
}

/// How many of the first `bytes` are spaces, but for the last few of all. Indents are short, so a plain number beats a
/// chunk.
#[inline(always)]
fn leading_spaces(bytes: &[u8]) -> usize {
    let mut count = 0;
    for eight in bytes.as_chunks().0 {
        match u64::from_le_bytes(*eight) ^ u64::from_le_bytes([b' '; 8]) {
            0 => count += 8,
            others => return count + others.trailing_zeros() as usize / 8,
        }
    }
    count
}

/// Whether there are some `bytes`, and all are `wanted`.
fn are_all(bytes: &[u8], wanted: impl Fn(u8) -> bool) -> bool {
    !bytes.is_empty() && bytes.iter().fold(true, |all, &byte| all & wanted(byte))
}

fn starts_word(bytes: &[u8]) -> bool {
    matches!(bytes, [b'a'..=b'z' | b'A'..=b'Z' | b'_' | b'$' | b'(' | b'<', ..] | [b'[', b'A'..=b'Z' | b'[', ..])
}

/// Whether `bytes` may be written without quotes.
pub(crate) fn is_word(bytes: &[u8]) -> bool {
    // The last chunk overlaps the others, which spares going through what they leave byte by byte.
    let is_whole = |chunk: &[u8; CHUNK]| are_all(chunk, is_in_word);
    starts_word(bytes)
        && match bytes.last_chunk() {
            Some(last) => is_whole(last) && bytes.as_chunks().0.iter().all(is_whole),
            None => are_all(bytes, is_in_word),
        }
}

#[derive(Clone)]
pub(crate) struct Lexer<'a> {
    text: &'a str,
    position: usize,
    /// Where the latest [`Kind::Newline`] ended.
    line_start: usize,
}

impl<'a> Lexer<'a> {
    pub(crate) fn new(text: &'a str, position: usize) -> Self {
        Self { text, position, line_start: position }
    }

    pub(crate) fn text(&self) -> &'a str {
        self.text
    }

    /// Moves to the end of the line without looking at its tokens, none of which can go past that.
    pub(crate) fn skip_to_line_end(&mut self) {
        self.position += memchr::memchr(b'\n', self.rest()).unwrap_or(self.rest().len());
    }

    pub(crate) fn skip_to_end(&mut self) {
        *self = Self::new(self.text, self.text.len());
    }

    pub(crate) fn next(&mut self) -> Token<'a> {
        let mut token = Token::BEFORE_ALL;
        self.next_into(&mut token);
        token
    }

    /// Writes the next token where it is wanted. Copying one that was only just written stalls the processor.
    pub(crate) fn next_into(&mut self, token: &mut Token<'a>) {
        self.skip_spaces();
        let start = self.position;
        let kind = match self.rest() {
            [] if start == self.line_start => Kind::End,
            [] | [b'\n' | b';', ..] => {
                self.skip_empty_lines();
                self.line_start = self.position;
                *token = Token { kind: Kind::Newline, text: "", at: start as u32 };
                return;
            }
            [quote @ (b'"' | b'\''), ..] => self.string(*quote, 1),
            [b'b', quote @ (b'"' | b'\''), ..] => self.string(*quote, 2),
            _ => {
                let is_all_word = self.skip_token();
                classify(&self.text.as_bytes()[start..self.position], is_all_word)
            }
        };
        *token = Token { kind, text: &self.text[start..self.position], at: start as u32 };
    }

    fn rest(&self) -> &'a [u8] {
        &self.text.as_bytes()[self.position..]
    }

    #[inline(always)]
    fn skip_spaces(&mut self) {
        self.position += match self.rest() {
            [b' ', b'!'..=b'~', ..] => 1,
            [b'!'..=b'~' | b'\n', ..] => 0,
            [b'\r', b'\n', ..] => 1,
            rest => leading_spaces(rest),
        };
        if !matches!(self.rest(), [b'!'..=b'~' | b'\n', ..]) {
            self.skip_while(|character| character != '\n' && character.is_whitespace());
        }
    }

    #[cold]
    fn skip_while(&mut self, wanted: impl Fn(char) -> bool) {
        self.position = self.text.len() - self.text[self.position..].trim_start_matches(wanted).len();
    }

    #[inline(always)]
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
    #[inline(always)]
    fn skip_token(&mut self) -> bool {
        let is_at_end = |lexer: &Self| matches!(lexer.rest(), [b' ' | b'\n' | b'\r', ..]);
        self.position += run_length(self.rest(), is_in_word);
        if is_at_end(self) {
            return true;
        }
        let word_end = self.position;
        self.position += run_length(self.rest(), |byte| is_within(byte, b'!', b'~'));
        if !is_at_end(self) {
            self.skip_while(|character| !character.is_whitespace());
        }
        self.position == word_end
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
        [b'L', name @ .., b':'] if are_all(name, is_in_label) => Kind::Label,
        [b'.', b'a'..=b'z', ..] if are_all(&bytes[1..], is_in_ref) => Kind::Directive,
        [b'.', b'a'..=b'z' | b'A'..=b'Z', ..] if are_all(&bytes[1..], is_in_label) => Kind::Miscased,
        [b'[', b'b', b's', b':', name @ .., b']'] if are_all(name, is_in_ref) => Kind::BootstrapRef,
        [b'[', name @ .., b']'] if are_all(name, is_in_ref) => Kind::Ref,
        [b'0'..=b'9' | b'+' | b'-', ..] => Kind::Number,
        [b'=' | b':'] => Kind::Mark,
        _ => Kind::Invalid,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn words_have_the_characters_of_the_grammar() {
        for byte in 0..=u8::MAX {
            assert_eq!(is_in_word(byte), byte.is_ascii_alphanumeric() || b"_$;/[()<>*+-".contains(&byte), "{byte}");
        }
    }
}
