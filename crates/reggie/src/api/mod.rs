//! The embedding API, which is the specification's foreign function interface.

mod chunk;
mod context;
mod convert;
mod error;
mod function;
mod lua;
mod table;
mod value;

pub use self::chunk::{AssembleOptions, Chunk, assemble, compile, compile_file, disassemble, read, write};
pub use self::context::Context;
pub use self::convert::{FromValue, FromValues, IntoValues};
pub use self::error::{Error, ErrorKind, Result};
pub use self::lua::{Lua, Options};
pub use self::value::{Function, Table, Thread, Userdata, Value};
