//! Source text and places in it.

use std::ops::Range;
use std::sync::OnceLock;

use crate::limits::EXCERPT_MARGIN;

/// A range of bytes in one source text.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Span {
    /// The first byte.
    pub start: u32,
    /// One past the last byte.
    pub end: u32,
}

impl Span {
    /// The span of `start..end`, in a text of at most 2 GiB.
    #[inline]
    pub fn new(start: usize, end: usize) -> Self {
        Self { start: start as u32, end: end as u32 }
    }

    /// The span from the start of this one to the end of `last`.
    #[inline]
    pub fn to(self, last: Self) -> Self {
        Self { start: self.start, end: last.end }
    }

    /// The span as an index into its text.
    #[inline]
    pub fn range(self) -> Range<usize> {
        self.start as usize..self.end as usize
    }
}

/// A named text whose lines end in LF or CRLF. Its lines are only indexed once a place is asked for.
#[derive(Debug)]
pub struct Source<'a> {
    name: &'a str,
    text: &'a str,
    line_starts: OnceLock<Vec<u32>>,
}

impl<'a> Source<'a> {
    /// A source that diagnostics call `name`.
    pub fn new(name: &'a str, text: &'a str) -> Self {
        Self { name, text, line_starts: OnceLock::new() }
    }

    /// The name that diagnostics show.
    pub fn name(&self) -> &'a str {
        self.name
    }

    /// The whole text.
    pub fn text(&self) -> &'a str {
        self.text
    }

    /// The offset at which each line starts.
    pub fn line_starts(&self) -> &[u32] {
        self.line_starts.get_or_init(|| {
            let after_breaks = memchr::memchr_iter(b'\n', self.text.as_bytes()).map(|at| at as u32 + 1);
            std::iter::once(0).chain(after_breaks).collect()
        })
    }

    /// The line, counted from 1, that holds the byte at `offset`.
    pub fn line(&self, offset: u32) -> u32 {
        self.line_starts().partition_point(|&start| start <= offset) as u32
    }

    /// Resolves `span` into a place that no longer needs the text.
    pub fn place(&self, span: Span) -> TextPlace {
        let text = self.text;
        let start = text.floor_char_boundary(span.start as usize);
        let line = self.line(start as u32);
        let starts = self.line_starts();
        let line_start = starts[line as usize - 1] as usize;
        let line_end = starts.get(line as usize).map_or(text.len(), |&next| next as usize - 1);
        let line_end = start.max(line_end - usize::from(text[line_start..line_end].ends_with('\r')));
        let end = text.ceil_char_boundary((span.end as usize).clamp(start, line_end.min(start + EXCERPT_MARGIN)));
        let from = text.floor_char_boundary(line_start.max(start.saturating_sub(EXCERPT_MARGIN)));
        let to = text.ceil_char_boundary(line_end.min(end + EXCERPT_MARGIN));
        TextPlace {
            file: self.name.to_owned(),
            span,
            line,
            column: text[line_start..start].chars().count() as u32 + 1,
            excerpt: text[from..to].to_owned(),
            highlight: start - from..end - from,
        }
    }
}

/// A place in a source text, with enough of the text to show it.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct TextPlace {
    /// The name of the source.
    pub file: String,
    /// The bytes meant, in the whole text.
    pub span: Span,
    /// The line on which the span starts, counted from 1.
    pub line: u32,
    /// The character of that line at which the span starts, counted from 1.
    pub column: u32,
    /// That line, or the part of a very long line that is around the span.
    pub excerpt: String,
    /// The bytes of `excerpt` that the span covers.
    pub highlight: Range<usize>,
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn columns_count_characters() {
        let place = Source::new("a", "one\né two\nthree").place(Span::new(7, 14));
        assert_eq!((place.line, place.column), (2, 3));
        assert_eq!(&place.excerpt[place.highlight], "two");
    }

    #[test]
    fn long_lines_are_cut_around_the_place() {
        let text = format!("{0}x{0}", "é".repeat(5000));
        let place = Source::new("a", &text).place(Span::new(10_000, 10_001));
        assert!(place.excerpt.len() < 500);
        assert_eq!((place.column, &place.excerpt[place.highlight]), (5001, "x"));
    }

    #[test]
    fn a_span_past_the_end_is_the_end() {
        let place = Source::new("a", "ab\n").place(Span::new(9, 12));
        assert_eq!((place.line, place.column, place.excerpt.as_str()), (2, 1, ""));
    }
}
