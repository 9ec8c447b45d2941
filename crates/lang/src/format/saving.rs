//! Giving formatted text the form in which its file was saved.

use lasm_base::internals::{Encoding, UNDECODABLE};

/// Encodes `text`, which differs only in white space from what `original` decodes to. All its lines get the line end
/// of the original's first.
pub(super) fn save_like(original: &[u8], text: String) -> Vec<u8> {
    let (encoding, mark) = Encoding::detect(original);
    let (mark, body) = original.split_at(mark);
    let mut saved = match encoding {
        Encoding::Utf16Le => utf16(body, text, u16::from_le_bytes, u16::to_le_bytes),
        Encoding::Utf16Be => utf16(body, text, u16::from_be_bytes, u16::to_be_bytes),
        _ => restore_undecodable(body, with_line_ends(text, body.iter().map(|&byte| byte.into()))),
    };
    saved.splice(..0, mark.iter().copied());
    saved
}

fn utf16(original: &[u8], text: String, read: fn([u8; 2]) -> u16, write: fn(u16) -> [u8; 2]) -> Vec<u8> {
    let units = original.as_chunks().0.iter().map(|&unit| read(unit));
    with_line_ends(text, units).encode_utf16().flat_map(write).collect()
}

fn with_line_ends(text: String, mut original: impl Iterator<Item = u16>) -> String {
    const LF: u16 = b'\n' as u16;
    const CR: u16 = b'\r' as u16;
    match (original.find(|&unit| unit == LF || unit == CR), original.next()) {
        (Some(CR), Some(LF)) => text.replace('\n', "\r\n"),
        (Some(CR), _) => text.replace('\n', "\r"),
        _ => text,
    }
}

/// Puts back the bytes of a legacy code page, which are all still there as marks, and in their order.
fn restore_undecodable(original: &[u8], text: String) -> Vec<u8> {
    if str::from_utf8(original).is_ok() {
        return text.into_bytes();
    }
    let mut marked = original.utf8_chunks().flat_map(|chunk| {
        let genuine = chunk.valid().matches(UNDECODABLE).map(str::as_bytes);
        genuine.chain(Some(chunk.invalid()).filter(|invalid| !invalid.is_empty()))
    });
    text.split(UNDECODABLE)
        .flat_map(|piece| [piece.as_bytes(), marked.next().unwrap_or_default()])
        .flatten()
        .copied()
        .collect()
}
