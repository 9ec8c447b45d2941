//! The bounds that hold for every kind of input. docs/limits.md lists them.

/// The largest source text that a [`Span`](crate::Span) can address with room to spare.
pub const MAX_SOURCE_BYTES: usize = 1 << 31;

/// How many errors, and how many warnings, are kept for one input. The rest are only counted.
pub const MAX_DIAGNOSTICS: usize = 1000;

/// How much of a long line is quoted on each side of a place, in bytes.
pub(crate) const EXCERPT_MARGIN: usize = 200;

/// Longer names get no suggestion, which keeps each comparison cheap.
pub(crate) const MAX_NAME_BYTES: usize = 64;

/// How much of an instruction's disassembly a diagnostic quotes.
pub(crate) const MAX_TEXT_BYTES: usize = 120;
