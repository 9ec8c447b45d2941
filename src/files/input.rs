//! One input, read whole.

use std::borrow::Cow;
use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use lasm_base::{Diagnostic, Diagnostics, Encoding};

use super::{Kind, reason};
use crate::limits::MAX_INPUT_BYTES;

/// A file, an archive's entry or standard input, of a kind that the command takes.
#[derive(Debug)]
pub(crate) struct Input {
    /// What messages call it.
    pub(crate) name: String,
    /// Where it is, if it is a file.
    pub(crate) path: Option<PathBuf>,
    pub(crate) kind: Kind,
    pub(crate) bytes: Vec<u8>,
}

impl Input {
    /// Reads the file at `path`, or standard input for `-`.
    pub(crate) fn read(path: &Path, takes: &[Kind]) -> Result<Self, Diagnostics> {
        Self::new(path, Self::read_bytes(path)?, takes)
    }

    pub(crate) fn read_bytes(path: &Path) -> Result<Vec<u8>, Diagnostics> {
        let bytes = if path == "-" { read_to_limit(io::stdin(), 0) } else { read_file(path) };
        bytes.map_err(|error| Diagnostic::error(format!("cannot read the file: {}", reason(&error))).into())
    }

    /// The input whose `bytes` came from `path`.
    pub(crate) fn new(path: &Path, mut bytes: Vec<u8>, takes: &[Kind]) -> Result<Self, Diagnostics> {
        let kind = Kind::of(path, &bytes, takes);
        if kind == Kind::JvmAssembly {
            unify_line_ends(&mut bytes);
        }
        Self { name: Self::name_of(path), path: (path != "-").then(|| path.to_owned()), kind, bytes }.among(takes)
    }

    /// The input whose `bytes` came from the `entry` of an archive, and that messages call `name`.
    pub(crate) fn of_entry(entry: &str, name: String, bytes: Vec<u8>, takes: &[Kind]) -> Result<Self, Diagnostics> {
        Ok(Self { name, path: None, ..Self::new(Path::new(entry), bytes, takes)? })
    }

    /// What messages call the input that the command line gives as `path`.
    pub(crate) fn name_of(path: &Path) -> String {
        if path == "-" { "<stdin>".to_owned() } else { path.display().to_string() }
    }

    /// This input, if its kind is one that the command `takes`.
    fn among(self, takes: &[Kind]) -> Result<Self, Diagnostics> {
        if takes.contains(&self.kind) {
            return Ok(self);
        }
        let taken: Vec<_> = takes.iter().map(|kind| kind.description()).collect();
        let message = format!("this is {}, but the command takes {}", self.kind.description(), taken.join(" or "));
        Err(Diagnostic::error(message).into())
    }

    /// The input as text with LF line ends, however it was saved.
    pub(crate) fn text(&self) -> Result<Cow<'_, str>, Diagnostics> {
        // Decoding would end a line at each CR that `unify_line_ends` has kept.
        if self.kind == Kind::JvmAssembly
            && self.bytes.contains(&b'\r')
            && let (Encoding::Utf8, mark) = Encoding::detect(&self.bytes)
            && let Ok(text) = str::from_utf8(&self.bytes[mark..])
        {
            return Ok(text.into());
        }
        lasm_base::decode_text(&self.bytes).map_err(|error| (*error).into())
    }
}

/// Makes every line of UTF-8 end in LF, in place. Decoding would do so in a copy, and one file can hold a whole jar.
///
/// Where LF ends the lines, a lone CR stays, since Krakatau takes one in a string or a comment.
fn unify_line_ends(bytes: &mut Vec<u8>) {
    if Encoding::detect(bytes).0 != Encoding::Utf8 || !bytes.contains(&b'\r') {
        return;
    }
    let has_line_feeds = bytes.trim_ascii_end().contains(&b'\n');
    let mut kept = 0;
    for index in 0..bytes.len() {
        bytes[kept] = match bytes[index..] {
            [b'\r', b'\n', ..] => continue,
            [b'\r', ..] if !has_line_feeds => b'\n',
            _ => bytes[index],
        };
        kept += 1;
    }
    bytes.truncate(kept);
}

/// The signature of a regular file. If it cannot be read, reading the whole will say why.
pub(crate) fn first_bytes(path: &Path) -> [u8; 4] {
    let mut bytes = [0; 4];
    let _ = File::open(path).and_then(|mut file| file.read_exact(&mut bytes));
    bytes
}

/// Reads a file of at most [`MAX_INPUT_BYTES`].
pub(crate) fn read_file(path: &Path) -> io::Result<Vec<u8>> {
    let file = File::open(path)?;
    let metadata = file.metadata()?;
    read_to_limit(file, if metadata.is_file() { metadata.len() } else { 0 })
}

fn read_to_limit(reader: impl Read, expected: u64) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    if expected <= MAX_INPUT_BYTES {
        bytes.try_reserve_exact(expected as usize)?;
        if reader.take(MAX_INPUT_BYTES + 1).read_to_end(&mut bytes)? as u64 <= MAX_INPUT_BYTES {
            return Ok(bytes);
        }
    }
    Err(io::Error::other(format!("it is larger than the limit of {} GiB", MAX_INPUT_BYTES >> 30)))
}
