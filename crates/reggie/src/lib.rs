//! Reggie, a typed-register virtual machine for Lua 5.1.
//!
//! A [`Lua`] is a VM, and [`Context`] lists what a host can do with one. A [`Chunk`] is bytecode, which [`compile()`]
//! makes of Lua source, and [`assemble`] of Reggie assembly.
//!
//! ```
//! let mut lua = lasm_reggie::Lua::sandbox();
//! let double = lua.create_function(|_, number: f64| Ok(number * 2.0))?;
//! lua.set_global("double", double)?;
//! assert_eq!(lua.eval::<i32>("return double(21)")?, 42);
//! # Ok::<(), lasm_reggie::Error>(())
//! ```

mod api;
mod compile;
#[cfg(test)]
mod conformance;
mod dump;
mod flow;
mod instructions;
#[doc(hidden)]
pub mod internals;
mod library;
mod limits;
mod load;
mod mnemonic;
mod model;
mod native;
mod number;
mod rasm;
mod runtime;
mod source;
mod text;
mod verify;

pub use api::{
    AssembleOptions, Chunk, Context, Error, ErrorKind, FromValue, FromValues, Function, IntoValues, Lua, Options,
    Result, Table, Thread, Userdata, Value, assemble, compile, compile_file, disassemble, read, write,
};
pub use instructions::Opcode;
pub use lasm_base::{Diagnostic, Diagnostics, InstructionPlace, Location, Note, Severity, Span, TextPlace};
pub use library::Library;

#[cfg(doctest)]
#[doc = include_str!("../../../docs/reggie/embedding.md")]
struct EmbeddingPage;
