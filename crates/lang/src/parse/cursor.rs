//! The parser's view of the tokens: comments skipped, stray characters reported, mistakes collected.

use lasm_base::Span;
use lasm_base::internals::{MAX_DIAGNOSTICS, UNDECODABLE, UNDECODABLE_MESSAGE, plain_spelling};

use crate::lex::{Lexer, Token, TokenKind, typographic_quote};
use crate::limits::MAX_QUOTED_TOKEN_BYTES;
use crate::report::{Outcome, Problem, Reported};
use crate::syntax::{Expr, ExprKind};

/// How far [`Cursor::advance_over_plain_operands`] got.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Swept {
    Nothing,
    PastComma,
    PastSemicolon,
}

/// The operand that starts `text` and its length, if it has one or two digits and `,` or `;` comes straight after it.
#[inline]
fn plain_operand(text: &[u8]) -> Option<(ExprKind, usize)> {
    let window: &[u8; 4] = text.first_chunk()?;
    let letters = usize::from(matches!(window[0], b'R' | b'U'));
    let (number, digits) = match window[letters..] {
        [only @ b'0'..=b'9', b',' | b';', ..] => (only - b'0', 1),
        [tens @ b'1'..=b'9', ones @ b'0'..=b'9', b',' | b';', ..] => ((tens - b'0') * 10 + (ones - b'0'), 2),
        _ => return None,
    };
    let kind = match window[0] {
        b'R' => ExprKind::Register(number.into()),
        b'U' => ExprKind::Upvalue(number.into()),
        _ => ExprKind::Number(f64::from(number).to_ne_bytes()),
    };
    Some((kind, letters + digits))
}

/// What to say of a character that has no place in the language.
fn stray(character: char, span: Span) -> Problem {
    match plain_spelling(character).or(character.is_whitespace().then_some(("an unusual space", " "))) {
        Some((name, " ")) => Problem::error(span, format!("this is {name}")).help("type an ordinary space"),
        Some((name, plain)) => Problem::error(span, format!("this is {name}")).help(format!("type `{plain}`")),
        None if character == UNDECODABLE => Problem::error(span, UNDECODABLE_MESSAGE),
        None => Problem::error(span, format!("unexpected character `{}`", character.escape_debug())),
    }
}

pub(super) struct Cursor<'a> {
    text: &'a str,
    /// Where this file starts among all the program's.
    base: u32,
    lexer: Lexer<'a>,
    token: Token,
    previous_end: u32,
    /// Whether the statement being read has a mistake. What follows from it is not reported.
    spoiled: bool,
    /// Whether the rest of the file was skipped.
    abandoned: bool,
    problems: Vec<Problem>,
}

impl<'a> Cursor<'a> {
    pub(super) fn new(text: &'a str, base: u32) -> Self {
        let mut cursor = Self {
            text,
            base,
            lexer: Lexer::new(text, 0),
            token: Token { kind: TokenKind::EndOfFile, span: Span::default() },
            previous_end: 0,
            spoiled: false,
            abandoned: false,
            problems: Vec::new(),
        };
        cursor.advance();
        cursor
    }

    /// The mistakes, and whether the whole file was read.
    pub(super) fn finish(self) -> (Vec<Problem>, bool) {
        (self.problems, !self.abandoned)
    }

    /// How many mistakes were reported so far.
    pub(super) fn mistakes(&self) -> usize {
        self.problems.len()
    }

    #[inline]
    pub(super) fn kind(&self) -> TokenKind {
        self.token.kind
    }

