//! Modules as bytes, for `string.dump`.
//!
//! After the magic and the version come the fields of the model in their order. Numbers are LEB128, a list is its
//! length and then its items, and an instruction has the fields that its row of the table gives it.

mod read;
mod write;

pub(crate) use self::read::read;
pub(crate) use self::write::write;

/// Its first byte is how Lua tells a binary chunk from source text.
const MAGIC: &[u8] = b"\x1BReggie";

/// Changes whenever the format, or the numbering or meaning of instructions, does. New opcodes go at the end of the
/// table, and `tests/dumps` has a dump of each version that must still load.
const VERSION: u8 = 1;
