//! Making objects.

use std::any::Any;
use std::cell::{Cell, RefCell};

use super::{
    Builtin, Closure, Gc, Machine, Native, NativeFn, Proto, Result, Stack, Status, Str, Table, Thread, Upvalue,
    Userdata, Value,
};

impl Machine {
    #[inline]
    pub fn string(&mut self, bytes: &[u8]) -> Result<Gc<Str>> {
        let &[byte] = bytes else { return self.strings.intern(&mut self.heap, bytes) };
        if let Some(known) = self.characters[usize::from(byte)].get() {
            return Ok(known);
        }
        let string = self.strings.intern(&mut self.heap, bytes)?;
        self.characters[usize::from(byte)] = string.into();
        Ok(string)
    }

    /// A string, or a number as one.
    pub(crate) fn coerce_to_string(&mut self, value: Value) -> Result<Option<Gc<Str>>> {
        let Some(number) = value.as_number() else { return Ok(value.get()) };
        self.buffer.clear();
        crate::number::write_number(&mut self.buffer, number);
        self.strings.intern(&mut self.heap, &self.buffer).map(Some)
    }

    pub(crate) fn new_empty_table(&mut self) -> Gc<Table> {
        self.heap.create(Table::empty(), 0)
    }

    #[inline]
    pub(crate) fn new_cell(&mut self, value: Value) -> Gc<Upvalue> {
        self.heap.create(Upvalue { value: Cell::new(value), watched: Cell::new(false), volatile: Cell::new(false) }, 0)
    }

    /// A closure whose upvalues `upvalue` provides, by their index.
    #[inline]
    pub(crate) fn new_closure(
        &mut self,
        proto: Gc<Proto>,
        environment: Gc<Table>,
        mut upvalue: impl FnMut(&mut Self, usize) -> Gc<Upvalue>,
    ) -> Gc<Closure> {
        let count = proto.captures.len();
        let closure = Closure { proto, environment: Cell::new(environment) };
        let closure = self.heap.create(closure, count * size_of::<Gc<Upvalue>>());
        for index in 0..count {
            // SAFETY: there is room for the upvalues, and nothing can collect before they are written.
            unsafe { closure.as_ptr().add(1).cast::<Gc<Upvalue>>().add(index).write(upvalue(self, index)) };
        }
        closure
    }

    pub(crate) fn new_native(
        &mut self,
        function: NativeFn,
        builtin: Builtin,
        environment: Gc<Table>,
        upvalues: impl ExactSizeIterator<Item = Value>,
    ) -> Gc<Native> {
        assert!(upvalues.len() <= crate::limits::MAX_UPVALUES, "too many upvalues for a native function");
        let native =
            Native { function, environment: Cell::new(environment), builtin, upvalue_count: upvalues.len() as u8 };
        let native = self.heap.create(native, upvalues.len() * size_of::<Value>());
        for (index, upvalue) in upvalues.enumerate() {
            // SAFETY: there is room for the upvalues.
            unsafe { native.as_ptr().add(1).cast::<Value>().add(index).write(upvalue) };
        }
        native
    }

    pub(crate) fn new_userdata<T: Any>(&mut self, data: T, environment: Gc<Table>) -> Gc<Userdata> {
        let userdata = Userdata {
            metatable: Cell::new(None),
            environment: Cell::new(environment),
            finalized: Cell::new(false),
            bytes: size_of::<T>(),
            data: RefCell::new(Box::new(data)),
        };
        let userdata = self.heap.create(userdata, 0);
        self.heap.charge(size_of::<T>());
        self.collector.userdata.push(userdata);
        userdata
    }

    /// A coroutine that will run `function`.
    pub(crate) fn new_thread(&mut self, function: Value) -> Gc<Thread> {
        let mut stack = Stack::new();
        // SAFETY: a new stack has room.
        unsafe { stack.top.write(function) };
        stack.top = stack.top.wrapping_add(1);
        self.heap.charge(stack.bytes());
        let thread = self.heap.create(Thread::new(stack, Status::Suspended, self.thread.globals.get()), 0);
        self.collector.threads.push(thread);
        thread
    }

    pub(crate) fn new_proto(&mut self, proto: Proto) -> Gc<Proto> {
        let proto = self.heap.create(proto, 0);
        self.collector.protos.push(proto);
        proto
    }

    /// Completes a function that was made without its code, since functions can refer to one another in a circle.
    /// Nothing may have run since it was made.
    pub(crate) fn complete_proto(&mut self, proto: Gc<Proto>, complete: impl FnOnce(&mut Proto)) {
        // SAFETY: the function has not been used, so there is no other reference to it.
        complete(unsafe { &mut *proto.as_ptr() });
        self.heap.charge(proto.owned_bytes());
    }
}
