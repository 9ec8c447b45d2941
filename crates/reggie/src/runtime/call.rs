//! Calls: pushing and popping frames, calling from Rust, and catching errors.

use std::ptr;

use super::stack::{copy_down, fill_nil};
use super::{Builtin, Call, Closure, Event, Frame, Gc, Machine, Native, OPEN, Result, Stack, Throw, Value};
use crate::limits::{MAX_CALL_DEPTH, MAX_HOST_STACK_BYTES, MAX_NATIVE_DEPTH, MAX_STACK_SLOTS, MAX_VALUE_COUNT};

const HANDLER_FAILED: &[u8] = b"error in error handling";

/// What a protected call goes back to after an error.
#[derive(Clone, Copy)]
pub(crate) struct Checkpoint {
    depth: usize,
    top: usize,
    pins: usize,
}

/// Roughly where the host's stack has got to. It grows downward on every supported target.
#[inline(always)]
fn host_stack_address() -> usize {
    let marker = 0_u8;
    (&raw const marker).addr()
}

impl Machine {
    /// A limit on depth, which an error handler may exceed by an eighth so that it can report an overflow.
    fn allowance(&self, limit: usize) -> usize {
        if self.handling_error { limit + limit / 8 } else { limit }
    }

    /// Makes sure of `count` slots from `slot` on, and returns where that slot is now.
    #[inline(always)]
    pub fn reserve(&mut self, slot: *mut Value, count: usize) -> Result<*mut Value> {
        if slot.wrapping_add(count) <= self.stack.end { Ok(slot) } else { self.grow_slots(slot, count) }
    }

    #[cold]
    fn grow_slots(&mut self, slot: *mut Value, count: usize) -> Result<*mut Value> {
        let offset = self.stack.offset(slot);
        let limit = self.allowance(MAX_STACK_SLOTS);
        if offset + count > limit {
            return Err(self.fail("stack overflow"));
        }
        let capacity = (self.stack.capacity() * 2).clamp(offset + count, limit);
        let growth = (capacity - self.stack.capacity()) * size_of::<Value>();
        self.heap.admit(growth)?;
        self.heap.charge(growth);
        if self.stack.resize_slots(capacity) { Ok(self.stack.at(offset)) } else { Err(Throw::Memory) }
    }

    #[cold]
    fn grow_frames(&mut self) -> Result<()> {
        let limit = self.allowance(MAX_CALL_DEPTH);
        if self.stack.depth() + 1 >= limit {
            return Err(if self.handling_error {
                self.throw_message(HANDLER_FAILED)
            } else {
                self.fail("stack overflow")
            });
        }
        let capacity = (self.stack.frame_capacity() * 2).min(limit);
        self.heap.charge(capacity.saturating_sub(self.stack.frame_capacity()) * size_of::<Frame>());
        if self.stack.resize_frames(capacity) { Ok(()) } else { Err(Throw::Memory) }
    }

    /// Tries to make room for that many slots from the innermost frame's base, and that many more frames. Should that
    /// fail, the interpreter will come to the same limit, at the right op.
    #[cold]
    pub fn make_room(&mut self, slots: usize, frames: usize) {
        let error = self.error;
        let _ = self.reserve(self.stack.current().base, slots);
        while self.stack.frame.wrapping_add(frames) > self.stack.last_frame
            && self.stack.frame_capacity() < MAX_CALL_DEPTH
            && self.grow_frames().is_ok()
        {}
        self.error = error;
    }

    /// Pushes a value for a native function, whose own limits keep the stack from growing without bound.
    #[inline(always)]
    pub(crate) fn push(&mut self, value: Value) {
        if self.stack.top == self.stack.end {
            self.grow_for_native();
        }
        // SAFETY: the top is below the end.
        unsafe { self.stack.top.write(value) };
        self.stack.top = self.stack.top.wrapping_add(1);
    }

    #[cold]
    fn grow_for_native(&mut self) {
        let capacity = self.stack.capacity();
        self.heap.charge(capacity / 2 * size_of::<Value>());
        if !self.stack.resize_slots(capacity + capacity / 2) {
            std::alloc::handle_alloc_error(std::alloc::Layout::new::<Value>());
        }
    }

    #[inline(always)]
    fn push_frame(&mut self, frame: Frame) -> Result<()> {
        if self.stack.frame >= self.stack.last_frame {
            self.grow_frames()?;
        }
        self.stack.frame = self.stack.frame.wrapping_add(1);
        // SAFETY: the frame is not beyond the last.
        unsafe { self.stack.frame.write(frame) };
        Ok(())
    }

