//! Reggie, a typed-register virtual machine for Lua 5.1.

mod number;

pub use number::{parse_number, write_number};
