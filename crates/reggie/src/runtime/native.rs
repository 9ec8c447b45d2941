//! Functions written in Rust, and what the machine gives one that it calls.

use std::cell::Cell;
use std::marker::PhantomData;

use super::value::tag;
use super::{Builtin, Gc, Machine, Object, Result, Table, Value};

/// The code of a native function.
pub(crate) type NativeFn = for<'a, 'b> fn(&'b mut Call<'a>) -> Result<usize>;

/// A function written in Rust. Its upvalues follow.
#[repr(C)]
pub struct Native {
    pub(crate) function: NativeFn,
    pub(crate) environment: Cell<Gc<Table>>,
    pub builtin: Builtin,
    pub(super) upvalue_count: u8,
}

impl Object for Native {
    const TAG: u64 = tag::NATIVE;
}

impl Gc<Native> {
    #[inline(always)]
    pub fn upvalues(&self) -> &[Cell<Value>] {
        // SAFETY: a native is allocated with that many upvalues.
        unsafe { self.trailing(self.upvalue_count.into()) }
    }
}

/// A call of a native function that is in progress. `crate::native` builds its safe methods on these few.
pub(crate) struct Call<'a> {
    machine: *mut Machine,
    base: usize,
    count: usize,
    lifetime: PhantomData<&'a mut &'a ()>,
}

impl Call<'_> {
    /// # Safety
    /// The innermost frame is a native function's, with `count` arguments, and the machine is used only through the
    /// result until that is dropped.
    #[inline(always)]
    pub(crate) unsafe fn new(machine: &mut Machine, count: usize) -> Self {
        Self { base: machine.stack.offset(machine.stack.current().base), machine, count, lifetime: PhantomData }
    }

    #[inline(always)]
    pub(crate) fn machine_pointer(&self) -> *mut Machine {
        self.machine
    }

    /// Where on the stack the arguments start.
    #[inline(always)]
    pub(crate) fn base(&self) -> usize {
        self.base
    }

    /// How many arguments there are.
    #[inline(always)]
    pub(crate) fn count(&self) -> usize {
        self.count
    }
}
