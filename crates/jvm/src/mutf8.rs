//! The JVM's modified UTF-8: NUL takes two bytes, and a character above U+FFFF is two three-byte surrogates.

use std::borrow::Cow;

use crate::limits::MAX_QUOTED_CHARACTERS;

/// Encodes `text`, borrowing it where both encodings agree.
pub(crate) fn encode(text: &str) -> Cow<'_, [u8]> {
    if text.bytes().all(|byte| byte != 0 && byte < 0xF0) {
        return Cow::Borrowed(text.as_bytes());
    }
    let mut bytes = Vec::with_capacity(text.len() + 2);
    text.encode_utf16().for_each(|unit| push_unit(&mut bytes, unit));
    Cow::Owned(bytes)
}

/// Appends one UTF-16 code unit.
pub(crate) fn push_unit(bytes: &mut Vec<u8>, unit: u16) {
    let tail = |shift: u32| 0x80 | (unit >> shift) as u8 & 0x3F;
    match unit {
        1..0x80 => bytes.push(unit as u8),
        0 | 0x80..0x800 => bytes.extend([0xC0 | (unit >> 6) as u8, tail(0)]),
        _ => bytes.extend([0xE0 | (unit >> 12) as u8, tail(6), tail(0)]),
    }
}

/// The UTF-16 code units of `bytes`, with `None` for each byte that is not part of the one right encoding of a unit.
pub(crate) fn units(mut bytes: &[u8]) -> impl Iterator<Item = Option<u16>> {
    let bits = |byte: u8, mask: u8, shift: u32| u16::from(byte & mask) << shift;
    std::iter::from_fn(move || {
        let (unit, length) = match *bytes {
            [] => return None,
            [only @ 1..0x80, ..] => (Some(u16::from(only)), 1),
            [0xC0, 0x80, ..] => (Some(0), 2),
            [high @ 0xC2..0xE0, low @ 0x80..0xC0, ..] => (Some(bits(high, 0x1F, 6) | bits(low, 0x3F, 0)), 2),
            [0xE0, ..0xA0, ..] => (None, 1),
            [high @ 0xE0..0xF0, middle @ 0x80..0xC0, low @ 0x80..0xC0, ..] => {
                (Some(bits(high, 0x0F, 12) | bits(middle, 0x3F, 6) | bits(low, 0x3F, 0)), 3)
            }
            _ => (None, 1),
        };
        bytes = &bytes[length..];
        Some(unit)
    })
}

/// The text of `bytes`, unless they are damaged or hold half a surrogate pair.
pub(crate) fn decode(bytes: &[u8]) -> Option<String> {
    if bytes.is_ascii() && !bytes.contains(&0) {
        return String::from_utf8(bytes.to_vec()).ok();
    }
    String::from_utf16(&units(bytes).collect::<Option<Vec<_>>>()?).ok()
}

/// The text of `bytes`, with U+FFFD for what cannot be decoded.
pub(crate) fn decode_lossy(bytes: &[u8]) -> String {
    decode(bytes).unwrap_or_else(|| String::from_utf8_lossy(bytes).into_owned())
}

/// A name for a message: short, and without control characters.
pub(crate) fn show(bytes: &[u8]) -> String {
    let text = decode_lossy(&bytes[..bytes.len().min(MAX_QUOTED_CHARACTERS * 6)]);
    let mut characters = text.chars().map(|character| if character.is_control() { '\u{FFFD}' } else { character });
    let shown: String = characters.by_ref().take(MAX_QUOTED_CHARACTERS).collect();
    if characters.next().is_some() { shown + "..." } else { shown }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_unit_comes_back() {
        let mut bytes = Vec::new();
        (0..=u16::MAX).for_each(|unit| push_unit(&mut bytes, unit));
        assert!(units(&bytes).eq((0..=u16::MAX).map(Some)));
    }

    #[test]
    fn other_spellings_are_not_decoded() {
        for bytes in [&b"\0"[..], b"\xC1\x81", b"\xC0\x81", b"\xE0\x80\x80", b"\xE2\x82", "😀".as_bytes(), b"\x80"] {
            assert_eq!(units(bytes).next(), Some(None), "{bytes:?}");
        }
    }
}
