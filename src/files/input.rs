//! One input, read whole.

use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use lasm_base::{Diagnostic, Diagnostics};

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
    pub(crate) fn new(path: &Path, bytes: Vec<u8>, takes: &[Kind]) -> Result<Self, Diagnostics> {
        let kind = Kind::of(path, &bytes, takes);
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
