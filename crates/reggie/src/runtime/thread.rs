//! Threads: a stack, and what else each coroutine has for itself.

use std::cell::{Cell, UnsafeCell};

use super::value::tag;
use super::{Gc, Object, Stack, Table, Value};

/// A coroutine, or the main thread.
pub(crate) struct Thread {
    /// Empty while the thread runs, when the machine holds its stack.
    pub(super) stack: UnsafeCell<Stack>,
    pub(crate) status: Cell<Status>,
    pub(crate) globals: Cell<Gc<Table>>,
    pub(crate) hook: Cell<Hook>,
}

impl Object for Thread {
    const TAG: u64 = tag::THREAD;
}

impl Thread {
    pub(super) fn new(stack: Stack, status: Status, globals: Gc<Table>) -> Self {
        let hook = Cell::new(Hook::NONE);
        Self { stack: UnsafeCell::new(stack), status: Cell::new(status), globals: Cell::new(globals), hook }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Status {
    /// Not started, or stopped in a yield.
    Suspended,
    Running,
    /// Waiting for a coroutine that it resumed.
    Normal,
    Dead,
}

/// A thread's hook, and the events that it wants.
#[derive(Clone, Copy)]
pub(crate) struct Hook {
    pub(crate) function: Value,
    pub(crate) calls: bool,
    pub(crate) returns: bool,
    pub(crate) lines: bool,
    /// The number of ops between count events, or zero.
    pub(crate) count: u32,
    pub(crate) countdown: u32,
}

impl Hook {
    pub(crate) const NONE: Self =
        Self { function: Value::NIL, calls: false, returns: false, lines: false, count: 0, countdown: 0 };

    #[inline(always)]
    pub(super) fn is_set(&self) -> bool {
        self.calls | self.returns | self.lines | (self.count > 0)
    }
}
