//! How a call ends early.

/// Why a call ended early. An error's value is in the machine.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Throw {
    Error,
    /// Memory has run out. No handler is called.
    Memory,
    /// The running coroutine has yielded.
    Yield,
}

pub type Result<T> = std::result::Result<T, Throw>;
