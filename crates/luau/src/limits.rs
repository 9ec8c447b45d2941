//! The named limits. `docs/limits.md` lists them.

/// How many findings the verifier keeps for one rule.
pub(crate) const MAX_FINDINGS_PER_RULE: usize = 1000;

/// The size of the table that the verifier keeps for one function, at two bytes an entry.
pub(crate) const MAX_BLOCKS_TIMES_REGISTERS: usize = 1 << 28;

/// How much code the verifier follows, in one chunk, to name the causes of its findings. Later ones go without.
pub(crate) const MAX_CAUSE_SEARCH_WORDS: usize = 1 << 22;

/// The most instructions that converting one chunk may add.
pub(crate) const MAX_ADDED_INSTRUCTIONS: usize = 1 << 24;

/// How much of a name or a string is quoted in a message or an annotation.
pub(crate) const MAX_QUOTED_BYTES: usize = 80;

/// How much of the compile error in a version 0 chunk is shown.
pub(crate) const MAX_ERROR_CHARS: usize = 500;