    /// Pushes the frame for a Lua function, and returns its base.
    ///
    /// # Safety
    /// `slot` holds `closure`, `count` arguments follow it, and nothing above them is in use. Unless `results` is open,
    /// that many slots exist from `slot` on.
    #[inline(always)]
    pub unsafe fn enter(
        &mut self,
        closure: Gc<Closure>,
        slot: *mut Value,
        count: usize,
        results: u16,
        boundary: bool,
    ) -> Result<*mut Value> {
        let proto = closure.proto;
        let parameters = usize::from(proto.parameters);
        let shift = if proto.vararg { count.max(parameters) + 1 } else { 0 };
        self.spend(1)?;
        let slot = self.reserve(slot, 1 + shift + usize::from(proto.frame_size))?;
        // SAFETY: the slots have been reserved, and a frame covers its parameters.
        unsafe {
            if count < parameters {
                std::hint::cold_path();
                fill_nil(slot.add(1 + count), parameters - count);
            }
            if proto.vararg {
                std::hint::cold_path();
                copy_down(slot, slot.add(shift), 1 + parameters);
                fill_nil(slot.add(1), parameters);
            }
            let base = slot.add(1 + shift);
            self.push_frame(Frame {
                base,
                pc: proto.code.as_ptr(),
                results,
                boundary,
                shift: shift as u32,
                tail_calls: 0,
            })?;
            Ok(base)
        }
    }

    /// Replaces the innermost frame with one for a Lua function, and returns its base.
    ///
    /// # Safety
    /// `slot`, in the innermost frame, holds `closure`, and `count` arguments follow it.
    #[inline(always)]
    pub unsafe fn enter_tail(&mut self, closure: Gc<Closure>, slot: *mut Value, count: usize) -> Result<*mut Value> {
        // Whatever can fail must do so while the old frame is there to be blamed.
        if self.fuel <= 0 {
            self.spend(1)?;
        }
        let proto = closure.proto;
        let slot = self.reserve(slot, 2 + count + usize::from(proto.parameters) + usize::from(proto.frame_size))?;
        let old = *self.stack.current();
        self.stack.frame = self.stack.frame.wrapping_sub(1);
        // SAFETY: the old frame's slots are free now.
        let base = unsafe {
            copy_down(slot, old.origin(), 1 + count);
            self.enter(closure, old.origin(), count, old.results, old.boundary)?
        };
        self.stack.current_mut().tail_calls = old.tail_calls + 1;
        Ok(base)
    }

    /// Pops the innermost frame, giving its caller the results that it wants of the `count` from `first` on.
    ///
    /// # Safety
    /// They lie on the stack, at or above the frame's origin.
    #[inline(always)]
    pub unsafe fn leave(&mut self, first: *const Value, count: usize) {
        let frame = self.stack.current();
        let (origin, wanted) = (frame.origin(), if frame.results == OPEN { count } else { frame.results.into() });
        // SAFETY: the caller made sure of the slots that it wants.
        unsafe {
            copy_down(first, origin, count.min(wanted));
            fill_nil(origin.add(count.min(wanted)), wanted.saturating_sub(count));
            self.stack.top = origin.add(wanted);
            self.stack.frame = self.stack.frame.sub(1);
        }
    }

    /// Calls any value from a Lua function. A native function runs at once; for a Lua function, which is returned, a
    /// frame is pushed, or with `tail` put in place of the caller's.
    ///
    /// # Safety
    /// As for [`Machine::enter`].
    #[inline(never)]
    pub unsafe fn call_other(
        &mut self,
        mut slot: *mut Value,
        mut count: usize,
        results: u16,
        tail: bool,
    ) -> Result<Option<Gc<Closure>>> {
        // SAFETY: as the caller promises.
        unsafe {
            if !(*slot).is_function() {
                slot = self.insert_call_handler(slot, count)?;
                count += 1;
            }
            let Some(native) = (*slot).get::<Native>() else {
                let closure = (*slot).get().unwrap_unchecked();
                match tail {
                    true => self.enter_tail(closure, slot, count)?,
                    false => self.enter(closure, slot, count, results, false)?,
                };
                return Ok(Some(closure));
            };
            self.call_builtin_or_native(native, slot, count, results).map(|()| None)
        }
    }

