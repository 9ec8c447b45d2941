//! Coroutines: switching from one stack to another.

use super::stack::copy_down;
use super::{Gc, Machine, OPEN, Result, Stack, Status, Thread, Throw, Value};

impl Machine {
    /// The stack of any thread, running or not.
    pub(crate) fn stack_of(&self, thread: Gc<Thread>) -> &Stack {
        // SAFETY: the thread is alive, and its stack changes only through the machine, which is borrowed.
        if thread == self.thread { &self.stack } else { unsafe { &*thread.stack.get() } }
    }

    /// Runs a suspended coroutine, passing it the last `count` values. Pushes what it yields or returns, and says how
    /// many values that is.
    ///
    /// # Safety
    /// A native function with that many values is running, and it keeps `thread` alive.
    #[inline]
    pub(crate) unsafe fn resume(&mut self, thread: Gc<Thread>, count: usize) -> Result<usize> {
        assert!(thread.status.get() == Status::Suspended);
        self.nested(|machine| {
            let (resumer, arguments) = (machine.thread, machine.stack.top.wrapping_sub(count));
            let outer_depth = std::mem::replace(&mut machine.yield_depth, machine.native_depth);
            let in_hook = std::mem::replace(&mut machine.in_hook, false);
            machine.switch_to(thread, Status::Normal);
            // SAFETY: the resumer's stack does not move before the arguments have been copied.
            let outcome = unsafe { machine.continue_coroutine(arguments, count) };
            let (status, first) = match outcome {
                Err(Throw::Yield) => (Status::Suspended, machine.stack.current().base),
                _ => (Status::Dead, machine.stack.at(1)),
            };
            let count = machine.stack.offset(machine.stack.top) - machine.stack.offset(first);
            let failure = outcome.err().filter(|&throw| throw != Throw::Yield);
            if failure.is_none() {
                machine.stack.top = first;
            }
            (machine.yield_depth, machine.in_hook) = (outer_depth, in_hook);
            machine.switch_to(resumer, status);
            if let Some(throw) = failure {
                // The frames stay, for a traceback.
                machine.settle_error(throw);
                return Err(throw);
            }
            // SAFETY: the values are still on the coroutine's stack, since nothing has collected.
            unsafe { machine.receive(first, count) }.map(|()| count)
        })
    }

    #[inline(always)]
    fn switch_to(&mut self, thread: Gc<Thread>, leaving: Status) {
        // SAFETY: the threads differ, and nothing else refers to their stacks. The running thread's is absent.
        unsafe {
            Stack::transfer(&raw mut self.stack, self.thread.stack.get());
            Stack::transfer(thread.stack.get(), &raw mut self.stack);
        }
        self.thread.status.set(leaving);
        self.thread = thread;
        thread.status.set(Status::Running);
        self.update_tracing();
    }

    /// Pushes values from another stack.
    ///
    /// # Safety
    /// There are `count` values from `first` on.
    #[inline(always)]
    unsafe fn receive(&mut self, first: *const Value, count: usize) -> Result<()> {
        let top = self.reserve(self.stack.top, count)?;
        // SAFETY: the slots have been reserved.
        unsafe { copy_down(first, top, count) };
        self.stack.top = top.wrapping_add(count);
        Ok(())
    }

    /// # Safety
    /// As for [`Machine::receive`]. The running thread has not started, or is stopped in a yield.
    #[inline(always)]
    unsafe fn continue_coroutine(&mut self, arguments: *const Value, count: usize) -> Result<()> {
        // SAFETY: a new coroutine has its function at the top, and a stopped one the frame of the native that yielded.
        unsafe {
            self.receive(arguments, count)?;
            if self.stack.depth() == 0 {
                return self.call_unnested(count, OPEN);
            }
            self.finish_native(count)?;
            if self.stack.depth() == 0 { Ok(()) } else { self.interpret(false) }
        }
    }

    /// What a native function returns to yield all its values.
    pub(crate) fn suspend(&mut self) -> Throw {
        match self.native_depth == self.yield_depth {
            true => Throw::Yield,
            false => self.fail("attempt to yield across metamethod/C-call boundary"),
        }
    }
}
