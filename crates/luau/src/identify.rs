//! Saying what a file is when it is not a chunk that can be read.

use lasm_base::ReadError;
use lasm_base::internals::Encoding;

use crate::limits::MAX_ERROR_CHARS;

const SIGNATURES: &[(&[u8], &str)] = &[
    (b"\xCA\xFE\xBA\xBE", "a JVM class file"),
    (b"PK\x03\x04", "a zip archive"),
    (b"\x1F\x8B", "gzip data; unpack it first"),
    (b"\x28\xB5\x2F\xFD", "Zstandard data; unpack it first"),
    (b"\x7FELF", "an ELF program"),
    (b"\0asm", "a WebAssembly module"),
    (b"<roblox", "a Roblox model or place"),
];

const SAVE_AS_BYTES: &str =
    "have the compiler write the file itself, or redirect its output in a shell that keeps bytes";

/// A better error than `error` where the whole file is of another kind, or was mangled as text.
/// `reads` tells whether some bytes are a chunk.
#[cold]
pub(crate) fn explain(bytes: &[u8], error: ReadError, reads: impl Fn(&[u8]) -> bool) -> ReadError {
    other_format(bytes).or_else(|| mangling(bytes, reads)).map_or(error, |reason| ReadError::new(0, reason))
}

fn other_format(bytes: &[u8]) -> Option<String> {
    let is_not = |what: &str| Some(format!("this is not Luau bytecode, but {what}"));
    if let Some((_, what)) = SIGNATURES.iter().find(|(signature, _)| bytes.starts_with(signature)) {
        return is_not(what);
    }
    match bytes {
        [] => Some("the file is empty".to_owned()),
        [0x1B, b'L', b'u', b'a', version, ..] => is_not(&format!("a PUC Lua {}.{} chunk", version >> 4, version & 15)),
        [0x1B, b'L', b'J', 1, ..] => is_not("a LuaJIT 2.0 chunk"),
        [0x1B, b'L', b'J', 2, ..] => is_not("a LuaJIT 2.1 chunk"),
        [0x1B, b'L', b'J', version, ..] => is_not(&format!("a LuaJIT chunk of format {version}")),
        [0, error @ ..] if is_text(error) => {
            let error: String = String::from_utf8_lossy(error).chars().take(MAX_ERROR_CHARS).collect();
            let error = error.strip_prefix(':').map_or_else(|| error.clone(), |rest| format!("line {rest}"));
            Some(format!("this is a version 0 chunk, which holds a compile error instead of code: {error}"))
        }
        _ if is_text(bytes) && bytes.len() > 1 => is_not("text"),
        _ => None,
    }
}

fn mangling(bytes: &[u8], reads: impl Fn(&[u8]) -> bool) -> Option<String> {
    let saved =
        |how: &str| Some(format!("this is a Luau chunk that was saved as {how}, which damages it; {SAVE_AS_BYTES}"));
    let is_version = |byte: &u8| (1..b' ').contains(byte);
    match (Encoding::detect(bytes), bytes) {
        ((Encoding::Utf16Le, 2), [_, _, first, 0, ..]) | ((Encoding::Utf16Be, 2), [_, _, 0, first, ..])
            if is_version(first) =>
        {
            saved("UTF-16 text, as by `>` in PowerShell")
        }
        ((Encoding::Utf16Le | Encoding::Utf16Be, 2), _) => {
            Some("this is not Luau bytecode, but UTF-16 text".to_owned())
        }
        (_, [first, 0, 1..=3, 0, _, 0, ..] | [0, first, 0, 1..=3, 0, ..]) if is_version(first) => saved("UTF-16 text"),
        ((Encoding::Utf8, 3), [_, _, _, first, ..]) if is_version(first) => saved("UTF-8 text"),
        (_, [first, ..]) if is_version(first) && str::from_utf8(bytes).is_ok_and(|text| text.contains('\u{FFFD}')) => {
            saved("UTF-8 text")
        }
        _ => without_carriage_returns(bytes)
            .filter(|mended| reads(mended))
            .and_then(|_| saved("text with CRLF line ends")),
    }
}

/// `bytes` as they were before each LF became CRLF, if every one did.
fn without_carriage_returns(bytes: &[u8]) -> Option<Vec<u8>> {
    let mut mended = Vec::new();
    for line in bytes.split_inclusive(|&byte| byte == b'\n') {
        match line {
            [start @ .., b'\r', b'\n'] => mended.extend(start.iter().chain(b"\n")),
            [.., b'\n'] => return None,
            last => mended.extend(last),
        }
    }
    (mended.len() < bytes.len()).then_some(mended)
}

fn is_text(bytes: &[u8]) -> bool {
    !bytes.is_empty() && bytes.iter().all(|byte| !byte.is_ascii_control() || byte.is_ascii_whitespace())
}