    /// Calls a native function from a Lua function.
    ///
    /// # Safety
    /// As for [`Machine::enter`].
    #[inline(always)]
    pub unsafe fn call_builtin_or_native(
        &mut self,
        native: Gc<Native>,
        slot: *mut Value,
        count: usize,
        results: u16,
    ) -> Result<()> {
        // SAFETY: as the caller promises.
        unsafe {
            if native.builtin != Builtin::None && self.take_shortcut(native.builtin, slot, count, results) {
                return Ok(());
            }
            self.call_native(native, slot, count, results)
        }
    }

    /// Calls a native function, leaving its results at `slot`.
    ///
    /// # Safety
    /// As for [`Machine::enter`].
    #[inline(never)]
    pub(super) unsafe fn call_native(
        &mut self,
        native: Gc<Native>,
        slot: *mut Value,
        count: usize,
        results: u16,
    ) -> Result<()> {
        let base = slot.wrapping_add(1);
        self.push_frame(Frame { base, pc: ptr::null(), results, boundary: false, shift: 0, tail_calls: 0 })?;
        self.stack.top = base.wrapping_add(count);
        if self.hooked {
            self.call_hook()?;
        }
        let (pins, depth) = (self.pins.len(), self.stack.depth());
        // SAFETY: the innermost frame is the function's, and has `count` arguments.
        let returned = (native.function)(&mut unsafe { Call::new(self, count) });
        self.pins.truncate(pins);
        let count = returned?;
        assert!(self.stack.depth() == depth, "a native function passes on the error of an unprotected call");
        self.finish_native(count)
    }

    /// Pops the frame of a native function whose results are the last `count` values.
    #[inline(always)]
    pub(super) fn finish_native(&mut self, count: usize) -> Result<()> {
        if self.heap.due {
            self.collect()?;
        }
        if self.hooked {
            self.return_hook()?;
        }
        let first = self.stack.top.wrapping_sub(count);
        assert!(first >= self.stack.current().base, "a native function returns only values that it has");
        // SAFETY: the results are in the frame.
        unsafe { self.leave(first, count) };
        Ok(())
    }

    /// Puts the `__call` handler of the value in `slot` before it, and returns where the slot is now.
    ///
    /// # Safety
    /// `count` arguments follow `slot`, and nothing above them is in use.
    #[cold]
    pub unsafe fn insert_call_handler(&mut self, slot: *mut Value, count: usize) -> Result<*mut Value> {
        // SAFETY: the slots exist, the last because it is reserved.
        unsafe {
            let handler = self.metamethod(*slot, Event::Call);
            if !handler.is_function() {
                let in_frame = self.stack.offset(slot) - self.stack.offset(self.stack.current().base);
                return Err(self.type_error("call", *slot, in_frame.try_into().ok()));
            }
            let slot = self.reserve(slot, count + 2)?;
            slot.copy_to(slot.add(1), count + 1);
            *slot = handler;
            Ok(slot)
        }
    }

    /// Calls the value that lies below `count` arguments at the top. The results replace it, and end at the top.
    ///
    /// # Safety
    /// There are that many values in the innermost frame, and nothing above them is in use.
    pub(crate) unsafe fn call(&mut self, count: usize, results: u16) -> Result<()> {
        // SAFETY: as the caller promises.
        self.nested(|machine| unsafe { machine.call_unnested(count, results) })
    }

    /// Runs something that may recurse on the host's stack.
    #[inline(always)]
    pub(super) fn nested<T>(&mut self, body: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        if self.native_depth == 0 {
            self.host_stack_start = host_stack_address();
            self.host_stack_limit = self.host_stack_start.saturating_sub(MAX_HOST_STACK_BYTES / 4);
        }
        if self.native_depth as usize >= self.allowance(MAX_NATIVE_DEPTH as usize)
            || self.host_stack_start.saturating_sub(host_stack_address()) > self.allowance(MAX_HOST_STACK_BYTES)
        {
            return Err(self.fail("C stack overflow"));
        }
        self.native_depth += 1;
        let result = body(self);
        self.native_depth -= 1;
        result
    }

    /// # Safety
    /// As for [`Machine::call`].
    #[inline(always)]
    pub(super) unsafe fn call_unnested(&mut self, mut count: usize, results: u16) -> Result<()> {
        let mut slot = self.stack.top.wrapping_sub(count + 1);
        if results != OPEN {
            slot = self.reserve(slot, results.into())?;
        }
        // SAFETY: the function and its arguments are at the top, and there is room for the results.
        unsafe {
            if !(*slot).is_function() {
                slot = self.insert_call_handler(slot, count)?;
                count += 1;
            }
            match (*slot).get::<Closure>() {
                Some(closure) => {
                    self.enter(closure, slot, count, results, true)?;
                    self.interpret(true)
                }
                None => self.call_native((*slot).get().unwrap_unchecked(), slot, count, results),
            }
        }
    }

