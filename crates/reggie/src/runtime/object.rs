//! The plainest objects: closures, their cells, and userdata.

use std::any::Any;
use std::cell::{Cell, RefCell};

use super::value::tag;
use super::{Gc, Object, Proto, Str, Table, Value};

/// A Lua function. Its upvalues follow.
#[repr(C)]
pub struct Closure {
    pub proto: Gc<Proto>,
    pub environment: Cell<Gc<Table>>,
}

impl Object for Closure {
    const TAG: u64 = tag::CLOSURE;
}

impl Gc<Closure> {
    #[inline(always)]
    pub fn upvalues(&self) -> &[Gc<Upvalue>] {
        // SAFETY: a closure is allocated with an upvalue for each capture.
        unsafe { self.trailing(self.proto.captures.len()) }
    }
}

/// A cell: a local variable that closures share.
#[repr(C)]
pub struct Upvalue {
    pub value: Cell<Value>,
    /// Whether compiled code depends on the value.
    pub watched: Cell<bool>,
    /// Whether the value is known to change, so that no code should depend on it.
    pub volatile: Cell<bool>,
}

impl Object for Upvalue {
    const TAG: u64 = tag::CELL;
}

/// A value of the host's.
pub struct Userdata {
    pub(crate) metatable: Cell<Option<Gc<Table>>>,
    pub(crate) environment: Cell<Gc<Table>>,
    pub(super) finalized: Cell<bool>,
    pub(super) bytes: usize,
    pub(crate) data: RefCell<Box<dyn Any>>,
}

impl Object for Userdata {
    const TAG: u64 = tag::USERDATA;
}

impl Userdata {
    /// Whether there is a finalizer that has not been claimed before.
    pub(super) fn claim_finalizer(&self, name: Gc<Str>) -> bool {
        self.metatable.get().is_some_and(|metatable| !metatable.field(name).is_nil()) && !self.finalized.replace(true)
    }
}
