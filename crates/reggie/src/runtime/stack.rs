//! A thread's stack: the slots that hold values, and a frame for each call in progress.

use std::alloc::{self, Layout};
use std::mem::MaybeUninit;
use std::ptr;

use super::{Closure, Gc, OPEN, Op, Value};

/// One call. The function lies in the slot before `base`.
#[derive(Clone, Copy)]
#[repr(C)]
pub struct Frame {
    pub base: *mut Value,
    /// In a Lua function, the op after the one in progress. Only kept up to date when something could look.
    pub pc: *const Op,
    /// How many results the caller wants, or [`OPEN`].
    pub results: u16,
    /// Whether Rust made the call, so that the interpreter must return when it ends.
    pub boundary: bool,
    /// How far a vararg function was moved up to leave its arguments below the frame.
    pub shift: u32,
    /// How many frames tail calls have replaced by this one.
    pub tail_calls: u64,
}

impl Frame {
    #[inline(always)]
    pub fn function(&self) -> Value {
        // SAFETY: every frame has a slot before its base.
        unsafe { *self.base.sub(1) }
    }

    #[inline(always)]
    pub fn closure(&self) -> Option<Gc<Closure>> {
        self.function().get()
    }

    /// Where the function lay when it was called, and where its results go.
    #[inline(always)]
    pub fn origin(&self) -> *mut Value {
        self.base.wrapping_sub(1 + self.shift as usize)
    }

    /// The arguments beyond the parameters.
    #[inline(always)]
    pub fn varargs(&self, parameters: usize) -> *const [Value] {
        let count = (self.shift as usize).saturating_sub(1 + parameters);
        ptr::slice_from_raw_parts(self.base.wrapping_sub(1 + count), count)
    }
}

/// Both arrays move when they grow, so pointers into them do not survive a call.
#[repr(C)]
pub struct Stack {
    /// The innermost frame. The outermost is a placeholder without a function.
    pub frame: *mut Frame,
    /// The last frame that may be pushed without asking.
    pub last_frame: *mut Frame,
    /// The end of a native function's values, or of open values.
    pub top: *mut Value,
    pub end: *mut Value,
    pub start: *mut Value,
    pub first_frame: *mut Frame,
    frame_capacity: usize,
    /// How often either array has been resized.
    pub(super) moves: u32,
}

const INITIAL_SLOTS: usize = 32;
const INITIAL_FRAMES: usize = 4;

impl Stack {
    /// No stack at all, which a null `start` marks.
    pub(super) const fn absent() -> Self {
        let (slot, frame) = (ptr::null_mut(), ptr::null_mut());
        Self {
            frame,
            last_frame: frame,
            top: slot,
            end: slot,
            start: slot,
            first_frame: frame,
            frame_capacity: 0,
            moves: 0,
        }
    }

    /// Moves a stack, leaving none in its place.
    ///
    /// # Safety
    /// `to` has no stack.
    #[inline(always)]
    pub(super) unsafe fn transfer(from: *mut Self, to: *mut Self) {
        // SAFETY: a stack is whole words. Some have just been written, and loading several at once would stall.
        unsafe {
            for word in 0..size_of::<Self>() / size_of::<usize>() {
                to.cast::<MaybeUninit<usize>>()
                    .add(word)
                    .write(from.cast::<MaybeUninit<usize>>().add(word).read_volatile());
            }
            (*from).start = ptr::null_mut();
        }
    }

    pub(super) fn new() -> Self {
        let mut stack = Self::absent();
        if !(stack.resize_slots(INITIAL_SLOTS) && stack.resize_frames(INITIAL_FRAMES)) {
            alloc::handle_alloc_error(Layout::new::<[Value; INITIAL_SLOTS]>());
        }
        stack.top = stack.start.wrapping_add(1);
        let placeholder =
            Frame { base: stack.top, pc: ptr::null(), results: 0, boundary: true, shift: 0, tail_calls: 0 };
        // SAFETY: there is room for the first frame.
        unsafe { stack.frame.write(placeholder) };
        stack
    }

    #[inline(always)]
    pub fn current(&self) -> &Frame {
        // SAFETY: a stack in use has at least its placeholder.
        unsafe { &*self.frame }
    }

    #[inline(always)]
    pub fn current_mut(&mut self) -> &mut Frame {
        // SAFETY: as for `current`.
        unsafe { &mut *self.frame }
    }

    /// The frames, outermost first, the placeholder included.
    pub fn frames(&self) -> &[Frame] {
        // SAFETY: all frames up to the innermost are initialized.
        unsafe { std::slice::from_raw_parts(self.first_frame, self.depth() + 1) }
    }

    #[inline(always)]
    pub fn depth(&self) -> usize {
        (self.frame as usize - self.first_frame as usize) / size_of::<Frame>()
    }

    /// A slot's number, which stays right when the stack moves.
    #[inline(always)]
    pub fn offset(&self, slot: *const Value) -> usize {
        (slot as usize - self.start as usize) / size_of::<Value>()
    }

    #[inline(always)]
    pub fn at(&self, offset: usize) -> *mut Value {
        self.start.wrapping_add(offset)
    }

