//! The bounds that keep assembling quick and small, whatever the source says. `docs/limits.md` lists them.

/// How deep expressions and blocks may nest.
pub(crate) const MAX_NESTING: usize = 200;
/// How deep values may nest. It is above the parser's limit, because one definition may lead into another.
pub(crate) const MAX_VALUE_DEPTH: usize = 2 * MAX_NESTING;
/// How deep macro calls may nest.
pub(crate) const MAX_MACRO_DEPTH: usize = 10_000;
/// How many files may be included.
pub(crate) const MAX_INCLUDES: usize = 10_000;
/// How long all the files of a program may be together: as far as a span can count.
pub(crate) const MAX_PROGRAM_BYTES: usize = u32::MAX as usize;
/// The longest string that `..` may make.
pub(crate) const MAX_STRING_BYTES: usize = 64 << 20;
/// How far a pinned slot may lie beyond the number of statements in the source.
pub(crate) const MAX_EMPTY_SLOTS: usize = 1 << 20;
/// How much work macros and loops may do, beyond what reading the source once takes. A fuzzer gets less, or it would
/// spend its time in endless loops.
#[allow(unexpected_cfgs)]
pub(crate) const MAX_STEPS: u64 = if cfg!(fuzzing) { 500_000 } else { 150_000_000 };

/// How many mistakes get a suggestion, since looking for a similar name takes a pass over all names.
pub(crate) const MAX_SUGGESTIONS: usize = 100;
/// How many macro calls are shown from each end of a long chain.
pub(crate) const MAX_CALLS_SHOWN: usize = 3;
/// How much of an unexpected token is quoted.
pub(crate) const MAX_QUOTED_TOKEN_BYTES: usize = 30;
/// The longest name that is read as a letter and a number. That is done each time that a loop binds it.
pub(crate) const MAX_NUMBERED_BYTES: usize = 64;
/// Once a line is this long, the formatter keeps every break in its statement. Comments are aligned with the longest
/// line among their neighbours, so joining without end could make the output grow with the square of the input.
pub(crate) const MAX_JOINED_LINE_BYTES: usize = 1000;

/// How much of a declaration or an expression a hover quotes.
pub(crate) const MAX_HOVER_CODE_BYTES: usize = 400;
/// How many different values a hover shows.
pub(crate) const MAX_HOVER_VALUES: usize = 8;
/// How many evaluations it looks at for them, so that watching a long loop does not slow it down.
pub(crate) const MAX_HOVER_LOOKS: usize = 1000;
/// How much of a string, and about how much of a table, it spells out.
pub(crate) const MAX_HOVER_VALUE_BYTES: usize = 120;
/// How much of a heading an outline shows after the name.
pub(crate) const MAX_DETAIL_BYTES: usize = 80;

/// What things cost in steps. A statement or an expression costs 1; the rest is priced by its time and memory.
pub(crate) mod cost {
    /// What each statement and expression of the source adds to the allowance: enough for its dearest use.
    pub(crate) const ALLOWANCE: u64 = 100;
    pub(crate) const INSTRUCTION: u64 = 20;
    pub(crate) const MACRO_CALL: u64 = 8;
    pub(crate) const ROUND: u64 = 3;
    /// A label, a `const`, a range, or an item of a table, vector or import.
    pub(crate) const ITEM: u64 = 8;
    /// A key, value or name of a constant, each time that it is used, or a part of a joined string.
    pub(crate) const PART: u64 = 3;
    pub(crate) const NEW_CONSTANT: u64 = 60;
    pub(crate) const NEW_STRING: u64 = 40;
    pub(crate) const EMPTY_SLOT: u64 = 12;
    pub(crate) const EMPTY_FUNCTION: u64 = 200;
    pub(crate) const DIAGNOSTIC: u64 = 200;
    /// How many statements are looked through for labels for one step.
    pub(crate) const STATEMENTS_SCANNED: u64 = 4;
    /// How many bytes of a string are made for one step.
    pub(crate) const BYTES_MADE: usize = 2;
    /// How many bytes of a string are compared or hashed for one step.
    pub(crate) const BYTES_READ: usize = 8;
}
