//! Changed lines, with some of those around them.

use std::fmt;

use super::lines::Changes;

/// A run of changes in one function, or outside all functions. It displays as in a unified diff.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Hunk {
    /// The name of the function, the name of the class, or `chunk`.
    pub title: String,
    /// Its lines, without their ends. Neither they nor the title hold anything that a terminal would act on.
    pub lines: Vec<(Change, String)>,
}

/// What has become of a line.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Change {
    /// Both sides have it.
    Kept,
    /// Only the old side has it.
    Removed,
    /// Only the new side has it.
    Added,
}

impl Change {
    /// What starts such a line in a unified diff.
    pub fn sign(self) -> char {
        match self {
            Self::Kept => ' ',
            Self::Removed => '-',
            Self::Added => '+',
        }
    }
}

impl fmt::Display for Hunk {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "@@ {} @@", self.title)?;
        self.lines.iter().try_for_each(|(change, line)| writeln!(f, "{}{line}", change.sign()))
    }
}

/// The hunks that turn `old` into `new`, with `context` unchanged lines on each side of a change.
pub(super) fn between(old: &str, new: &str, title: &str, context: usize) -> Vec<Hunk> {
    let [old, new] = [old, new].map(|text| Vec::from_iter(text.lines()));
    let marked = |change, lines: &[&str]| Vec::from_iter(lines.iter().map(|&line| (change, line.to_owned())));
    let changes = Changes::between(&old, &new);
    let mut changes = changes.runs().peekable();
    let (mut hunks, mut lines, mut shown) = (Vec::new(), Vec::new(), 0);
    while let Some([removed, added]) = changes.next() {
        lines.extend(marked(Change::Kept, &old[removed.start.saturating_sub(context).max(shown)..removed.start]));
        lines.extend(marked(Change::Removed, &old[removed.clone()]));
        lines.extend(marked(Change::Added, &new[added]));

        let next = changes.peek().map(|[removed, _]| removed.start);
        shown = removed.end.saturating_add(context).min(next.unwrap_or(old.len()));
        lines.extend(marked(Change::Kept, &old[removed.end..shown]));
        if next.is_none_or(|next| next - shown > context) {
            hunks.push(Hunk { title: title.to_owned(), lines: std::mem::take(&mut lines) });
        }
    }
    hunks
}
