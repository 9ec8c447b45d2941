//! Debug hooks, and what else happens between two ops when the interpreter is tracing.

use std::rc::Rc;

use super::{Gc, Hook, Machine, Op, Result, Thread, Value};

impl Machine {
    pub(crate) fn set_hook(&mut self, thread: Gc<Thread>, hook: Hook) {
        if hook.is_set() {
            self.discard_compiled_code("a debug hook was set");
        }
        thread.hook.set(hook);
        self.update_tracing();
    }

    #[inline(always)]
    pub(super) fn update_tracing(&mut self) {
        self.hooked = self.thread.hook.get().is_set() && !self.in_hook;
        self.traced = self.hooked || self.observing > 0;
    }

    pub(super) fn without_hooks<T>(&mut self, body: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.in_hook, true);
        self.update_tracing();
        let result = body(self);
        self.in_hook = outer;
        self.update_tracing();
        result
    }

    fn fire(&mut self, event: &str, line: Value) -> Result<()> {
        let (function, event) = (self.thread.hook.get().function, self.string(event.as_bytes())?);
        if function.is_function() {
            self.without_hooks(|machine| machine.call_aside(function, &[event.into(), line]))?;
        }
        Ok(())
    }

    /// A frame has just been pushed.
    #[cold]
    pub(super) fn call_hook(&mut self) -> Result<()> {
        if !self.thread.hook.get().calls {
            return Ok(());
        }
        if self.stack.current().closure().is_some() {
            self.forget_top();
        }
        self.fire("call", Value::NIL)
    }

    /// A frame is about to be popped.
    #[cold]
    pub(super) fn return_hook(&mut self) -> Result<()> {
        if self.thread.hook.get().returns {
            self.fire("return", Value::NIL)?;
        }
        while self.thread.hook.get().returns && self.stack.current().tail_calls > 0 {
            self.stack.current_mut().tail_calls -= 1;
            self.fire("tail return", Value::NIL)?;
        }
        Ok(())
    }

    /// The innermost frame is about to run the op at `pc`.
    #[inline(never)]
    pub(super) fn trace(&mut self, pc: *const Op) -> Result<()> {
        let closure = self.stack.current().closure().expect("a Lua function is running");
        let proto = closure.proto;
        let index = proto.index_of(pc);
        if self.hooked && proto.lines[index] != 0 {
            let previous = proto.index_of(self.stack.current().pc).checked_sub(1);
            self.stack.current_mut().pc = pc.wrapping_add(1);
            let mut hook = self.thread.hook.get();
            if hook.count > 0 {
                hook.countdown = if hook.countdown <= 1 { hook.count } else { hook.countdown - 1 };
                self.thread.hook.set(hook);
                if hook.countdown == hook.count {
                    self.fire("count", Value::NIL)?;
                }
            }
            let line = proto.lines[index];
            if hook.lines && previous.is_none_or(|previous| index <= previous || proto.lines[previous] != line) {
                self.fire("line", Value::integer(line))?;
            }
        }
        if self.observing > 0 {
            self.observe(self.observing - 1);
            if let Some(accelerator) = &self.accelerator {
                Rc::clone(accelerator).observe(self, closure, index);
            }
        }
        Ok(())
    }
}
