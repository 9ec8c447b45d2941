//! Lua patterns: compiled to a list of items, which are matched by backtracking on a stack of our own.

mod compile;
mod set;

use std::ops::Range;

use smallvec::SmallVec;

use self::set::ByteSet;

/// How much work is done between two payments.
const STEPS_PER_PAYMENT: usize = 4096;

/// Is told of the steps that a search has taken, and says whether it may go on.
type Pay<'a> = &'a dyn Fn(usize) -> bool;

/// A compiled pattern.
#[derive(Debug)]
pub(super) struct Pattern {
    items: Vec<Item>,
    captures: Vec<CaptureKind>,
    anchored: bool,
    /// The bytes that a match can start with, if it cannot be empty.
    first: Option<ByteSet>,
}

#[derive(Clone, Copy, Debug)]
enum Item {
    One(ByteSet),
    /// `?`
    Optional(ByteSet),
    /// `*`, or the rest of a `+`.
    Longest(ByteSet),
    /// A `*` where giving bytes back cannot help what follows.
    All(ByteSet),
    /// `-`
    Shortest(ByteSet),
    /// `%b`
    Balanced(u8, u8),
    /// `%f`
    Frontier(ByteSet),
    /// `%1` to `%9`
    Again(u8),
    Open(u8),
    Close(u8),
    /// `$`
    End,
    /// A mistake in the pattern, which Lua only reports once a match gets this far.
    Mistake(&'static str),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum CaptureKind {
    Text,
    Position,
    Unfinished,
}

/// What one pair of parentheses caught.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Capture {
    Text(Range<usize>),
    Position(usize),
}

/// Why a search has no answer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Failure {
    Malformed(&'static str),
    /// The caller would not pay for more steps.
    Stopped,
}

/// A repetition that can try another length.
#[derive(Clone, Copy, Debug)]
struct Choice {
    item: usize,
    /// Where the repetition started.
    from: usize,
    /// Where it ends in the current try.
    at: usize,
}

/// The working memory of searches, and the captures of the last one.
#[derive(Debug, Default)]
pub(super) struct Matcher {
    /// At most one choice for each item of the pattern.
    choices: SmallVec<[Choice; 4]>,
    spans: SmallVec<[(usize, usize); 4]>,
    /// The work done since the last payment.
    steps: usize,
}

impl Pattern {
    /// Whether a match can only start where the search does.
    pub(super) fn is_anchored(&self) -> bool {
        self.anchored
    }

    pub(super) fn capture_count(&self) -> usize {
        self.captures.len()
    }
}

impl Matcher {
    /// Finds the first match that starts at or after `from`.
    pub(super) fn find(
        &mut self,
        pattern: &Pattern,
        text: &[u8],
        from: usize,
        pay: Pay<'_>,
    ) -> Result<Option<Range<usize>>, Failure> {
        if self.spans.len() < pattern.captures.len() {
            self.spans.resize(pattern.captures.len(), (0, 0));
        }
        let mut start = from;
        while start <= text.len() {
            if let Some(first) = &pattern.first {
                let Some(skipped) = first.position(&text[start..]) else { break };
                start += skipped;
            }
            if let Some(end) = self.match_at(pattern, text, start, pay)? {
                return Ok(Some(start..end));
            }
            if pattern.anchored {
                break;
            }
            start += 1;
        }
        Ok(None)
    }

    /// Capture `index` of the last match, which was `whole`. A pattern without captures catches the whole match.
    pub(super) fn capture(&self, pattern: &Pattern, index: usize, whole: &Range<usize>) -> Result<Capture, Failure> {
        match pattern.captures.get(index) {
            Some(CaptureKind::Text) => Ok(Capture::Text(self.spans[index].0..self.spans[index].1)),
            Some(CaptureKind::Position) => Ok(Capture::Position(self.spans[index].0)),
            Some(CaptureKind::Unfinished) => Err(Failure::Malformed("unfinished capture")),
            None if index == 0 => Ok(Capture::Text(whole.clone())),
            None => Err(Failure::Malformed("invalid capture index")),
        }
    }

