//! Turning the bytes of a source file, however it was saved, into text.

use std::borrow::Cow;

use crate::diagnostic::{Diagnostic, Diagnostics};
use crate::limits::MAX_SOURCE_BYTES;

/// Stands in decoded text for bytes that are not UTF-8. A lexer skips it in comments, and elsewhere reports
/// [`UNDECODABLE_MESSAGE`]. Unicode reserves this code point for such private marks.
pub const UNDECODABLE: char = '\u{FDD0}';

/// What to say about [`UNDECODABLE`] outside a comment.
pub const UNDECODABLE_MESSAGE: &str =
    "this text is not valid UTF-8; the file seems to be in a legacy code page, so save it as UTF-8";

/// How a text file is encoded.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Encoding {
    /// UTF-8, or a code page that agrees with it on ASCII.
    Utf8,
    /// UTF-16 with the low byte first, as Windows writes it.
    Utf16Le,
    /// UTF-16 with the high byte first.
    Utf16Be,
}

impl Encoding {
    /// The encoding of `bytes`, and the length of their byte order mark. Without a mark, UTF-16 shows in the zero
    /// halves of its first characters.
    pub fn detect(bytes: &[u8]) -> (Self, usize) {
        match bytes {
            [0xEF, 0xBB, 0xBF, ..] => (Self::Utf8, 3),
            [0xFF, 0xFE, ..] => (Self::Utf16Le, 2),
            [0xFE, 0xFF, ..] => (Self::Utf16Be, 2),
            [9..=126, 0, 9..=126, 0, ..] => (Self::Utf16Le, 0),
            [0, 9..=126, 0, 9..=126, ..] => (Self::Utf16Be, 0),
            _ => (Self::Utf8, 0),
        }
    }
}

/// Decodes UTF-8 or UTF-16, drops a byte order mark, and makes every line end LF. Clean UTF-8 is not copied.
///
/// ```
/// assert_eq!(lasm_base::internals::decode_text(b"\xFF\xFEa\0\r\0\n\0").unwrap(), "a\n");
/// ```
pub fn decode_text(bytes: &[u8]) -> Result<Cow<'_, str>, Diagnostics> {
    decode_characters(bytes).map(unify_line_ends)
}

/// As [`decode_text`], but line ends stay as they are. The text is borrowed if it was valid UTF-8.
pub fn decode_characters(bytes: &[u8]) -> Result<Cow<'_, str>, Diagnostics> {
    let refuse = |message: String| Err(Diagnostic::error(message).into());
    if bytes.starts_with(&[0xFF, 0xFE, 0, 0]) || bytes.starts_with(&[0, 0, 0xFE, 0xFF]) {
        return refuse("the file is in UTF-32; save it as UTF-8".to_owned());
    }
    let (encoding, mark) = Encoding::detect(bytes);
    let body = &bytes[mark..];
    let decoded = match encoding {
        Encoding::Utf8 => Some(mark_undecodable(body)),
        Encoding::Utf16Le => encoding_rs::UTF_16LE.decode_without_bom_handling_and_without_replacement(body),
        Encoding::Utf16Be => encoding_rs::UTF_16BE.decode_without_bom_handling_and_without_replacement(body),
    };
    match decoded {
        None => refuse("the file starts as UTF-16 but is not valid UTF-16; save it as UTF-8".to_owned()),
        Some(text) if text.starts_with("\x1B[") => {
            refuse("the file has a terminal's colour codes; write it again without colour".to_owned())
        }
        Some(text) if text.len() > MAX_SOURCE_BYTES => {
            refuse(format!("the text is longer than the limit of {MAX_SOURCE_BYTES} bytes"))
        }
        Some(text) => Ok(text),
    }
}

/// Makes every CRLF and CR an LF.
pub fn unify_line_ends(text: Cow<'_, str>) -> Cow<'_, str> {
    match memchr::memchr(b'\r', text.as_bytes()) {
        Some(_) => Cow::Owned(text.replace("\r\n", "\n").replace('\r', "\n")),
        None => text,
    }
}

fn mark_undecodable(bytes: &[u8]) -> Cow<'_, str> {
    encoding_rs::UTF_8.decode_without_bom_handling_and_without_replacement(bytes).unwrap_or_else(|| {
        let mut text = String::with_capacity(bytes.len());
        for chunk in bytes.utf8_chunks() {
            text.push_str(chunk.valid());
            text.extend(chunk.invalid().first().map(|_| UNDECODABLE));
        }
        Cow::Owned(text)
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_way_of_saving_gives_the_same_text() {
        let clean = "-- é\nNOP;\n";
        let units = |text: &str, order: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(order).collect::<Vec<_>>();
        for saved in [clean.to_owned(), clean.replace('\n', "\r\n"), clean.replace('\n', "\r")] {
            for text in [format!("\u{FEFF}{saved}"), saved] {
                for bytes in [units(&text, u16::to_le_bytes), units(&text, u16::to_be_bytes), text.into_bytes()] {
                    assert_eq!(decode_text(&bytes).unwrap(), clean);
                }
            }
        }
    }

    #[test]
    fn code_page_bytes_are_marked() {
        assert_eq!(decode_text(b"caf\xE9!").unwrap(), format!("caf{UNDECODABLE}!"));
    }

    #[test]
    fn broken_utf16_is_named() {
        assert!(decode_text(b"\xFF\xFEa\0b").unwrap_err()[0].message.contains("UTF-16"));
    }
}
