//! The compiler and virtual machine of Luau 0.745, built from source with the crate. Building it takes a C++
//! compiler.
//!
//! ```
//! use lasm_luau_vm::{CompileOptions, RunOptions, compile, run};
//!
//! let chunk = compile("hello.luau", "print('hello', ...)", &CompileOptions::default())?;
//! let mut options = RunOptions::default();
//! options.arguments.push(b"world".to_vec());
//! let mut printed = Vec::new();
//! run("hello.luau", &chunk, &options, &mut printed)?;
//! assert_eq!(printed, b"hello\tworld\n");
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod admit;
mod compile;
#[allow(unsafe_code)]
mod ffi;
mod host;
mod run;

pub use compile::{CompileOptions, compile};
pub use host::{Frame, Host, Step, Value};
pub use lasm_base::{Diagnostic, Diagnostics, InstructionPlace, Location, Note, Severity, Span, TextPlace};
pub use run::{Cause, RunError, RunOptions, run};

/// What the `lasm` program needs. It is no promise, and changes with any release.
#[doc(hidden)]
pub mod internals {
    pub use crate::admit::OLDEST_VERSION;
    pub use crate::ffi::exit_on_crash;
}
