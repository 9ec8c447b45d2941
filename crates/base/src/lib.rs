//! What every part of the lasm toolkit shares: places in text, diagnostics, decoding of source files, and checked
//! reading of binaries.

mod bytes;
mod diagnostic;
mod highlight;
mod source;
mod suggest;
mod text;

pub use bytes::{ByteReader, ReadError};
pub use diagnostic::{Diagnostic, Diagnostics, InstructionPlace, Location, MAX_DIAGNOSTICS, Note, Severity};
pub use highlight::Highlight;
pub use source::{MAX_SOURCE_BYTES, Source, Span, TextPlace};
pub use suggest::{closest, plain_spelling};
pub use text::{Encoding, UNDECODABLE, UNDECODABLE_MESSAGE, decode_text};
