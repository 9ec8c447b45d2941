//! Placing the comments that end a line of code.
//!
//! One that the author set off by more than a space keeps its column. Neighbours that share a column keep sharing one,
//! which moves right only if the code has grown into it.

use unicode_width::UnicodeWidthStr;

const TAB_STOP: usize = 4;
/// The space left after the longest line of code when a column has to move.
const MOVED_GAP: usize = 2;

/// The comments to the right of the code. Each is written with nothing before it, and padded at the end.
#[derive(Default)]
pub(super) struct Margin(Vec<Comment>);

struct Comment {
    /// Its offset in the output.
    at: usize,
    /// Its column in the source.
    column: usize,
    /// Whether it had more than one space before it.
    is_padded: bool,
    /// The width of the code before it; `None` for one that continues the comment above on a line of its own.
    code: Option<usize>,
}

impl Margin {
    /// Adds the comment that comes after `source`, and will come after `out`.
    pub(super) fn add(&mut self, source: &str, out: &str) {
        let is_padded = ["  ", "\t", "\t "].iter().any(|padding| source.ends_with(padding));
        self.0.push(Comment { at: out.len(), column: column(source), is_padded, code: Some(column(out)) });
    }

    /// Whether what comes after `source` is in the column of the comment added last.
    pub(super) fn is_under_last(&self, source: &str) -> bool {
        self.0.last().is_some_and(|last| last.column == column(source))
    }

    pub(super) fn add_continuation(&mut self, out: &str) {
        let column = self.0.last().map_or(0, |last| last.column);
        self.0.push(Comment { at: out.len(), column, is_padded: false, code: None });
    }

    /// Puts the spaces before each comment into `text`.
    pub(super) fn align(self, text: String) -> String {
        if self.0.is_empty() {
            return text;
        }
        let (mut out, mut copied) = (String::with_capacity(text.len()), 0);
        for group in self.0.chunk_by(|one, next| one.column == next.column) {
            let widest = group.iter().filter_map(|comment| comment.code).max().unwrap_or(0);
            let shared = if widest < group[0].column { group[0].column } else { widest + MOVED_GAP };
            let is_aligned = group.iter().any(|comment| comment.is_padded);
            let mut column = shared;
            for comment in group {
                column = comment.code.filter(|_| !is_aligned).map_or(column, |code| code + 1);
                out.push_str(&text[copied..comment.at]);
                out.extend(std::iter::repeat_n(' ', column - comment.code.unwrap_or(0)));
                copied = comment.at;
            }
        }
        out + &text[copied..]
    }
}

/// The column on a screen at which `text` ends.
fn column(text: &str) -> usize {
    let mut pieces = text.rsplit('\n').next().unwrap_or_default().split('\t');
    let first = pieces.next().map_or(0, UnicodeWidthStr::width);
    pieces.fold(first, |column, piece| (column + 1).next_multiple_of(TAB_STOP) + piece.width())
}
