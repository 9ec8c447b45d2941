//! Reggie, a typed-register virtual machine for Lua 5.1.
//!
#![doc = include_str!("../../../docs/reggie/embedding.md")]

mod api;
mod compile;
#[cfg(test)]
mod conformance;
mod dump;
pub mod instructions;
mod library;
pub mod limits;
mod load;
#[doc(hidden)]
pub mod model;
mod native;
mod number;
mod rasm;
#[doc(hidden)]
pub mod runtime;
mod verify;

pub use api::{
    Chunk, Context, Error, ErrorKind, FromValue, FromValues, Function, IntoValues, Lua, Options, Result, Table, Thread,
    Userdata, Value,
};
pub use library::Library;
