//! The parser's state, its steps over tokens, lines and blocks, and how it carries on after a mistake.

use super::labels::Labels;
use crate::lex::{Kind, Lexer, Token};
use crate::limits::MAX_NESTING;
use crate::model::Version;
use crate::pool::Pool;
use crate::report::{Fault, Report};
use crate::symbols::Symbols;
use crate::{flags, literal};

pub(super) type Parsed<T> = Result<T, Fault>;

pub(crate) struct Parser<'a> {
    lexer: Lexer<'a>,
    pub(super) token: Token<'a>,
    pub(crate) report: Report<'a>,
    /// Whether limits and frames are to be computed, so that Code may leave them out.
    pub(super) computes_frames: bool,
    /// The words that close the blocks now open.
    open_blocks: Vec<&'static str>,
    /// The token at which a block was last found to be unclosed. It starts a line that is still to be parsed.
    resumed_at: Option<u32>,
    pub(super) class: ClassState<'a>,
    pub(super) labels: Labels<'a>,
}

/// What is gathered while one class is parsed.
#[derive(Default)]
pub(super) struct ClassState<'a> {
    pub(super) version: Version,
    pub(super) pool: Pool<'a>,
    pub(super) symbols: Symbols,
    pub(super) is_in_symbol_definition: bool,
    pub(super) constant_depth: usize,
    pub(super) has_bootstrap_methods: bool,
    /// The depth of the open Code, for as long as it may still have a `.stackmaptable`.
    pub(super) stack_map_table_depth: Option<usize>,
    /// Whether a mistake has left the pool or the header without some meaning.
    pub(super) is_broken: bool,
}

/// The integer types that operands have.
pub(super) trait Integer: TryFrom<i128> {
    const RANGE: &'static str;
}

