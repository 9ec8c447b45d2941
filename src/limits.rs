//! The program's bounds on files and archives. docs/limits.md lists them.

/// The largest file that is read whole.
pub(crate) const MAX_INPUT_BYTES: u64 = 2 << 30;

/// The largest archive entry that is read whole. Resources are streamed, and may be larger.
pub(crate) const MAX_ENTRY_BYTES: u64 = 64 << 20;

/// An archive's entries may add up to this many times its own size, plus [`FREE_EXPANSION_BYTES`].
pub(crate) const MAX_EXPANSION_RATIO: u64 = 100;

/// What any archive may expand to, however small it is.
pub(crate) const FREE_EXPANSION_BYTES: u64 = 256 << 20;
