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

    /// What messages call the input that the command line gives as `path`.
    pub(crate) fn name_of(path: &Path) -> String {
        if path == "-" { "<stdin>".to_owned() } else { path.display().to_string() }
    }

    /// This input, if its kind is one that the command `takes`.
    pub(crate) fn among(self, takes: &[Kind]) -> Result<Self, Diagnostics> {
        if takes.contains(&self.kind) {
            return Ok(self);
        }
        let taken: Vec<_> = takes.iter().map(|kind| kind.description()).collect();
        let message = format!("this is {}, but the command takes {}", self.kind.description(), taken.join(" or "));
        Err(Diagnostic::error(message).into())
    }

    /// The input as text with LF line ends, however it was saved.
    pub(crate) fn text(&self) -> Result<Cow<'_, str>, Diagnostics> {
        lasm_base::decode_text(&self.bytes).map_err(|error| (*error).into())
    }
}

/// Makes every line of UTF-8 end in LF, in place. Decoding would do so in a copy, and one file can hold a whole jar.
fn unify_line_ends(bytes: &mut Vec<u8>) {
    if Encoding::detect(bytes).0 == Encoding::Utf8 && bytes.contains(&b'\r') {
        let mut last = 0;
        bytes.retain_mut(|byte| {
            let pair = [std::mem::replace(&mut last, *byte), *byte];
            if *byte == b'\r' {
                *byte = b'\n';
            }
            pair != *b"\r\n"
        });
    }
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