    /// Calls a function above everything in use, from anywhere, and returns its first result.
    pub(super) fn call_aside(&mut self, function: Value, arguments: &[Value]) -> Result<Value> {
        let top = self.stack.offset(self.stack.top);
        let slot = self.reserve(self.stack.extent(), 1 + arguments.len())?;
        // SAFETY: the slots have been reserved, above all that are in use, and the call leaves one result.
        unsafe {
            *slot = function;
            copy_down(arguments.as_ptr(), slot.add(1), arguments.len());
            self.stack.top = slot.add(1 + arguments.len());
            self.call(arguments.len(), 1)?;
            let result = *self.stack.top.sub(1);
            self.stack.top = self.stack.at(top);
            Ok(result)
        }
    }

    /// In a Lua function the top means something only for open values. This puts it back at the end of the frame.
    #[inline(always)]
    pub(super) fn forget_top(&mut self) {
        self.stack.top = Stack::frame_end(self.stack.current());
    }

    /// As [`Machine::call`], but an error removes the function and its arguments and leaves the machine fit to go on.
    ///
    /// # Safety
    /// As for [`Machine::call`]; and something keeps `handler` alive.
    pub(crate) unsafe fn protected_call(&mut self, count: usize, results: u16, handler: Option<Value>) -> Result<()> {
        let checkpoint = self.checkpoint(self.stack.top.wrapping_sub(count + 1));
        // SAFETY: as the caller promises.
        let Err(mut throw) = (unsafe { self.call(count, results) }) else { return Ok(()) };
        // No frame has been popped, so the handler sees the stack as it was when the error was raised.
        if let Some(handler) = handler.filter(|_| throw == Throw::Error) {
            throw = self.handle_error(handler);
        }
        self.settle_error(throw);
        self.unwind(checkpoint);
        Err(throw)
    }

    /// Replaces the error with what `handler` makes of it. An error in the handler is handled in turn.
    fn handle_error(&mut self, handler: Value) -> Throw {
        let outer = std::mem::replace(&mut self.handling_error, true);
        let attempts = if handler.is_function() { MAX_NATIVE_DEPTH } else { 0 };
        let outcome = (0..attempts).find_map(|_| match self.call_aside(handler, &[self.error]) {
            Ok(value) => Some(self.throw(value)),
            Err(Throw::Error) => None,
            Err(throw) => Some(throw),
        });
        self.handling_error = outer;
        outcome.unwrap_or_else(|| self.throw_message(HANDLER_FAILED))
    }

    pub(crate) fn checkpoint(&self, top: *mut Value) -> Checkpoint {
        Checkpoint { depth: self.stack.depth(), top: self.stack.offset(top), pins: self.pins.len() }
    }

    pub(crate) fn unwind(&mut self, checkpoint: Checkpoint) {
        self.stack.frame = self.stack.first_frame.wrapping_add(checkpoint.depth);
        self.stack.top = self.stack.at(checkpoint.top);
        self.pins.truncate(checkpoint.pins);
        // The next handler needs its allowance again.
        if !self.handling_error
            && (self.stack.frame_capacity() > MAX_CALL_DEPTH || self.stack.capacity() > MAX_STACK_SLOTS)
        {
            self.stack.resize_frames(self.stack.frame_capacity().min(MAX_CALL_DEPTH).max(checkpoint.depth + 1));
            self.stack.shrink();
        }
    }

    /// Pushes the frame of a native function without arguments, in which the host can work.
    pub(crate) fn enter_host(&mut self) {
        let native = self.new_native(|_| Ok(0), Builtin::None, self.thread.globals.get(), std::iter::empty());
        self.push(native.into());
        let frame =
            Frame { base: self.stack.top, pc: ptr::null(), results: 0, boundary: true, shift: 0, tail_calls: 0 };
        self.push_frame(frame).expect("an idle machine has room for a frame");
    }

    /// Fails if there are too many values for VC.
    pub(super) fn check_value_count(&mut self, count: usize) -> Result<()> {
        if count > MAX_VALUE_COUNT { Err(self.fail("stack overflow (too many values)")) } else { Ok(()) }
    }
}
