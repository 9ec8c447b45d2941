//! Bytes as Lua 5.1's C code sees them: where a string ends, what a blank is, and how messages name a chunk.

/// The room for a chunk's name in a message.
const CHUNK_ID_BYTES: usize = 60;

/// What C sees of a string: the bytes before the first zero.
#[inline]
pub(crate) fn c_string(bytes: &[u8]) -> &[u8] {
    &bytes[..bytes.iter().position(|&byte| byte == 0).unwrap_or(bytes.len())]
}

/// C's `isspace`, which unlike Rust's includes the vertical tab.
#[inline]
pub(crate) fn is_space(byte: u8) -> bool {
    matches!(byte, b' ' | b'\t'..=b'\r')
}

/// A chunk's name as messages show it.
pub fn chunk_id(name: &[u8]) -> Vec<u8> {
    chunk_id_within(name, CHUNK_ID_BYTES)
}

/// A chunk's name, shortened to `room` bytes as Lua 5.1 does.
pub(crate) fn chunk_id_within(name: &[u8], room: usize) -> Vec<u8> {
    match c_string(name) {
        [b'=', name @ ..] => name[..name.len().min(room - 1)].to_vec(),
        [b'@', path @ ..] if path.len() > room - 8 => [b"...", &path[path.len() - (room - 8)..]].concat(),
        [b'@', path @ ..] => path.to_vec(),
        source => {
            let line = source.iter().position(|byte| b"\n\r".contains(byte)).unwrap_or(source.len());
            let shown = &source[..line.min(room - 17)];
            [&b"[string \""[..], shown, if shown.len() < source.len() { b"...\"]" } else { b"\"]" }].concat()
        }
    }
}
