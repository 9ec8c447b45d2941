//! From byte offsets to the protocol's lines and characters, and back.

use std::borrow::Cow;
use std::cell::Cell;

use lasm_base::{Source, Span};
use lsp_types::{Position, Range};

/// What the characters of a line are counted in.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Units {
    Utf8,
    Utf32,
    Utf16,
}

impl Units {
    /// The cheapest first.
    pub(crate) const ALL: [Self; 3] = [Self::Utf8, Self::Utf32, Self::Utf16];

    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Utf8 => "utf-8",
            Self::Utf32 => "utf-32",
            Self::Utf16 => "utf-16",
        }
    }

    pub(crate) fn count(self, text: &str) -> u32 {
        text.chars().map(|character| self.of(character)).sum()
    }

    fn of(self, character: char) -> u32 {
        match self {
            Self::Utf8 => character.len_utf8() as u32,
            Self::Utf32 => 1,
            Self::Utf16 => character.len_utf16() as u32,
        }
    }
}

/// A text whose lines end in LF. Places outside it, or inside a character, are moved to the nearest that exists.
pub(crate) struct Lines<'a> {
    text: Cow<'a, str>,
    starts: Vec<u32>,
    units: Units,
    /// What the client counts before the text: a byte order mark that it did not take off.
    lead: u32,
    /// The last offset that was converted, and its position. Going on from there keeps a long line linear.
    last: Cell<(u32, Position)>,
}

impl<'a> Lines<'a> {
    pub(crate) fn new(text: Cow<'a, str>, units: Units, lead: &str) -> Self {
        let (starts, lead) = (Source::new("", &text).line_starts().to_vec(), units.count(lead));
        Self { text, starts, units, lead, last: Cell::new((0, Position { line: 0, character: lead })) }
    }

    pub(crate) fn position(&self, offset: u32) -> Position {
        let offset = self.text.floor_char_boundary(offset as usize) as u32;
        let line = self.starts.partition_point(|&start| start <= offset) as u32 - 1;
        let (from, before) = match self.last.get() {
            (last, position) if position.line == line && last <= offset => (last, position.character),
            _ => (self.starts[line as usize], if line == 0 { self.lead } else { 0 }),
        };
        let position =
            Position { line, character: before + self.units.count(&self.text[from as usize..offset as usize]) };
        self.last.set((offset, position));
        position
    }

    pub(crate) fn range(&self, span: Span) -> Range {
        Range { start: self.position(span.start), end: self.position(span.end) }
    }

    pub(crate) fn offset(&self, position: Position) -> u32 {
        let Some(&start) = self.starts.get(position.line as usize) else { return self.text.len() as u32 };
        let mut counted = if position.line == 0 { self.lead } else { 0 };
        let before = self.text[start as usize..].chars().take_while(|&character| {
            counted = counted.saturating_add(self.units.of(character));
            character != '\n' && counted <= position.character
        });
        start + before.map(char::len_utf8).sum::<usize>() as u32
    }

    pub(crate) fn span(&self, range: Range) -> Span {
        let (start, end) = (self.offset(range.start), self.offset(range.end));
        Span { start: start.min(end), end: start.max(end) }
    }
}
