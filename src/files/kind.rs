//! What a file is. A binary is known by its content; a text by its extension, or failing that by its look.

use std::path::Path;

use lasm_base::internals::Encoding;

/// How much of a text is looked at to guess its language.
const SAMPLE_BYTES: usize = 1 << 16;

/// The kinds of file that commands take.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    Lasm,
    LuauSource,
    /// Also any binary that is of no other kind, since a chunk has no signature. Reading it tells what it is.
    LuauChunk,
    /// JVM assembly in Krakatau's syntax.
    JvmAssembly,
    Class,
    /// Reggie assembly.
    Rasm,
    Archive,
}

const EXTENSIONS: &[(&str, Kind)] = &[
    ("lasm", Kind::Lasm),
    ("luau", Kind::LuauSource),
    ("lua", Kind::LuauSource),
    ("luauc", Kind::LuauChunk),
    ("j", Kind::JvmAssembly),
    ("class", Kind::Class),
    ("rasm", Kind::Rasm),
    ("jar", Kind::Archive),
    ("zip", Kind::Archive),
];

impl Kind {
    /// What the file at `path` with `bytes` in it is. Where both leave it open, it is a kind that the command `takes`.
    pub(crate) fn of(path: &Path, bytes: &[u8], takes: &[Self]) -> Self {
        let named = Self::by_extension(path);
        if let Some(kind) = Self::by_signature(bytes) {
            return kind;
        }
        match named {
            Some(Self::Class | Self::Archive) if starts_as_chunk(bytes) && bytes[0] != 0 => Self::LuauChunk,
            Some(kind @ (Self::Class | Self::Archive)) => kind,
            _ if starts_as_chunk(bytes) => Self::LuauChunk,
            Some(kind) if kind.is_text() => kind,
            // A chunk that is cut off after a version byte of 9 to 13 would pass for an empty program.
            Some(_) if bytes.len() < 2 => Self::LuauChunk,
            _ => Self::by_look(&bytes[..bytes.len().min(SAMPLE_BYTES)], takes),
        }
    }

    /// The kind that the extension of `path` stands for, in any letter case.
    pub(crate) fn by_extension(path: &Path) -> Option<Self> {
        let extension = path.extension()?;
        EXTENSIONS.iter().find(|(known, _)| extension.eq_ignore_ascii_case(known)).map(|&(_, kind)| kind)
    }

    /// The kind of an archive's entry. To the JVM and to Krakatau, `A.CLASS` is only a resource.
    pub(crate) fn of_entry(name: &str) -> Option<Self> {
        Self::by_extension(Path::new(name)).filter(|kind| !kind.is_jvm() || name.ends_with(kind.extension()))
    }

    /// The kind that the first four bytes prove.
    pub(crate) fn by_signature(bytes: &[u8]) -> Option<Self> {
        match bytes {
            [0xCA, 0xFE, 0xBA, 0xBE, ..] => Some(Self::Class),
            [b'P', b'K', 3, 4, ..] | [b'P', b'K', 5, 6, ..] => Some(Self::Archive),
            // A .jmod is a zip behind these four bytes.
            [b'J', b'M', 1, 0, ..] => Some(Self::Archive),
            _ => None,
        }
    }

    fn by_look(sample: &[u8], takes: &[Self]) -> Self {
        if Encoding::detect(sample).0 == Encoding::Utf8 && sample.contains(&0) {
            return Self::LuauChunk;
        }
        let text = lasm_base::internals::decode_text(sample).unwrap_or_default();
        let mut lines = text.lines().map(str::trim).filter(|line| !line.is_empty());
        let is_lasm = |line: &str| line.starts_with("@![") || line.contains(';') && has_instruction(line);
        let guess = match lines.clone().find(|line| !line.starts_with(';')) {
            Some(first) if first.starts_with(".class") || first.starts_with(".version") => Self::JvmAssembly,
            Some(first) if first.starts_with('.') => Self::Rasm,
            _ if lines.any(is_lasm) => Self::Lasm,
            _ => Self::LuauSource,
        };
        let taken = std::iter::once(&guess).chain(takes).find(|kind| kind.is_text() && takes.contains(kind));
        taken.copied().unwrap_or(guess)
    }

    pub(crate) fn is_text(self) -> bool {
        !matches!(self, Self::LuauChunk | Self::Class | Self::Archive)
    }

