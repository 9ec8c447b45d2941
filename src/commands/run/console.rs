//! A running program's standard output. Lines are gathered for speed, and another thread sends them on.

use std::io::{self, BufWriter, IsTerminal, Stdout, Write};
use std::sync::{Mutex, PoisonError};

pub(super) struct Console {
    state: Mutex<State>,
    is_immediate: bool,
}

struct State {
    writer: BufWriter<Stdout>,
    /// The first failure, after which nothing is written.
    status: io::Result<()>,
}

impl Console {
    /// With `is_immediate`, as on a terminal, no line is held back.
    pub(super) fn new(is_immediate: bool) -> Self {
        let state = State { writer: BufWriter::with_capacity(1 << 16, io::stdout()), status: Ok(()) };
        Self { state: Mutex::new(state), is_immediate: is_immediate || io::stdout().is_terminal() }
    }

    pub(super) fn print(&self, line: &[u8]) -> io::Result<()> {
        let mut state = self.state.lock().unwrap_or_else(PoisonError::into_inner);
        state.attempt(|writer| writer.write_all(line));
        if self.is_immediate {
            state.attempt(Write::flush);
        }
        state.status.as_ref().map_err(|error| error.kind().into()).copied()
    }

    /// Sends on what is held back, unless the program is itself in the middle of writing.
    pub(super) fn try_flush(&self) {
        if let Ok(mut state) = self.state.try_lock() {
            state.attempt(Write::flush);
        }
    }

    /// Sends on the rest, and returns the first failure.
    pub(super) fn finish(&self) -> io::Result<()> {
        let mut state = self.state.lock().unwrap_or_else(PoisonError::into_inner);
        state.attempt(Write::flush);
        std::mem::replace(&mut state.status, Ok(()))
    }
}

impl State {
    fn attempt(&mut self, write: impl FnOnce(&mut BufWriter<Stdout>) -> io::Result<()>) {
        if self.status.is_ok() {
            self.status = write(&mut self.writer);
        }
    }
}