    #[inline]
    pub(super) fn text(&self) -> &'a str {
        &self.text[self.token.span.range()]
    }

    #[inline]
    pub(super) fn bytes(&self) -> &'a [u8] {
        &self.text.as_bytes()[self.token.span.range()]
    }

    /// The source from the start of the token on.
    #[inline]
    pub(super) fn rest(&self) -> &'a [u8] {
        &self.text.as_bytes()[self.token.span.start as usize..]
    }

    #[inline]
    pub(super) fn span(&self) -> Span {
        Span { start: self.base + self.token.span.start, end: self.base + self.token.span.end }
    }

    /// From the start of `first` to the end of the last token taken.
    #[inline]
    pub(super) fn since(&self, first: Span) -> Span {
        Span { start: first.start, end: (self.base + self.previous_end).max(first.start) }
    }

    #[inline]
    pub(super) fn starts_line(&self) -> bool {
        let gap = &self.text.as_bytes()[self.previous_end as usize..self.token.span.start as usize];
        self.previous_end == 0 || (gap != b" " && gap.contains(&b'\n'))
    }

    /// The kind of the token after this one.
    pub(super) fn peek(&self) -> TokenKind {
        let mut lexer = self.lexer.clone();
        loop {
            match lexer.next_token().kind {
                TokenKind::Comment => {}
                kind => return kind,
            }
        }
    }

    #[inline]
    pub(super) fn advance(&mut self) {
        self.previous_end = self.token.span.end;
        self.token = self.lexer.next_token();
        while matches!(self.token.kind, TokenKind::Comment | TokenKind::UnfinishedComment | TokenKind::Unexpected) {
            self.skip_trivia();
        }
    }

    /// Takes the current name, and then in one sweep the plain operands after it: registers, upvalues and small numbers,
    /// each after one space. Most of a disassembly is those, and they need neither tokens nor precedence.
    #[inline]
    pub(super) fn advance_over_plain_operands(&mut self, operands: &mut Vec<Expr>) -> Swept {
        let (bytes, mut swept) = (self.text.as_bytes(), Swept::Nothing);
        let mut end = self.token.span.end as usize;
        while swept != Swept::PastSemicolon
            && let Some((kind, length)) = bytes[end..].strip_prefix(b" ").and_then(plain_operand)
        {
            let start = self.base as usize + end + 1;
            operands.push(Expr { kind, span: Span::new(start, start + length) });
            end += length + 2;
            swept = if bytes[end - 1] == b';' { Swept::PastSemicolon } else { Swept::PastComma };
        }
        self.resume_at(end);
        swept
    }

    /// Takes `@[line(12)]` in one sweep, as a quarter of a disassembly's statements are just that. Gives the number,
    /// and the span of `line(12)`.
    #[inline]
    pub(super) fn advance_over_line(&mut self) -> Option<(Expr, Span)> {
        const OPENER: &[u8] = b"@[line(";
        const MAX_DIGITS: usize = 9;
        let rest = self.rest().strip_prefix(OPENER)?;
        let (digits, after) =
            rest.split_at(rest.iter().take(MAX_DIGITS).take_while(|byte| byte.is_ascii_digit()).count());
        if digits.is_empty() || !after.starts_with(b")]") {
            return None;
        }
        let line = digits.iter().fold(0, |line, digit| line * 10 + u32::from(digit - b'0'));
        let (at, length) = (self.span().start as usize, OPENER.len() + digits.len());
        self.resume_at(self.token.span.start as usize + length + 2);
        let kind = ExprKind::Number(f64::from(line).to_ne_bytes());
        Some((Expr { kind, span: Span::new(at + OPENER.len(), at + length) }, Span::new(at + 2, at + length + 1)))
    }

    #[inline]
    fn resume_at(&mut self, end: usize) {
        self.token.span.end = end as u32;
        self.lexer = Lexer::new(self.text, end);
        self.advance();
    }

    /// Takes only the first character of the token, for a `>` that ends a vector.
    pub(super) fn advance_one_character(&mut self) {
        self.resume_at(self.token.span.start as usize + 1);
    }

    fn skip_trivia(&mut self) {
        match self.token.kind {
            TokenKind::UnfinishedComment => {
                self.abandon(Problem::error(self.span(), "this comment is never closed"));
            }
            TokenKind::Unexpected => self.stray_character(),
            _ => {}
        }
        self.token = self.lexer.next_token();
    }

    #[cold]
    fn stray_character(&mut self) {
        let character = self.text().chars().next().unwrap_or_default();
        self.fail(stray(character, self.span()));
    }

    /// The mistake, if the token is a string that a typographic quote starts or was meant to end.
    pub(super) fn misquoted(&self) -> Option<Problem> {
        if self.token.kind != TokenKind::UnfinishedString || self.text().starts_with('[') {
            return None;
        }
        let mut characters = self.text().char_indices();
        let ends = [characters.next(), characters.next_back()];
        let (at, quote) = ends.into_iter().flatten().find(|&(_, end)| typographic_quote(end).is_some())?;
        let start = self.span().start as usize + at;
        Some(stray(quote, Span::new(start, start + quote.len_utf8())))
    }

    #[inline]
    pub(super) fn eat(&mut self, kind: TokenKind) -> bool {
        let found = self.token.kind == kind;
        if found {
            self.advance();
        }
        found
    }

    #[inline]
    pub(super) fn expect(&mut self, kind: TokenKind, what: &str) -> Outcome<()> {
        if self.eat(kind) { Ok(()) } else { Err(self.expected(what)) }
    }

    #[cold]
    pub(super) fn expected(&mut self, what: &str) -> Reported {
        self.fail(self.unexpected(what))
    }

    /// The mistake of having this token where `what` belongs.
    #[cold]
    pub(super) fn unexpected(&self, what: &str) -> Problem {
        if let Some(problem) = self.misquoted() {
            return problem;
        }
        let found = match self.token.kind {
            TokenKind::EndOfFile => "the end of the file".to_owned(),
            TokenKind::String | TokenKind::LongString | TokenKind::UnfinishedString => "a string".to_owned(),
            TokenKind::Keyword(_) => format!("the keyword `{}`", self.text()),
            _ => format!("`{}`", &self.text()[..self.text().floor_char_boundary(MAX_QUOTED_TOKEN_BYTES)]),
        };
        let span = if self.token.kind == TokenKind::EndOfFile { self.just_before() } else { self.span() };
        Problem::error(span, format!("expected {what}, found {found}"))
    }

    /// The place right after the last token taken.
    pub(super) fn just_before(&self) -> Span {
        Span { start: self.base + self.previous_end, end: self.base + self.previous_end }
    }

    /// Reports a mistake that leaves the rest of the statement in doubt.
    pub(super) fn fail(&mut self, problem: Problem) -> Reported {
        if !std::mem::replace(&mut self.spoiled, true) {
            self.complain(problem);
        }
        Reported
    }

    /// Reports a mistake that the parser can read past.
    pub(super) fn complain(&mut self, problem: Problem) {
        if !self.abandoned {
            self.problems.push(problem);
            if self.problems.len() > MAX_DIAGNOSTICS {
                self.skip_to_end();
            }
        }
    }

    /// Reports a mistake after which nothing more can be said about the file.
    pub(super) fn abandon(&mut self, problem: Problem) -> Reported {
        self.complain(problem);
        self.skip_to_end();
        Reported
    }

    fn skip_to_end(&mut self) {
        self.abandoned = true;
        self.lexer = Lexer::new(self.text, self.text.len());
    }

    /// Marks the start of a statement.
    #[inline]
    pub(super) fn start_afresh(&mut self) {
        self.spoiled = false;
    }

    #[inline]
    pub(super) fn is_spoiled(&self) -> bool {
        self.spoiled
    }
}