    pub(crate) fn is_jvm(self) -> bool {
        matches!(self, Self::JvmAssembly | Self::Class)
    }

    /// The usual extension, without its dot.
    pub(crate) fn extension(self) -> &'static str {
        EXTENSIONS.iter().find(|&&(_, kind)| kind == self).map_or("", |(extension, _)| extension)
    }

    /// The kind's name, as it follows "this is".
    pub(crate) fn description(self) -> &'static str {
        match self {
            Self::Lasm => "LASM source",
            Self::LuauSource => "Luau source",
            Self::LuauChunk => "a Luau chunk",
            Self::JvmAssembly => "JVM assembly",
            Self::Class => "a class file",
            Self::Rasm => "Reggie assembly",
            Self::Archive => "an archive",
        }
    }
}

/// Whether `bytes` start with a version byte. Those from 9 to 13 are also white space, but a types version follows
/// them, which is a control character. A shell may have widened it all to UTF-16.
fn starts_as_chunk(bytes: &[u8]) -> bool {
    // Text in UTF-32, or copied with a terminal's colours, also starts with control characters.
    if matches!(bytes, [0xFF, 0xFE, 0, 0, ..] | [0, 0, 0xFE, 0xFF, ..] | [0x1B, b'[', ..]) {
        return false;
    }
    let (encoding, mark) = Encoding::detect(bytes);
    let start = match (encoding, &bytes[mark..]) {
        (Encoding::Utf16Le, &[first, 0, second, 0, ..]) | (Encoding::Utf16Be, &[0, first, 0, second, ..]) => {
            &[first, second][..]
        }
        (Encoding::Utf8, body) => body,
        _ => return false,
    };
    matches!(start, [0..=8 | 14..=31, ..] | [_, 0..=8, ..])
}

/// Whether a word in capitals comes before a register, as in `RETURN R0, 0;`. No line of Luau code has that.
fn has_instruction(line: &str) -> bool {
    let code = line.split(['"', '\'', '-']).next().unwrap_or_default();
    let words = code.split_whitespace();
    words.clone().zip(words.skip(1)).any(|(word, operand)| {
        word.bytes().all(|byte| byte.is_ascii_uppercase())
            && operand.starts_with(|first: char| first.is_ascii_alphabetic())
            && operand.ends_with([',', ';'])
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    const ALL: &[Kind] = &[Kind::Lasm, Kind::LuauSource, Kind::LuauChunk, Kind::JvmAssembly, Kind::Class];

    fn kind(name: &str, bytes: &[u8]) -> Kind {
        Kind::of(Path::new(name), bytes, ALL)
    }

    #[test]
    fn content_wins_over_the_name() {
        assert_eq!(kind("a.luau", b"\x06\x03\x00"), Kind::LuauChunk);
        assert_eq!(kind("a.luauc", b"\xCA\xFE\xBA\xBE"), Kind::Class);
        assert_eq!(kind("a.class", b"\x06\x03\x00"), Kind::LuauChunk);
        assert_eq!(kind("a.luauc", b"return 1"), Kind::LuauSource);
        assert_eq!(kind("a.lasm", b"\xFF\xFE\0\0x\0\0\0"), Kind::Lasm);
        assert_eq!(kind("a.luau", b"\x1B[1mreturn"), Kind::LuauSource);
    }

    #[test]
    fn white_space_is_told_from_a_version_byte() {
        for first in 9..=13 {
            assert_eq!(kind("-", &[first, b'x', b'=', b'1']), Kind::LuauSource);
            assert_eq!(kind("-", &[first, 0, b'x', 0]), Kind::LuauSource);
            assert_eq!(kind("-", &[first, 3, 0, 0]), Kind::LuauChunk);
            assert_eq!(kind("-", &[0xFF, 0xFE, first, 0, 3, 0]), Kind::LuauChunk);
        }
    }

    #[test]
    fn a_text_without_a_name_is_known_by_its_look() {
        assert_eq!(kind("-", b"function main()\n  RETURN R0, 0;\nend"), Kind::Lasm);
        assert_eq!(kind("-", b"print('RETURN R0, 0;');"), Kind::LuauSource);
        assert_eq!(kind("-", b"; hello\n.class public A"), Kind::JvmAssembly);
        assert_eq!(kind("A.J", b""), Kind::JvmAssembly);
        assert_eq!(Kind::of(Path::new("-"), b"what?", &[Kind::Lasm]), Kind::Lasm);
    }
}
