//! The errors, warnings and places that every part of the lasm toolkit reports in. The other crates re-export what they
//! use of it.
//!
//! ```
//! use lasm_base::{Diagnostic, Source, Span};
//!
//! let source = Source::new("a.lasm", "NOP;\nLAODN R0, 1;\n");
//! let error = Diagnostic::error("unknown instruction").at(source.place(Span::new(5, 10)));
//! assert_eq!(error.to_string(), "a.lasm:2:1: error: unknown instruction");
//! ```

mod bytes;
mod diagnostic;
mod highlight;
mod limits;
mod source;
mod suggest;
mod text;

pub use bytes::ReadError;
pub use diagnostic::{Diagnostic, Diagnostics, InstructionPlace, Location, Note, Severity};
pub use highlight::Highlight;
pub use source::{Source, Span, TextPlace};

/// What the toolkit's parsers share: decoding of source files, suggestions, and checked reading of binaries. It is no
/// promise, and any release may change it.
#[doc(hidden)]
pub mod internals {
    pub use crate::bytes::ByteReader;
    pub use crate::limits::{MAX_DIAGNOSTICS, MAX_SOURCE_BYTES};
    pub use crate::suggest::{closest, plain_spelling};
    pub use crate::text::{
        Encoding, UNDECODABLE, UNDECODABLE_MESSAGE, decode_characters, decode_text, unify_line_ends,
    };
}
