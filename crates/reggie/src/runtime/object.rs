//! The objects other than strings and tables: functions, cells, userdata and threads.

use std::any::Any;
use std::cell::{Cell, OnceCell, RefCell, UnsafeCell};
use std::rc::Rc;

use super::{Builtin, Entry, Gc, Hook, Liveness, Op, Result, Slot, Stack, Str, Table, Value};
use crate::model::{Capture, Module};
use crate::native::Call;

/// A loaded function: fused code, and what is known about it.
#[repr(C)]
pub struct Proto {
    pub code: Box<[Op]>,
    /// Machine code for a call, once there is some.
    pub entry: Cell<Option<Entry>>,
    /// Calls left until the accelerator is asked.
    pub heat: Cell<i32>,
    /// The code uses no slot from this one on.
    pub frame_size: Slot,
    pub parameters: u8,
    pub vararg: bool,
    /// Whether it was translated literally, so that its `GetItem` ops read argument registers.
    pub(crate) is_literal: bool,
    /// With this many arguments or more, a call has only to push a frame of at most [`Proto::MAX_DIRECT_FRAME`] slots.
    /// It is 255 if that is never so.
    pub direct_arguments: u8,
    /// The source line of each op, or 0.
    pub lines: Box<[u32]>,
    pub locals: Box<[LocalName]>,
    pub captures: Box<[Capture]>,
    pub upvalue_names: Box<[Gc<Str>]>,
    pub source: Gc<Str>,
    pub first_line: u32,
    pub last_line: u32,
    pub(crate) origin: Rc<Origin>,
    /// Its index in the module that it came from.
    pub(crate) index: usize,
    pub(crate) liveness: OnceCell<Option<Liveness>>,
}

/// A local variable's slot over a range of ops.
pub struct LocalName {
    pub name: Gc<Str>,
    pub slot: Slot,
    pub start: u32,
    pub end: u32,
}

/// What a chunk was loaded from. Source text is far smaller than its module, which `string.dump` compiles again.
pub(crate) struct Origin {
    pub(crate) text: Box<[u8]>,
    pub(crate) module: OnceCell<Module>,
}

impl Proto {
    pub const MAX_DIRECT_FRAME: Slot = 48;

    /// The index of the op that `pc` points to.
    #[inline]
    pub fn index_of(&self, pc: *const Op) -> usize {
        (pc as usize - self.code.as_ptr() as usize) / size_of::<Op>()
    }

    /// The variables in scope at an op, in the order of their declaration.
    pub fn locals_at(&self, index: usize) -> impl Iterator<Item = &LocalName> {
        self.locals.iter().filter(move |local| (local.start..local.end).contains(&(index as u32)))
    }

    /// Which slots matter at each op, unless the function is too large to tell.
    pub fn liveness(&self) -> Option<&Liveness> {
        self.liveness.get_or_init(|| Liveness::of(self)).as_ref()
    }

    pub(crate) fn owned_bytes(&self) -> usize {
        let text = if self.index == 0 { self.origin.text.len() } else { 0 };
        size_of_val(&*self.code) + size_of_val(&*self.lines) + size_of_val(&*self.locals) + text
    }
}

/// A Lua function. Its upvalues follow.
#[repr(C)]
pub struct Closure {
    pub proto: Gc<Proto>,
    pub environment: Cell<Gc<Table>>,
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

/// The code of a native function.
pub type NativeFn = for<'a, 'b> fn(&'b mut Call<'a>) -> Result<usize>;

/// A function written in Rust. Its upvalues follow.
#[repr(C)]
pub struct Native {
    pub function: NativeFn,
    pub environment: Cell<Gc<Table>>,
    pub builtin: Builtin,
    pub(super) upvalue_count: u8,
}

impl Gc<Native> {
    #[inline(always)]
    pub fn upvalues(&self) -> &[Cell<Value>] {
        // SAFETY: a native is allocated with that many upvalues.
        unsafe { self.trailing(self.upvalue_count.into()) }
    }
}

/// A value of the host's.
pub struct Userdata {
    pub(crate) metatable: Cell<Option<Gc<Table>>>,
    pub(crate) environment: Cell<Gc<Table>>,
    pub(super) finalized: Cell<bool>,
    pub(super) bytes: usize,
    pub(crate) data: RefCell<Box<dyn Any>>,
}

/// A coroutine, or the main thread.
pub struct Thread {
    /// Empty while the thread runs, when the machine holds its stack.
    pub(super) stack: UnsafeCell<Stack>,
    pub(crate) status: Cell<Status>,
    pub(crate) globals: Cell<Gc<Table>>,
    pub(crate) hook: Cell<Hook>,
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
