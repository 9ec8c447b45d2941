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

/// The most text that one chunk is compared as. Functions that share a long string each spell it.
pub(crate) const MAX_OUTLINE_BYTES: usize = 1 << 30;

/// Something is past a limit. It displays as a sentence that names the limit.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct TooLarge(pub(crate) String);

impl fmt::Display for TooLarge {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

impl std::error::Error for TooLarge {}
