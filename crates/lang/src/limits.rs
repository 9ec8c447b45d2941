//! The bounds that keep assembling quick and small, whatever the source says.

/// How deep expressions, blocks and constants may nest.
pub(crate) const MAX_NESTING: usize = 200;
/// How deep macro calls may nest.
pub(crate) const MAX_MACRO_DEPTH: usize = 10_000;
/// How many files may be included.
pub(crate) const MAX_INCLUDES: usize = 10_000;
/// The longest string that `..` may make.
pub(crate) const MAX_STRING_BYTES: usize = 64 << 20;
/// How far a pinned slot may lie beyond the number of statements in the source.
pub(crate) const MAX_EMPTY_SLOTS: usize = 1 << 20;
/// How much work macros and loops may do, beyond what reading the source once takes. A fuzzer gets less, or it would
/// spend its time in endless loops.
#[allow(unexpected_cfgs)]
pub(crate) const MAX_STEPS: u64 = if cfg!(fuzzing) { 500_000 } else { 150_000_000 };

/// What things cost in steps. A statement or an expression costs 1; the rest is priced by its time and memory.
pub(crate) mod cost {
    /// What each statement and expression of the source adds to the allowance: enough for its dearest use.
    pub(crate) const ALLOWANCE: u64 = 100;
    pub(crate) const INSTRUCTION: u64 = 20;
    pub(crate) const MACRO_CALL: u64 = 8;
    pub(crate) const ROUND: u64 = 3;
    /// A label, a `const`, a range, or an item of a table, vector or import.
    pub(crate) const ITEM: u64 = 8;
    /// A key, value or name of a constant, each time that it is used.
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
