//! Running a chunk.

use std::fmt;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use crate::admit::admit;
use crate::ffi::{self, Outcome};
use crate::host::{Frame, Host};

/// How a program is run.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct RunOptions {
    /// The strings that the main function gets as `...`.
    pub arguments: Vec<Vec<u8>>,
    /// Verifies each chunk and module, and converts those of versions 1 and 2. On by default.
    ///
    /// Without it the VM trusts every chunk, and an unsound one corrupts the process. Turn it off only for what Luau's
    /// compiler has made or the verifier has passed. Native code trusts more than is verified.
    pub verify: bool,
    /// Makes the libraries read-only and gives each chunk its own globals, as the `luau` program does. Fast calls and
    /// cached imports work only so.
    pub sandbox: bool,
    /// Compiles every function to machine code.
    pub native: bool,
    /// Prints what the main function returns.
    pub print_results: bool,
    /// Calls [`Host::step`] before each instruction.
    pub trace: bool,
    /// The most bytes that the VM may hold.
    pub max_memory: Option<usize>,
    /// Setting this stops the program at its next call, return or loop. A loop made of `JUMP`s is never stopped.
    pub stop: Option<Arc<AtomicBool>>,
}

impl Default for RunOptions {
    fn default() -> Self {
        Self {
            arguments: Vec::new(),
            verify: true,
            sandbox: true,
            native: false,
            print_results: false,
            trace: false,
            max_memory: None,
            stop: None,
        }
    }
}

/// Why a program did not finish.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Cause {
    /// It raised an error.
    Error,
    /// Its chunk was refused, or the VM cannot make machine code for this processor.
    NotLoaded,
    /// It passed [`RunOptions::max_memory`], or the system had no more.
    OutOfMemory,
    /// [`RunOptions::stop`] was set, or [`Host::print`] failed.
    Stopped,
}

/// How and where a program ended.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct RunError {
    /// The kind of ending.
    pub cause: Cause,
    /// The error value as text. The VM starts its own with the chunk's name and the line.
    pub message: String,
    /// The call stack, innermost first. `None` stands for the middle of a very deep one.
    pub traceback: Vec<Option<Frame>>,
}

/// Runs `chunk`, which errors will call `name`, in a new VM.
pub fn run(name: &str, chunk: &[u8], options: &RunOptions, host: &mut dyn Host) -> Result<(), RunError> {
    let refused = |message| RunError { cause: Cause::NotLoaded, message, traceback: Vec::new() };
    let admitted = options.verify.then(|| admit(chunk)).transpose().map_err(refused)?;
    let settings = ffi::Settings {
        verify: options.verify,
        arguments: &options.arguments,
        max_memory: options.max_memory.unwrap_or(usize::MAX),
        sandbox: options.sandbox,
        native: options.native,
        print_results: options.print_results,
        trace: options.trace,
        stop: options.stop.as_deref(),
    };
    let ending = ffi::run(name, admitted.as_deref().unwrap_or(chunk), &settings, host);
    let (cause, fallback) = match ending.outcome {
        Outcome::Finished => return Ok(()),
        Outcome::Failed => (Cause::Error, "the program raised an error that cannot be shown"),
        Outcome::NotLoaded => (Cause::NotLoaded, "the chunk does not load"),
        Outcome::NoNativeCode => (Cause::NotLoaded, "Luau cannot make machine code for this processor"),
        Outcome::OutOfMemory => (Cause::OutOfMemory, "not enough memory"),
        Outcome::Stopped => (Cause::Stopped, "the program was stopped"),
    };
    Err(RunError { cause, message: ending.message.unwrap_or_else(|| fallback.to_owned()), traceback: ending.traceback })
}

impl fmt::Display for RunError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}

impl std::error::Error for RunError {}
