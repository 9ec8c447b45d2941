//! A native function's view of the machine: its stack, and calls.

use super::{Call, Result, Thread, Throw, Value};
use crate::limits::MAX_NATIVE_VALUES;
use crate::runtime::{self as raw, Gc, Machine, OPEN, Status};

impl<'a> Call<'a> {
    /// The machine, for one step. Only `&mut self` methods may let it collect.
    #[inline(always)]
    #[expect(clippy::mut_from_ref, reason = "no method keeps the reference, or calls another while it has it")]
    pub(super) fn machine(&self) -> &mut Machine {
        // SAFETY: see above.
        unsafe { &mut *self.machine_pointer() }
    }

    /// The frame's slots: the arguments, then what has been pushed. Pushing may move them.
    #[inline(always)]
    pub(super) fn values(&self) -> &[raw::Value] {
        let stack = &self.machine().stack;
        // SAFETY: a native function's values end at the top.
        unsafe {
            std::slice::from_raw_parts(stack.at(self.base()), stack.top.offset_from_unsigned(stack.at(self.base())))
        }
    }

    #[inline]
    pub(crate) fn push<'v>(&self, value: impl Into<Value<'v>>) {
        let value = value.into().0;
        self.machine().push(value);
    }

    /// Returns one value.
    #[inline]
    pub(crate) fn ret<'v>(&self, value: impl Into<Value<'v>>) -> Result<usize> {
        self.push(value);
        Ok(1)
    }

    #[inline]
    pub(crate) fn pop(&self) -> Value<'_> {
        let last = self.pushed().checked_sub(1).expect("something has been pushed");
        let value = self.peek(last);
        self.truncate(last);
        value
    }

    /// How many values lie above the arguments.
    #[inline]
    pub(crate) fn pushed(&self) -> usize {
        self.values().len() - self.count()
    }

    /// One of the pushed values, counting from 0.
    #[inline]
    pub(crate) fn peek(&self, index: usize) -> Value<'_> {
        Value::new(self.values()[self.count() + index])
    }

    /// Keeps only that many of the pushed values.
    #[inline]
    pub(crate) fn truncate(&self, pushed: usize) {
        let surplus = self.pushed().saturating_sub(pushed);
        let stack = &mut self.machine().stack;
        stack.top = stack.top.wrapping_sub(surplus);
    }

    /// Puts a value among the pushed ones, at `index`.
    pub(crate) fn insert<'v>(&self, index: usize, value: impl Into<Value<'v>>) {
        self.push(value);
        let count = self.pushed().checked_sub(index).expect("the index is among the pushed values");
        // SAFETY: these are the last of the frame's values.
        unsafe { std::slice::from_raw_parts_mut(self.machine().stack.top.sub(count), count) }.rotate_right(1);
    }

    /// Whether Lua's limit lets that many more values be pushed.
    pub(crate) fn has_room(&self, count: usize) -> bool {
        self.values().len().saturating_add(count) <= MAX_NATIVE_VALUES
    }

    /// Keeps a value alive until the function returns.
    pub(crate) fn pin<'v>(&self, value: impl Into<Value<'v>>) -> Value<'a> {
        let value = value.into().0;
        self.machine().pins.push(value);
        Value::new(value)
    }

    /// The running function.
    pub(crate) fn callee(&self) -> Value<'a> {
        // SAFETY: the function lies just before its arguments.
        Value::new(unsafe { *self.machine().stack.at(self.base() - 1) })
    }

    pub(super) fn native(&self) -> Gc<raw::Native> {
        self.callee().0.get().expect("a native function is running")
    }

    #[inline]
    pub(crate) fn upvalue(&self, index: usize) -> Value<'_> {
        Value::new(self.native().upvalues()[index].get())
    }

    #[inline]
    pub(crate) fn set_upvalue<'v>(&self, index: usize, value: impl Into<Value<'v>>) {
        self.native().upvalues()[index].set(value.into().0);
    }

    /// Calls the function that was pushed before `arguments` values. They all give way to the results, whose number is
    /// returned. An error must be passed on: the frames stay as they are, for a handler to see.
    #[inline]
    pub(crate) fn call(&mut self, arguments: usize, results: Option<usize>) -> Result<usize> {
        // SAFETY: `calling` checks that the values are there.
        self.calling(arguments, results, |machine, results| unsafe { machine.call(arguments, results) })
    }

    /// As [`Call::call`], but after an error the function and its arguments are gone, and the caller may go on.
    pub(crate) fn protected_call(
        &mut self,
        arguments: usize,
        results: Option<usize>,
        handler: Option<Value<'a>>,
    ) -> Result<usize> {
        let handler = handler.map(|handler| handler.0);
        // SAFETY: `calling` checks that the values are there, and the handler is alive for the whole call.
        self.calling(arguments, results, |machine, results| unsafe {
            machine.protected_call(arguments, results, handler)
        })
    }

    /// As [`Call::protected_call`] for all results, where the first pushed value is the handler.
    pub(crate) fn call_under_handler(&mut self, arguments: usize) -> Result<usize> {
        assert!(self.pushed() >= arguments + 2, "the handler stays on the stack, which keeps it alive");
        self.protected_call(arguments, None, Some(Value::new(self.peek(0).0)))
    }

    #[inline(always)]
    fn calling(
        &mut self,
        arguments: usize,
        results: Option<usize>,
        call: impl FnOnce(&mut Machine, u16) -> Result<()>,
    ) -> Result<usize> {
        let below = self.pushed().checked_sub(arguments + 1).expect("a function and its arguments have been pushed");
        call(self.machine(), results.map_or(OPEN, |count| count.min(MAX_NATIVE_VALUES) as u16))?;
        Ok(self.pushed() - below)
    }

    /// Runs `operation` on the last `N` pushed values, which stay alive meanwhile and are then popped.
    #[inline(always)]
    fn operate<const N: usize, T>(
        &mut self,
        operation: impl FnOnce(&mut Machine, [raw::Value; N]) -> Result<T>,
    ) -> Result<T> {
        let below = self.pushed().checked_sub(N).expect("the operands have been pushed");
        let operands = std::array::from_fn(|index| self.peek(below + index).0);
        let result = operation(self.machine(), operands)?;
        self.truncate(below);
        Ok(result)
    }

    /// Replaces an object and a key with `object[key]`.
    pub(crate) fn index(&mut self) -> Result<()> {
        let value = self.operate(|machine, [object, key]| machine.index((object, None), key))?;
        self.machine().push(value);
        Ok(())
    }

    /// Pops an object, a key and a value, and assigns.
    pub(crate) fn assign(&mut self) -> Result<()> {
        self.operate(|machine, [object, key, value]| machine.assign((object, None), key, value))
    }

    /// Pops two values and applies `<`.
    pub(crate) fn less_than(&mut self) -> Result<bool> {
        self.operate(|machine, [a, b]| machine.less(a, b, false))
    }

    /// `a < b`, for two numbers or two strings.
    #[inline]
    pub(crate) fn compare(&self, a: Value<'_>, b: Value<'_>) -> Option<bool> {
        Machine::raw_less(a.0, b.0, false)
    }

    /// Passes the last `count` values to a suspended coroutine, and pushes what it yields or returns.
    #[inline]
    pub(crate) fn resume(&mut self, thread: Thread<'a>, count: usize) -> Result<usize> {
        assert!(count <= self.values().len(), "the values are in the frame");
        // SAFETY: the values are there, and the thread is alive for the whole call.
        unsafe { self.machine().resume(thread.0, count) }
    }

    /// What to return in order to yield all the frame's values.
    pub(crate) fn suspend(&self) -> Throw {
        self.machine().suspend()
    }

    pub(crate) fn running_thread(&self) -> Thread<'a> {
        Thread::new(self.machine().thread)
    }

    pub(crate) fn is_main_thread(&self) -> bool {
        self.machine().thread == self.machine().main_thread
    }

    /// The word that `coroutine.status` has for a thread.
    #[inline]
    pub(crate) fn status(&self, thread: Thread<'_>) -> &'static str {
        match thread.0.status.get() {
            Status::Suspended => "suspended",
            Status::Running => "running",
            Status::Normal => "normal",
            Status::Dead => "dead",
        }
    }
}
