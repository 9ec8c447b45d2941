//! What the compiler tells the host.

use std::fmt;

/// Something that the compiler did. It displays as one line.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Event {
    /// What was done.
    pub action: Action,
    /// To which function or loop, such as `loop at main.lua:12`.
    pub place: String,
    /// Why; or for compiled code, its size and what it assumes.
    pub detail: String,
}

/// What the compiler did with a function or a loop.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Action {
    /// It has machine code now.
    Compiled,
    /// Its machine code was thrown away.
    Discarded,
    /// It is left to the interpreter for good.
    Refused,
}

impl fmt::Display for Event {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let action = match self.action {
            Action::Compiled => "compiled",
            Action::Discarded => "discarded",
            Action::Refused => "refused",
        };
        write!(f, "{action} {}: {}", self.place, self.detail)
    }
}
