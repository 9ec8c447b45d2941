//! The compiler and virtual machine of Luau 0.745, built from source with the crate.
//!
//! ```
//! use lasm_luau_vm::{CompileOptions, RunOptions, compile, run};
//!
//! let chunk = compile("hello.luau", "print('hello', ...)", &CompileOptions::default()).unwrap();
//! let mut options = RunOptions::default();
//! options.arguments.push(b"world".to_vec());
//! let mut printed = Vec::new();
//! run("hello.luau", &chunk, &options, &mut printed).unwrap();
//! assert_eq!(printed, b"hello\tworld\n");
//! ```

mod compile;
#[allow(unsafe_code)]
mod ffi;
mod host;
mod run;

pub use compile::{CompileOptions, compile};
pub use host::{Frame, Host, Step, Value};
pub use run::{Cause, RunError, RunOptions, exit_on_crash, run};
