//! What kind of place `--out` names.

use std::path::Path;

use crate::files::{Kind, is_standard_output};

/// Besides those of inputs, the extensions that make `--out` one file even for many inputs.
const TEXT_EXTENSIONS: [&str; 5] = ["txt", "json", "svg", "dot", "gv"];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Layout {
    /// Text goes to standard output, and a binary beside its input.
    Default,
    /// All outputs are joined.
    Stream,
    Folder,
    Archive,
    /// A new path with no telling extension, for one input: a folder for classes, and a file for anything else.
    Undecided,
}

impl Layout {
    pub(super) fn of(out: Option<&Path>, has_many: bool) -> Self {
        match out {
            None => Self::Default,
            Some(out) if is_folder(out) => Self::Folder,
            Some(out) if Kind::by_extension(out) == Some(Kind::Archive) => Self::Archive,
            Some(out) if is_standard_output(out) || out.exists() || has_file_extension(out) => Self::Stream,
            Some(_) if has_many => Self::Folder,
            Some(_) => Self::Undecided,
        }
    }
}

fn is_folder(out: &Path) -> bool {
    out != "-" && (out.is_dir() || out.to_string_lossy().ends_with(std::path::is_separator))
}

fn has_file_extension(out: &Path) -> bool {
    let is_text = |extension: &std::ffi::OsStr| TEXT_EXTENSIONS.iter().any(|text| extension.eq_ignore_ascii_case(text));
    Kind::by_extension(out).is_some() || out.extension().is_some_and(is_text)
}
