//! The named limits of the compiler, the loader and the machine.

/// How many argument registers of each type are spelled `R`; the rest are `ExtR`.
pub(crate) const NOMINAL_REGISTERS: u16 = 16;

/// Local registers of one type in a function, and argument registers that its instructions can name.
pub(crate) const MAX_REGISTERS: u16 = 4096;

/// Local variables in scope at once, as in Lua 5.1.
pub(crate) const MAX_LOCAL_VARIABLES: usize = 200;

/// Upvalues of one function, as in Lua 5.1.
pub(crate) const MAX_UPVALUES: usize = 60;

/// Nesting of blocks and expressions in source text, as in Lua 5.1.
pub(crate) const MAX_SYNTAX_LEVELS: usize = 200;

/// Instructions in one function.
pub(crate) const MAX_INSTRUCTIONS: usize = 1 << 27;

/// The greatest value of VC: arguments or results in one call.
pub(crate) const MAX_VALUE_COUNT: usize = u16::MAX as usize;

/// Values that a native function may hold on the stack, as in Lua 5.1.
pub(crate) const MAX_NATIVE_VALUES: usize = 8000;

/// Calls in progress in one coroutine, as in Lua 5.1.
pub(crate) const MAX_CALL_DEPTH: usize = 20_000;

/// Values on the stack of one coroutine.
pub(crate) const MAX_STACK_SLOTS: usize = 1 << 23;

/// Nested calls from native code, metamethods and resumptions, as in Lua 5.1.
pub(crate) const MAX_NATIVE_DEPTH: u32 = 200;

/// Bytes of the host's stack that nested calls may take. Rust's threads have 2 MiB unless told otherwise.
pub(crate) const MAX_HOST_STACK_BYTES: usize = 1 << 20;

/// Tables that one lookup or assignment follows through `__index` or `__newindex`, as in Lua 5.1.
pub(crate) const MAX_METATABLE_CHAIN: usize = 100;

/// Bytes in one string.
pub(crate) const MAX_STRING_BYTES: usize = i32::MAX as usize;

/// Entries in the array part of a table, and in its hash part.
pub(crate) const MAX_TABLE_ENTRIES: usize = 1 << 28;

/// Captures in one pattern, as in Lua 5.1.
pub(crate) const MAX_CAPTURES: usize = 32;

/// Parameters of a signature, and its results.
pub(crate) const MAX_SIGNATURE_TYPES: usize = u8::MAX as usize;

/// The steps that the search for unset registers may take in one module. Functions past them go unsearched, which is
/// safe. A step is an instruction, or eight registers at a label or a jump.
pub(crate) const FLOW_STEPS: usize = 1 << 22;

/// What each instruction of the module adds to [`FLOW_STEPS`].
pub(crate) const FLOW_STEPS_PER_INSTRUCTION: usize = 32;

/// Bytes that `read "*n"` takes: more than a numeral needs to name any double exactly.
pub(crate) const MAX_NUMERAL_BYTES: usize = 2000;

/// A long traceback shows the levels before this one, as in Lua 5.1.
pub(crate) const TRACEBACK_HEAD: usize = 12;

/// How many of the outermost levels it shows too.
pub(crate) const TRACEBACK_TAIL: usize = 10;