    /// A pattern has no alternatives, so every try sets the same captures and none needs undoing.
    #[inline]
    fn match_at(
        &mut self,
        pattern: &Pattern,
        text: &[u8],
        start: usize,
        pay: Pay<'_>,
    ) -> Result<Option<usize>, Failure> {
        self.choices.clear();
        let (mut next, mut at) = (0, start);
        while let Some(item) = pattern.items.get(next) {
            let rest = &text[at..];
            let taken = match item {
                Item::One(set) => set.starts(rest).then_some(1),
                Item::All(set) => Some(set.run(rest)),
                Item::Optional(set) => Some(self.choose(next, at, set.starts(rest).into())),
                Item::Longest(set) => Some(self.choose(next, at, set.run(rest))),
                Item::Shortest(_) => {
                    self.choices.push(Choice { item: next, from: at, at });
                    Some(0)
                }
                Item::Balanced(open, _) if rest.first() != Some(open) => None,
                Item::Balanced(open, close) => {
                    let length = balanced(&rest[1..], *open, *close);
                    self.steps += length.map_or(rest.len(), |_| 0);
                    length
                }
                Item::Frontier(set) => {
                    let before = text[..at].last().map_or(0, |&byte| byte);
                    (!set.contains(before) && set.contains(rest.first().map_or(0, |&byte| byte))).then_some(0)
                }
                Item::Again(index) => {
                    let (from, to) = self.spans[usize::from(*index)];
                    rest.starts_with(&text[from..to]).then_some(to - from)
                }
                Item::Open(index) => {
                    self.spans[usize::from(*index)].0 = at;
                    Some(0)
                }
                Item::Close(index) => {
                    self.spans[usize::from(*index)].1 = at;
                    Some(0)
                }
                Item::End => rest.is_empty().then_some(0),
                Item::Mistake(message) => return Err(Failure::Malformed(message)),
            };
            (next, at) = match taken {
                Some(length) => {
                    self.steps += length;
                    (next + 1, at + length)
                }
                None => {
                    self.steps += 1;
                    if self.steps >= STEPS_PER_PAYMENT && !pay(std::mem::take(&mut self.steps)) {
                        return Err(Failure::Stopped);
                    }
                    let Some(retry) = self.backtrack(pattern, text) else { return Ok(None) };
                    retry
                }
            };
        }
        Ok(Some(at))
    }

    fn choose(&mut self, item: usize, from: usize, length: usize) -> usize {
        if length > 0 {
            self.choices.push(Choice { item, from, at: from + length });
        }
        length
    }

    /// Moves the latest repetition on to its next length, and returns the item and the position to go on from.
    fn backtrack(&mut self, pattern: &Pattern, text: &[u8]) -> Option<(usize, usize)> {
        loop {
            let choice = self.choices.last_mut()?;
            match &pattern.items[choice.item] {
                Item::Shortest(set) if set.starts(&text[choice.at..]) => choice.at += 1,
                Item::Optional(_) | Item::Longest(_) if choice.at > choice.from => choice.at -= 1,
                _ => {
                    self.choices.pop();
                    continue;
                }
            }
            return Some((choice.item + 1, choice.at));
        }
    }
}

/// The length, with both brackets, of the balanced text that goes on with `inside`.
fn balanced(inside: &[u8], open: u8, close: u8) -> Option<usize> {
    let mut depth = 1usize;
    let end = inside.iter().position(|&byte| {
        if byte == close {
            depth -= 1;
        } else if byte == open {
            depth += 1;
        }
        depth == 0
    })?;
    Some(end + 2)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn find_unpaid(pattern: &str, text: &str) -> Result<Option<Range<usize>>, Failure> {
        Matcher::default().find(&Pattern::compile(pattern.as_bytes()), text.as_bytes(), 0, &|_| false)
    }

    #[test]
    fn a_long_pattern_needs_no_host_stack() {
        assert_eq!(find_unpaid(&"a?".repeat(300_000), &"a".repeat(300_000)), Ok(Some(0..300_000)));
    }

    #[test]
    fn endless_backtracking_can_be_stopped() {
        assert_eq!(find_unpaid(&format!("{}b", "a-".repeat(30)), &"a".repeat(100)), Err(Failure::Stopped));
    }
}
