//! What the host can choose.

use std::fmt;

use crate::report::Event;

/// How the compiler behaves.
#[non_exhaustive]
pub struct Options {
    /// How many calls of a function, or passes through a loop, make it worth compiling. With 0 everything is compiled
    /// the first time that it runs, which is slow and meant for testing.
    pub threshold: u32,
    /// Is told what the compiler does.
    pub report: Option<Listener>,
}

/// What [`Options::report`] holds.
pub type Listener = Box<dyn Fn(&Event)>;

impl Default for Options {
    fn default() -> Self {
        Self { threshold: 8000, report: None }
    }
}

impl fmt::Debug for Options {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Options").field("threshold", &self.threshold).finish_non_exhaustive()
    }
}
