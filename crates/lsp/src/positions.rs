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
    /// The last place that was converted. Going on from there, either way, keeps a long line linear.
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
        let count = |from: u32, to: u32| self.units.count(&self.text[from as usize..to as usize]);
        let (start, lead) = self.start_of(line);
        let character = match self.last.get() {
            (last, Position { line: same, character }) if same == line && last <= offset => {
                character + count(last, offset)
            }
            (last, Position { line: same, character }) if same == line && last - offset < offset - start => {
                character - count(offset, last)
            }
            _ => lead + count(start, offset),
        };
        let position = Position { line, character };
        self.last.set((offset, position));
        position
    }

    pub(crate) fn range(&self, span: Span) -> Range {
        Range { start: self.position(span.start), end: self.position(span.end) }
    }

    pub(crate) fn offset(&self, position: Position) -> u32 {
        if position.line as usize >= self.starts.len() {
            return self.text.len() as u32;
        }
        let (mut offset, mut character) = match self.last.get() {
            (last, reached) if reached.line == position.line && reached <= position => (last, reached.character),
            _ => self.start_of(position.line),
        };
        for next in self.text[offset as usize..].chars() {
            if next == '\n' || character + self.units.of(next) > position.character {
                break;
            }
            offset += next.len_utf8() as u32;
            character += self.units.of(next);
        }
        self.last.set((offset, Position { character, ..position }));
        offset
    }

    /// The offset at which a line starts, and the character that the client counts there.
    fn start_of(&self, line: u32) -> (u32, u32) {
        (self.starts[line as usize], if line == 0 { self.lead } else { 0 })
    }

    pub(crate) fn span(&self, range: Range) -> Span {
        let (start, end) = (self.offset(range.start), self.offset(range.end));
        Span { start: start.min(end), end: start.max(end) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_conversion_does_not_depend_on_the_one_before() {
        let text = "aé😀b é\n😀😀 cd";
        let fresh = || Lines::new(text.into(), Units::Utf16, "\u{FEFF}");
        for before in 0..=text.len() as u32 {
            for offset in 0..=text.len() as u32 {
                let (lines, position) = (fresh(), fresh().position(offset));
                lines.position(before);
                assert_eq!(lines.position(offset), position);
                lines.offset(fresh().position(before));
                assert_eq!(lines.offset(position) as usize, text.floor_char_boundary(offset as usize));
            }
        }
    }
}
