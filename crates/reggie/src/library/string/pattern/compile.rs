//! Reading a pattern's text into items.

use super::set::ByteSet;
use super::{CaptureKind, Item, Pattern};
use crate::limits::MAX_CAPTURES;

/// What was read and the text after it, or Lua's message for the mistake.
type Parsed<'a, T> = Result<(T, &'a [u8]), &'static str>;

impl Pattern {
    /// Compiles `text`, which ends at its first zero byte.
    pub(crate) fn compile(text: &[u8]) -> Self {
        let text = crate::text::c_string(text);
        let anchored = text.starts_with(b"^");
        let mut pattern = Self { items: Vec::new(), captures: Vec::new(), anchored, first: None };
        let mut rest = &text[usize::from(anchored)..];
        while !rest.is_empty() {
            let (item, after) = pattern.item(rest).unwrap_or_else(|message| (Item::Mistake(message), &[]));
            pattern.items.push(item);
            rest = after;
        }
        pattern.drop_useless_choices();
        if !anchored && let Some(Item::One(set)) = first_consumer(&pattern.items) {
            pattern.first = Some(*set);
        }
        pattern
    }

    fn item<'a>(&mut self, text: &'a [u8]) -> Parsed<'a, Item> {
        Ok(match text {
            [b'(', b')', rest @ ..] => (self.open(CaptureKind::Position)?, rest),
            [b'(', rest @ ..] => (self.open(CaptureKind::Unfinished)?, rest),
            [b')', rest @ ..] => (self.close()?, rest),
            [b'$'] => (Item::End, &[]),
            [b'%', b'b', open, close, rest @ ..] => (Item::Balanced(*open, *close), rest),
            [b'%', b'b', ..] => return Err("unbalanced pattern"),
            [b'%', b'f', b'[', rest @ ..] => bracketed(rest).map(|(set, rest)| (Item::Frontier(set), rest))?,
            [b'%', b'f', ..] => return Err("missing '[' after '%f' in pattern"),
            [b'%', digit @ b'0'..=b'9', rest @ ..] => (self.again(digit.wrapping_sub(b'1'))?, rest),
            _ => match single(text)? {
                (set, [b'?', rest @ ..]) => (Item::Optional(set), rest),
                (set, [b'*', rest @ ..]) => (Item::Longest(set), rest),
                (set, [b'-', rest @ ..]) => (Item::Shortest(set), rest),
                (set, [b'+', rest @ ..]) => {
                    self.items.push(Item::One(set));
                    (Item::Longest(set), rest)
                }
                (set, rest) => (Item::One(set), rest),
            },
        })
    }

    fn open(&mut self, kind: CaptureKind) -> Result<Item, &'static str> {
        if self.captures.len() == MAX_CAPTURES {
            return Err("too many captures");
        }
        self.captures.push(kind);
        Ok(Item::Open(self.captures.len() as u8 - 1))
    }

    fn close(&mut self) -> Result<Item, &'static str> {
        let index = self.captures.iter().rposition(|&kind| kind == CaptureKind::Unfinished);
        let index = index.ok_or("invalid pattern capture")?;
        self.captures[index] = CaptureKind::Text;
        Ok(Item::Close(index as u8))
    }

    fn again(&self, index: u8) -> Result<Item, &'static str> {
        match self.captures.get(usize::from(index)) {
            Some(CaptureKind::Text) => Ok(Item::Again(index)),
            Some(CaptureKind::Position) => Ok(Item::One(ByteSet::NONE)),
            _ => Err("invalid capture index"),
        }
    }

    fn drop_useless_choices(&mut self) {
        for index in 0..self.items.len() {
            let Item::Longest(set) = self.items[index] else { continue };
            let shorter_may_help = match first_consumer(&self.items[index + 1..]) {
                None | Some(Item::End) => false,
                Some(Item::One(next)) => set.overlaps(next),
                Some(_) => true,
            };
            if !shorter_may_help {
                self.items[index] = Item::All(set);
            }
        }
    }
}

/// The first item that looks at the text.
fn first_consumer(items: &[Item]) -> Option<&Item> {
    items.iter().find(|item| !matches!(item, Item::Open(_) | Item::Close(_)))
}

/// Reads what matches one byte.
fn single(text: &[u8]) -> Parsed<'_, ByteSet> {
    match text {
        [] | [b'%'] => Err("malformed pattern (ends with '%')"),
        [b'%', letter, rest @ ..] => Ok((ByteSet::escaped(*letter), rest)),
        [b'[', rest @ ..] => bracketed(rest),
        [b'.', rest @ ..] => Ok((ByteSet::ANY, rest)),
        [byte, rest @ ..] => Ok((ByteSet::of(*byte), rest)),
    }
}

/// Reads a set, from after its `[`.
fn bracketed(text: &[u8]) -> Parsed<'_, ByteSet> {
    let negated = text.starts_with(b"^");
    let text = &text[usize::from(negated)..];
    // The first member may be a `]`.
    let mut length = 0;
    while length == 0 || text.get(length) != Some(&b']') {
        length += 1 + usize::from(*text.get(length).ok_or("malformed pattern (missing ']')")? == b'%');
    }
    let (mut set, mut members) = (ByteSet::NONE, &text[..length]);
    loop {
        (set, members) = match members {
            [] => return Ok((if negated { set.complement() } else { set }, &text[length + 1..])),
            // A range took the first half of a `%%`, so the other half escapes the bracket.
            [b'%'] => (set.union(ByteSet::of(b']')), &[][..]),
            [b'%', letter, rest @ ..] => (set.union(ByteSet::escaped(*letter)), rest),
            [first, b'-', last, rest @ ..] => (set.with_range(*first, *last), rest),
            [byte, rest @ ..] => (set.union(ByteSet::of(*byte)), rest),
        };
    }
}
