//! The seam between the interpreter and a compiler to machine code.
//!
//! Compiled code works on the interpreter's own frames. Whenever it calls out, and whenever it gives up, the frames
//! and their live slots are exactly as the interpreter would have left them.

use std::rc::Rc;

use super::{Closure, Gc, Machine, Op, Proto, Throw, Value};

/// Compiled code for the innermost frame, whose base it is given.
pub type Entry = unsafe extern "C" fn(machine: *mut Machine, base: *mut Value) -> Outcome;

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

/// A compiler to machine code.
///
/// # Safety
/// The code that it hands out must keep the runtime's invariants.
pub unsafe trait Accelerator {
    /// The heat that new functions and loops start with.
    fn initial_heat(&self) -> (i32, i32);

    /// The heat of the innermost frame's function, or of its loop `op`, has run out. The frame's `pc` is where to go
    /// on from. Resets the heat, and gives code for that place if there is some.
    fn hot(&self, machine: &mut Machine, closure: Gc<Closure>, op: Option<&Op>) -> Option<Entry>;

    /// The innermost frame is about to run its op `index`, and [`Machine::observe`] asked to see it.
    fn observe(&self, machine: &Machine, closure: Gc<Closure>, index: usize);

    /// A change hook: the field `key` of a watched table is about to change. With a nil key, it is the metatable of a
    /// watched table, the content of a watched cell, or the environment of a closure.
    fn changed(&self, object: Value, key: Value);

    /// No code may run on, in any frame.
    fn discard_all(&self, reason: &'static str);

    /// A collection has marked all that lives. The accelerator keeps nothing alive, and must forget the rest.
    fn sweep(&self, is_alive: &dyn Fn(Value) -> bool, is_proto_alive: &dyn Fn(Gc<Proto>) -> bool);
}

impl Machine {
    pub(crate) fn set_accelerator(&mut self, accelerator: Rc<dyn Accelerator>) {
        // Frames may be running the first one's code, so it stays.
        if self.accelerator.is_none() {
            let (calls, passes) = accelerator.initial_heat();
            for proto in &self.collector.protos {
                proto.heat.set(calls);
                proto.code.iter().filter_map(Op::heat).for_each(|heat| heat.set(passes));
            }
            self.accelerator = Some(accelerator);
        }
    }

    /// The heat for new functions and loops.
    pub(crate) fn initial_heat(&self) -> (i32, i32) {
        self.accelerator.as_ref().map_or((i32::MAX, i32::MAX), |accelerator| accelerator.initial_heat())
    }

    /// Has the interpreter show the accelerator its next ops.
    pub fn observe(&mut self, ops: u32) {
        self.observing = ops;
        self.update_tracing();
    }

    pub(super) fn notify(&self, object: Value, key: Value) {
        if let Some(accelerator) = &self.accelerator {
            accelerator.changed(object, key);
        }
    }

    pub(crate) fn discard_compiled_code(&self, reason: &'static str) {
        if let Some(accelerator) = &self.accelerator {
            accelerator.discard_all(reason);
        }
    }

    /// Deals with heat that has run out, in the innermost function or in its loop `op`, and runs compiled code if
    /// there is some.
    #[inline(never)]
    pub(super) fn accelerate(&mut self, op: Option<&Op>) -> Outcome {
        let closure = self.stack.current().closure().expect("only Lua functions have heat");
        let heat = op.and_then(Op::heat).unwrap_or(&closure.proto.heat);
        heat.set(0);
        let entry = match (&self.accelerator, closure.proto.entry.get()) {
            _ if self.traced => None,
            (_, Some(entry)) if op.is_none() => Some(entry),
            (Some(accelerator), _) => Rc::clone(accelerator).hot(self, closure, op),
            (None, _) => {
                heat.set(i32::MAX);
                None
            }
        };
        // SAFETY: the accelerator made the code for this place.
        entry.map_or(Outcome::INTERPRET, |entry| unsafe { entry(self, self.stack.current().base) })
    }
}
