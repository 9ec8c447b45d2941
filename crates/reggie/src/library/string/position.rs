//! Positions in strings, as Lua counts them.

/// A position counted from 1, or from the end if negative, as one counted from 1. It is 0 before the start.
#[inline]
pub(super) fn absolute(position: i64, length: usize) -> usize {
    let position = if position < 0 { position + 1 + length as i64 } else { position };
    usize::try_from(position.max(0)).unwrap_or(usize::MAX)
}

/// The bytes from `first` to `last`, both counted from 1, as far as there are any.
#[inline]
pub(super) fn slice(text: &[u8], first: usize, last: usize) -> &[u8] {
    text.get(first.saturating_sub(1)..last.min(text.len())).unwrap_or_default()
}
