//! The seam between the interpreter and a compiler to machine code.
//!
//! Compiled code works on the interpreter's own frames. Whenever it calls out, and whenever it gives up, the frames
//! and their live slots are exactly as the interpreter would have left them.

use std::cell::Cell;
use std::rc::Rc;

use super::{Accelerator, Entry, Machine, Op, Throw, Value};

/// How compiled code ended. A count of zero or more means that the function returned that many values, which lie at
/// its frame's [`origin`](super::Frame::origin); the frame has not been popped.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(transparent)]
pub struct Outcome(pub isize);

impl Outcome {
    /// The interpreter is to go on with the innermost frame, at its `pc`.
    pub const INTERPRET: Self = Self(-1);

    pub fn thrown(throw: Throw) -> Self {
        Self(-2 - throw as isize)
    }

    pub(super) fn throw(self) -> Option<Throw> {
        [Throw::Error, Throw::Memory, Throw::Yield].into_iter().find(|&throw| Self::thrown(throw) == self)
    }
}

impl Machine {
    pub(crate) fn set_accelerator(&mut self, accelerator: Rc<dyn Accelerator>) {
        // Frames may be running the first one's code, so it stays.
        if self.accelerator.is_none() {
            let initial = accelerator.initial_heat();
            for proto in &self.collector.protos {
                proto.heat.set(initial);
                proto.code.iter().filter_map(Op::heat).for_each(|heat| heat.set(initial));
            }
            self.accelerator = Some(accelerator);
        }
    }

    /// The heat for new functions and loops.
    pub(crate) fn initial_heat(&self) -> i32 {
        self.accelerator.as_ref().map_or(i32::MAX, |accelerator| accelerator.initial_heat())
    }

    /// Has the interpreter show the accelerator its next ops.
    pub fn observe(&mut self, ops: u32) {
        self.observing = ops;
        self.update_tracing();
    }

    pub(super) fn notify(&self, object: Value, key: Value) {
        if let Some(accelerator) = &self.accelerator {
            accelerator.changed(self, object, key);
        }
    }

    pub(crate) fn discard_compiled_code(&self, reason: &'static str) {
        if let Some(accelerator) = &self.accelerator {
            accelerator.discard_all(self, reason);
        }
    }

    /// Changes whenever compiled code that is running must stop: when code is discarded, or the stack moves.
    #[inline(always)]
    pub fn epoch(&self) -> u32 {
        self.discards.get().wrapping_add(self.stack.moves)
    }

    /// Makes all compiled frames hand over to the interpreter, as soon as control returns to them.
    pub fn abandon_compiled_frames(&self) {
        self.discards.set(self.discards.get().wrapping_add(1));
    }

    pub fn is_running_compiled_code(&self) -> bool {
        self.compiled_depth > 0
    }

    /// Deals with heat that has run out, in the innermost function or in its loop `op`, and runs compiled code if
    /// there is some.
    #[inline]
    pub(super) fn accelerate(&mut self, op: Option<&Op>) -> Outcome {
        let Some(entry) = self.compiled_code(op) else { return Outcome::INTERPRET };
        self.compiled_depth += 1;
        // SAFETY: the accelerator made the code for this place.
        let outcome = unsafe { self.run_compiled(entry) };
        self.compiled_depth -= 1;
        outcome
    }

    /// Runs compiled code in the innermost frame.
    ///
    /// # Safety
    /// The accelerator made the code for the place where that frame is.
    #[inline(always)]
    pub unsafe fn run_compiled(&mut self, entry: Entry) -> Outcome {
        type Code = unsafe extern "C" fn(*mut Machine, *mut Value) -> Outcome;
        // SAFETY: the accelerator promises this signature.
        unsafe { std::mem::transmute::<Entry, Code>(entry)(self, self.stack.current().base) }
    }

    /// Counts a call that compiled code has made, and gives code for the frame that it has pushed if there is some.
    #[inline]
    pub fn entry_for_call(&mut self) -> Option<Entry> {
        if cool(&self.running().proto.heat) { self.compiled_code(None) } else { None }
    }

    #[inline(always)]
    fn compiled_code(&mut self, op: Option<&Op>) -> Option<Entry> {
        let closure = self.running();
        let heat = op.and_then(Op::heat).unwrap_or(&closure.proto.heat);
        heat.set(0);
        match (&self.accelerator, closure.proto.entry.get()) {
            _ if self.traced => None,
            (_, Some(entry)) if op.is_none() => Some(entry),
            (Some(accelerator), _) => Rc::clone(accelerator).hot(self, closure, op),
            (None, _) => {
                heat.set(i32::MAX);
                None
            }
        }
    }
}

/// Takes one from a heat, and says whether it has run out.
#[inline(always)]
pub(super) fn cool(heat: &Cell<i32>) -> bool {
    heat.set(heat.get().wrapping_sub(1));
    heat.get() < 0
}
