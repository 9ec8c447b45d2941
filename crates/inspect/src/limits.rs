//! The bounds on what is drawn and compared. docs/limits.md lists them.

use std::fmt;

/// The most blocks of one function in an SVG picture.
pub(crate) const MAX_SVG_BLOCKS: usize = 5_000;

/// The most edges of one function in an SVG picture.
pub(crate) const MAX_SVG_EDGES: usize = 20_000;

/// The most characters of one instruction in a graph. The rest is left out.
pub(crate) const MAX_INSTRUCTION_CHARACTERS: usize = 500;

/// The most characters of a name in a heading or a caption. The rest is left out.
pub(crate) const MAX_SHOWN_CHARACTERS: usize = 300;

/// The longest name by which a graph can be asked for. Thousands of functions may share one long text.
pub(crate) const MAX_NAME_BYTES: usize = 1_000;

/// The most text that one chunk is compared as: this much, and [`OUTLINE_BYTES_PER_BYTE`] more for each byte of its
/// code and strings. Functions that share a long string each spell it.
pub(crate) const FREE_OUTLINE_BYTES: usize = 64 << 20;
pub(crate) const OUTLINE_BYTES_PER_BYTE: usize = 128;

/// The most lines of each side among which the fewest changes are sought at once. A longer function is compared in
/// parts, which may show more changes than there need be.
pub(crate) const MAX_ALIGNED_LINES: usize = 8192;

/// Something is past a limit. It displays as a sentence that names the limit.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct TooLarge(pub(crate) String);

impl fmt::Display for TooLarge {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

impl std::error::Error for TooLarge {}
