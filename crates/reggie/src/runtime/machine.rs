//! The state of one machine, and the accelerator that it may have.

use std::cell::Cell;
use std::rc::Rc;

use super::budget::Budget;
use super::collector::{Collector, MIN_GROWTH};
use super::event::EVENT_NAMES;
use super::intern::Strings;
use super::{Closure, Entry, Event, Gc, Heap, Op, Proto, Stack, Status, Str, Table, Thread, Value};

#[repr(C)]
pub struct Machine {
    /// The running thread's stack.
    pub stack: Stack,
    /// Steps left until the budget is looked at. A step is a call of a Lua function, or a backward jump.
    pub fuel: i64,
    /// Whether the interpreter must stop at every op, for a hook or for the accelerator.
    pub traced: bool,
    /// Whether the running thread has a hook that may fire.
    pub hooked: bool,
    /// The address on the host's stack below which compiled code must not call.
    pub host_stack_limit: usize,
    pub heap: Heap,
    pub(super) strings: Strings,
    pub(super) collector: Collector,

    pub(crate) thread: Gc<Thread>,
    pub(crate) main_thread: Gc<Thread>,
    pub(crate) registry: Gc<Table>,
    /// A table that Lua code cannot reach.
    pub(crate) anchors: Gc<Table>,
    /// Values that native functions keep alive until they return.
    pub(crate) pins: Vec<Value>,
    /// What the last error threw.
    pub(crate) error: Value,
    pub(super) type_metatables: [Option<Gc<Table>>; Value::TYPE_NAMES.len()],
    pub(super) events: [Gc<Str>; EVENT_NAMES.len()],
    pub type_names: [Gc<Str>; Value::TYPE_NAMES.len()],
    pub(super) memory_message: Gc<Str>,
    /// The strings of one byte that have been asked for, and otherwise nil.
    pub characters: [Value; 256],

    pub(super) native_depth: u32,
    /// The native depth at which the running coroutine may yield.
    pub(super) yield_depth: u32,
    /// Where on the host's stack the outermost call began.
    pub(super) host_stack_start: usize,
    /// Whether an error handler is running, which may exceed the limits on depth a little.
    pub(super) handling_error: bool,
    pub(super) in_hook: bool,
    /// Whether compiled code must count steps.
    pub step_limited: bool,
    pub(super) budget: Budget,
    pub(super) accelerator: Option<Rc<dyn Accelerator>>,
    /// How many more ops the accelerator wants to see.
    pub(super) observing: u32,
    pub(super) discards: Cell<u32>,
    /// How many entries into compiled code have not returned.
    pub(super) compiled_depth: u32,
    /// Scratch space for numbers on their way into strings.
    pub(super) buffer: Vec<u8>,
}

impl Machine {
    pub(crate) fn new() -> Box<Self> {
        let mut heap = Heap::new(MIN_GROWTH);
        let mut strings = Strings::default();
        let mut intern = |name: &str| strings.intern(&mut heap, name.as_bytes()).expect("there is no limit yet");
        let (events, type_names) = (EVENT_NAMES.map(&mut intern), Value::TYPE_NAMES.map(&mut intern));
        let memory_message = intern("not enough memory");
        let [globals, registry, anchors] = [(); 3].map(|()| heap.create(Table::empty(), 0));
        let thread = heap.create(Thread::new(Stack::absent(), Status::Running, globals), 0);
        Box::new(Self {
            stack: Stack::new(),
            fuel: i64::MAX,
            traced: false,
            hooked: false,
            host_stack_limit: 0,
            heap,
            strings,
            collector: Collector::default(),
            thread,
            main_thread: thread,
            registry,
            anchors,
            pins: Vec::new(),
            error: Value::NIL,
            type_metatables: [None; _],
            events,
            type_names,
            memory_message,
            characters: [Value::NIL; _],
            native_depth: 0,
            yield_depth: u32::MAX,
            host_stack_start: 0,
            handling_error: false,
            in_hook: false,
            step_limited: false,
            budget: Budget::default(),
            accelerator: None,
            observing: 0,
            discards: Cell::new(0),
            compiled_depth: 0,
            buffer: Vec::new(),
        })
    }

    #[inline(always)]
    pub fn event(&self, event: Event) -> Gc<Str> {
        self.events[event as usize]
    }
}

impl Drop for Machine {
    fn drop(&mut self) {
        self.accelerator = None;
        self.collector.drop_all();
    }
}

/// A compiler to machine code.
///
/// # Safety
/// Each [`Entry`] that it hands out is an `extern "C" fn(*mut Machine, base: *mut Value) -> Outcome` for the innermost
/// frame, and keeps the runtime's invariants.
pub unsafe trait Accelerator {
    /// The heat that new functions and loops start with.
    fn initial_heat(&self) -> i32;

    /// The heat of the innermost frame's function, or of its loop `op`, has run out. The frame's `pc` is where to go
    /// on from. Resets the heat, and gives code for that place if there is some.
    fn hot(&self, machine: &mut Machine, closure: Gc<Closure>, op: Option<&Op>) -> Option<Entry>;

    /// The innermost frame is about to run its op `index`, and [`Machine::observe`] asked to see it.
    fn observe(&self, machine: &mut Machine, closure: Gc<Closure>, index: usize);

    /// A change hook: the field `key` of a watched table is about to change. With a nil key, it is the metatable of a
    /// watched table, the content of a watched cell, or the environment of a closure.
    fn changed(&self, machine: &Machine, object: Value, key: Value);

    /// No code may run on, in any frame.
    fn discard_all(&self, machine: &Machine, reason: &'static str);

    /// A collection has marked all that lives. The accelerator keeps nothing alive, and must forget the rest.
    fn sweep(&self, machine: &Machine, is_alive: &dyn Fn(Value) -> bool, is_proto_alive: &dyn Fn(Gc<Proto>) -> bool);
}