    pub(super) fn capacity(&self) -> usize {
        self.offset(self.end)
    }

    pub(super) fn frame_capacity(&self) -> usize {
        self.frame_capacity
    }

    pub(super) fn bytes(&self) -> usize {
        self.capacity() * size_of::<Value>() + self.frame_capacity * size_of::<Frame>()
    }

    /// The end of the slots of a Lua function's frame.
    #[inline(always)]
    pub(super) fn frame_end(frame: &Frame) -> *mut Value {
        frame.base.wrapping_add(frame.closure().map_or(0, |closure| closure.proto.frame_size.into()))
    }

    /// The end of all slots that may be in use.
    pub(super) fn extent(&self) -> *mut Value {
        self.top.max(Self::frame_end(self.current()))
    }

    /// Makes the stack hold that many slots, which must cover all in use. Says whether there was memory.
    pub(super) fn resize_slots(&mut self, capacity: usize) -> bool {
        self.moves = self.moves.wrapping_add(1);
        let (old_start, old_capacity) = (self.start, self.capacity());
        // SAFETY: the stack owns its slots. New ones are filled, and every pointer to the old ones is corrected.
        unsafe {
            let Some(start) = reallocate(old_start, old_capacity, capacity) else { return false };
            (old_capacity..capacity).for_each(|index| start.add(index).write(Value::NIL));
            let moved = |slot: *mut Value| start.byte_add(slot as usize - old_start as usize);
            if !self.frame.is_null() {
                for frame in std::slice::from_raw_parts_mut(self.first_frame, self.depth() + 1) {
                    frame.base = moved(frame.base);
                }
            }
            (self.top, self.start, self.end) = (moved(self.top), start, start.add(capacity));
        }
        true
    }

    /// Makes the stack hold that many frames, which must cover all in use. Says whether there was memory.
    pub(super) fn resize_frames(&mut self, capacity: usize) -> bool {
        self.moves = self.moves.wrapping_add(1);
        let depth = self.depth();
        // SAFETY: the stack owns its frames.
        let Some(first) = (unsafe { reallocate(self.first_frame, self.frame_capacity, capacity) }) else {
            return false;
        };
        (self.first_frame, self.frame, self.frame_capacity) = (first, first.wrapping_add(depth), capacity);
        self.last_frame = first.wrapping_add(capacity - 1);
        true
    }

    /// Gives back the memory of a deep recursion that has ended.
    pub(super) fn shrink(&mut self) {
        const WORTH_SHRINKING: usize = 1024;
        if self.capacity() > WORTH_SHRINKING {
            // A caller's frame can reach beyond its callee's, and a native caller has reserved room for results.
            let ends = self.frames().iter().map(|frame| {
                let wanted = if frame.results == OPEN { 0 } else { frame.results.into() };
                Self::frame_end(frame).max(frame.base.wrapping_add(wanted))
            });
            let needed = ends.chain([self.top]).map(|end| self.offset(end)).fold(0, usize::max).max(INITIAL_SLOTS);
            if needed * 4 < self.capacity() {
                self.resize_slots(needed * 2);
            }
        }
        if self.frame_capacity > WORTH_SHRINKING && self.depth() * 4 < self.frame_capacity {
            self.resize_frames(INITIAL_FRAMES + self.depth() * 2);
        }
    }
}

/// # Safety
/// `array` was allocated here for `old` items, or `old` is zero. `new` is not zero.
unsafe fn reallocate<T>(array: *mut T, old: usize, new: usize) -> Option<*mut T> {
    let (old, new) = (Layout::array::<T>(old).ok()?, Layout::array::<T>(new).ok()?);
    // SAFETY: as the caller promises.
    let moved =
        unsafe { if old.size() == 0 { alloc::alloc(new) } else { alloc::realloc(array.cast(), old, new.size()) } };
    (!moved.is_null()).then_some(moved.cast())
}

impl Drop for Stack {
    fn drop(&mut self) {
        if !self.start.is_null() {
            // SAFETY: both arrays were allocated with these layouts.
            unsafe {
                alloc::dealloc(self.start.cast(), Layout::array::<Value>(self.capacity()).unwrap_unchecked());
                alloc::dealloc(self.first_frame.cast(), Layout::array::<Frame>(self.frame_capacity).unwrap_unchecked());
            }
        }
    }
}

/// Copies values in ascending order. The counts are small, where a loop beats a call of `memmove`.
///
/// # Safety
/// Both ranges are slots, and `to` is not inside the first.
#[inline(always)]
pub(super) unsafe fn copy_down(from: *const Value, to: *mut Value, count: usize) {
    for index in 0..count {
        // SAFETY: as the caller promises. Being volatile keeps the loop from becoming that call.
        unsafe { to.add(index).write_volatile(*from.add(index)) };
    }
}

/// # Safety
/// The range is slots.
#[inline(always)]
pub(super) unsafe fn fill_nil(first: *mut Value, count: usize) {
    for index in 0..count {
        // SAFETY: as for `copy_down`.
        unsafe { first.add(index).write_volatile(Value::NIL) };
    }
}
