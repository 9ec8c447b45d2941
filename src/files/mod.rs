//! Single files: telling what one is, reading it, and writing it whole or not at all. Archives too.

mod destination;
mod draft;
mod identity;
mod input;
mod kind;
mod zip_read;
mod zip_write;

use std::io;

pub(crate) use destination::{Destination, is_standard_output};
pub(crate) use identity::FileId;
pub(crate) use input::{Input, first_bytes, read_file};
pub(crate) use kind::Kind;
pub(crate) use zip_read::{Archive, Entry};
pub(crate) use zip_write::ZipWriter;

/// The system's words for `error`, as the end of a message: lower case, and without the error number.
pub(crate) fn reason(error: &io::Error) -> String {
    let mut text = error.to_string();
    if error.raw_os_error().is_some() {
        text.truncate(text.rfind(" (os error").unwrap_or(text.len()));
        text.get_mut(..1).map(str::make_ascii_lowercase);
    }
    text
}