macro_rules! integers {
    ($($type:ty: $range:literal),*) => {
        $(impl Integer for $type { const RANGE: &'static str = $range; })*
    };
}

integers! {
    u8: "an integer from 0 to 255",
    i8: "an integer from -128 to 127",
    u16: "an integer from 0 to 65535",
    i16: "an integer from -32768 to 32767",
    u32: "an integer from 0 to 4294967295",
    i32: "an integer from -2147483648 to 2147483647"
}

impl<'a> Parser<'a> {
    pub(crate) fn new(text: &'a str, report: Report<'a>, computes_frames: bool) -> Self {
        Self::starting(Lexer::new(text, 0), report, computes_frames)
    }

    /// A parser for what was parsed before, at `at` in a class. Its mistakes have been reported, and go nowhere.
    pub(super) fn again(&self, at: u32, class: ClassState<'a>) -> Self {
        let parser =
            Self::starting(Lexer::new(self.lexer.text(), at as usize), Report::default(), self.computes_frames);
        Self { open_blocks: vec!["class"], class, ..parser }
    }

    fn starting(lexer: Lexer<'a>, report: Report<'a>, computes_frames: bool) -> Self {
        let mut parser = Self {
            token: Token::BEFORE_ALL,
            lexer,
            report,
            computes_frames,
            open_blocks: Vec::new(),
            resumed_at: None,
            class: ClassState::default(),
            labels: Labels::default(),
        };
        while parser.token.kind == Kind::Newline {
            parser.advance();
        }
        parser
    }

    #[inline]
    pub(super) fn advance(&mut self) -> Token<'a> {
        let passed = self.token;
        self.lexer.next_into(&mut self.token);
        if self.token.kind == Kind::Miscased {
            self.mend_case();
        }
        passed
    }

    /// The token after the current one.
    pub(super) fn peek(&self) -> Token<'a> {
        self.lexer.clone().next()
    }

    /// Takes the current token if it is `text`.
    #[inline]
    pub(super) fn eat(&mut self, text: &str) -> bool {
        let found = self.token.text == text;
        if found {
            self.advance();
        }
        found
    }

    #[inline]
    pub(super) fn expect(&mut self, text: &str) -> Parsed<()> {
        if self.eat(text) { Ok(()) } else { Err(self.expected_word(text)) }
    }

    /// Takes the current token if `meaning` finds one for it. `words` are those that would have had one.
    pub(super) fn keyword<T>(
        &mut self,
        what: &str,
        words: impl IntoIterator<Item = &'static str>,
        meaning: impl FnOnce(&str) -> Option<T>,
    ) -> Parsed<T> {
        let Some(value) = meaning(self.token.text) else {
            let words: Vec<_> = words.into_iter().collect();
            let fault = self.expected(what);
            return Err(match self.token.kind {
                Kind::Invalid => fault,
                _ => fault.help(format!("write one of: {}", words.join(", "))).suggest(self.token.text, words),
            });
        };
        self.advance();
        Ok(value)
    }

    pub(super) fn integer<T: Integer>(&mut self) -> Parsed<T> {
        let value = literal::integer(self.token.text).and_then(|value| T::try_from(value).ok());
        let value = value.ok_or_else(|| self.expected(T::RANGE))?;
        self.advance();
        Ok(value)
    }

    pub(super) fn flags(&mut self) -> u16 {
        let mut all = 0;
        while let Some(bit) = flags::bit(self.token.text) {
            all |= bit;
            self.advance();
        }
        all
    }

    pub(super) fn is_at_line_end(&self) -> bool {
        matches!(self.token.kind, Kind::Newline | Kind::End)
    }

    /// Parses items up to the end of the line.
    pub(super) fn rest_of_line<T>(&mut self, mut item: impl FnMut(&mut Self) -> Parsed<T>) -> Parsed<Vec<T>> {
        let mut items = Vec::new();
        while !self.is_at_line_end() {
            items.push(item(self)?);
        }
        Ok(items)
    }

    /// Parses the rest of a line and its line break. After a mistake, reports it and moves to the next line.
    pub(super) fn line<T>(&mut self, content: impl FnOnce(&mut Self) -> Parsed<T>) -> Option<T> {
        let fault = match content(self) {
            Ok(value) if self.is_at_line_end() => {
                self.advance();
                return Some(value);
            }
            Ok(value) if self.resumed_at == Some(self.token.at) => return Some(value),
            Ok(_) => self.expected("the end of the line"),
            Err(fault) => fault,
        };
        self.report.error(fault);
        self.skip_line();
        if self.report.is_full() {
            self.give_up();
        }
        None
    }

    /// Requires a line break, as after the opening words of a block.
    pub(super) fn line_break(&mut self) {
        self.line(|_| Ok(()));
    }

    pub(super) fn skip_line(&mut self) {
        if !self.is_at_line_end() {
            self.lexer.skip_to_line_end();
            self.advance();
        }
        self.advance();
    }

    /// Leaves the rest of the text unread.
    pub(super) fn give_up(&mut self) {
        self.lexer.skip_to_end();
        self.advance();
        self.resumed_at = Some(self.token.at);
    }

    /// Parses a line with `item` until `.end` and `name`, which are taken too.
    pub(super) fn block(&mut self, name: &'static str, opened_at: u32, mut item: impl FnMut(&mut Self) -> Parsed<()>) {
        self.open_blocks.push(name);
        if self.open_blocks.len() > MAX_NESTING {
            self.report.error(Fault::new(opened_at, format!("blocks nest deeper than the limit of {MAX_NESTING}")));
            self.give_up();
        }
        while !self.closes(name, opened_at) {
            self.line(&mut item);
        }
        self.open_blocks.pop();
    }

    /// Parses a block and collects what its lines give.
    pub(super) fn list<T>(
        &mut self,
        name: &'static str,
        opened_at: u32,
        mut item: impl FnMut(&mut Self) -> Parsed<T>,
    ) -> Vec<T> {
        let mut items = Vec::new();
        self.block(name, opened_at, |parser| item(parser).map(|item| items.push(item)));
        items
    }

    /// How many blocks are open. The first is the class.
    pub(super) fn depth(&self) -> usize {
        self.open_blocks.len()
    }

    /// Whether the block `name` ends here, as it should or because something shows that its `.end` is missing.
    fn closes(&mut self, name: &'static str, opened_at: u32) -> bool {
        match (self.token.kind, self.token.text) {
            (Kind::End, _) if name == "class" => return true,
            (Kind::Directive, ".end") => {
                let word = self.peek();
                if word.text == name || !self.open_blocks.contains(&word.text) {
                    self.advance();
                    if !self.eat(name) {
                        self.report.error(self.expected_word(name).note("the block starts here", opened_at));
                        while !self.is_at_line_end() {
                            self.advance();
                        }
                    }
                    return true;
                }
            }
            (Kind::End, _) | (Kind::Directive, ".class" | ".version") => {}
            (Kind::Directive, ".method" | ".field") if name != "class" => {}
            _ => return false,
        }
        if self.resumed_at.replace(self.token.at) != Some(self.token.at) {
            let fault = Fault::new(opened_at, format!("this block has no `.end {name}`"));
            self.report.error(fault.note("it should have ended before this", self.token.at));
        }
        true
    }
}
