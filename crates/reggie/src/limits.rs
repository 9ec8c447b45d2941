//! The named limits of the compiler, the loader and the machine.

/// How many argument registers of each type are spelled `R`; the rest are `ExtR`.
pub const NOMINAL_REGISTERS: u16 = 16;

/// Local registers of one type in a function, and argument registers that its instructions can name.
pub const MAX_REGISTERS: u16 = 4096;

/// Local variables in scope at once, as in Lua 5.1.
pub const MAX_LOCAL_VARIABLES: usize = 200;

/// Upvalues of one function, as in Lua 5.1.
pub const MAX_UPVALUES: usize = 60;

/// Nesting of blocks and expressions in source text, as in Lua 5.1.
pub const MAX_SYNTAX_LEVELS: usize = 200;

/// Instructions in one function.
pub const MAX_INSTRUCTIONS: usize = 1 << 27;

/// The greatest value of VC: arguments or results in one call.
pub const MAX_VALUE_COUNT: usize = u16::MAX as usize;

/// Values that a native function may hold on the stack, as in Lua 5.1.
pub const MAX_NATIVE_VALUES: usize = 8000;

/// Calls in progress in one coroutine, as in Lua 5.1.
pub const MAX_CALL_DEPTH: usize = 20_000;

/// Values on the stack of one coroutine.
pub const MAX_STACK_SLOTS: usize = 1 << 23;

/// Nested calls from native code, metamethods and resumptions, as in Lua 5.1.
pub const MAX_NATIVE_DEPTH: u32 = 200;

/// Bytes of the host's stack that nested calls may take. Rust's threads have 2 MiB unless told otherwise.
pub const MAX_HOST_STACK_BYTES: usize = 1 << 20;

/// Tables that one lookup or assignment follows through `__index` or `__newindex`, as in Lua 5.1.
pub const MAX_METATABLE_CHAIN: usize = 100;

/// Bytes in one string.
pub const MAX_STRING_BYTES: usize = i32::MAX as usize;

/// Entries in the array part of a table, and in its hash part.
pub const MAX_TABLE_ENTRIES: usize = 1 << 28;

/// Captures in one pattern, as in Lua 5.1.
pub const MAX_CAPTURES: usize = 32;
