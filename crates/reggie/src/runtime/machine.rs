//! The state of one machine, and the making of objects in it.

use std::any::Any;
use std::cell::{Cell, RefCell, UnsafeCell};
use std::rc::Rc;

use super::budget::Budget;
use super::collect::{Collector, MIN_GROWTH};
use super::string::Strings;
use super::{
    Accelerator, Arithmetic, Builtin, Closure, Gc, Heap, Hook, Native, NativeFn, Proto, Result, Stack, Status, Str,
    Table, Thread, Upvalue, Userdata, Value,
};

/// A key that the machine looks for in metatables.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Event {
    Add,
    Subtract,
    Multiply,
    Divide,
    Modulo,
    Power,
    Negate,
    Index,
    NewIndex,
    Call,
    Concat,
    Length,
    Equal,
    Less,
    LessEqual,
    Finalize,
    Mode,
    Metatable,
}

impl Event {
    pub fn of_arithmetic(operator: Arithmetic) -> Self {
        [Self::Add, Self::Subtract, Self::Multiply, Self::Divide, Self::Modulo, Self::Power][operator as usize]
    }
}

const EVENT_NAMES: [&str; Event::Metatable as usize + 1] = [
    "__add",
    "__sub",
    "__mul",
    "__div",
    "__mod",
    "__pow",
    "__unm",
    "__index",
    "__newindex",
    "__call",
    "__concat",
    "__len",
    "__eq",
    "__lt",
    "__le",
    "__gc",
    "__mode",
    "__metatable",
];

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

    #[inline]
    pub fn metatable(&self, value: Value) -> Option<Gc<Table>> {
        if let Some(table) = value.get::<Table>() {
            table.metatable.get()
        } else if let Some(userdata) = value.get::<Userdata>() {
            userdata.metatable.get()
        } else {
            self.type_metatables[value.type_index()]
        }
    }

    pub(crate) fn set_metatable(&mut self, value: Value, metatable: Option<Gc<Table>>) {
        if let Some(table) = value.get::<Table>() {
            if table.is_watched() {
                self.notify(value, Value::NIL);
            }
            table.metatable.set(metatable);
        } else if let Some(userdata) = value.get::<Userdata>() {
            userdata.metatable.set(metatable);
        } else {
            self.discard_compiled_code("the metatable of a type changed");
            self.type_metatables[value.type_index()] = metatable;
        }
    }

    #[inline]
    pub fn metamethod(&self, value: Value, event: Event) -> Value {
        self.metatable(value).map_or(Value::NIL, |metatable| metatable.field(self.event(event)))
    }

    pub(crate) fn environment(&self, value: Value) -> Option<Gc<Table>> {
        (value.get::<Closure>().map(|closure| closure.environment.get()))
            .or_else(|| Some(value.get::<Native>()?.environment.get()))
            .or_else(|| Some(value.get::<Userdata>()?.environment.get()))
            .or_else(|| Some(value.get::<Thread>()?.globals.get()))
    }

    /// Says whether the value is of a kind that has an environment.
    pub(crate) fn set_environment(&mut self, value: Value, environment: Gc<Table>) -> bool {
        if let Some(closure) = value.get::<Closure>() {
            if closure.environment.replace(environment) != environment {
                self.notify(value, Value::NIL);
            }
        } else if let Some(native) = value.get::<Native>() {
            native.environment.set(environment);
        } else if let Some(userdata) = value.get::<Userdata>() {
            userdata.environment.set(environment);
        } else if let Some(thread) = value.get::<Thread>() {
            thread.globals.set(environment);
        } else {
            return false;
        }
        true
    }

    /// Stores in a table without metamethods.
    #[inline]
    pub fn raw_set(&mut self, table: Gc<Table>, key: Value, value: Value) -> Result<()> {
        if key.float().is_nan() {
            if key.is_nil() || key.is_number() {
                return Err(self.fail(if key.is_nil() { "table index is nil" } else { "table index is NaN" }));
            }
            if table.is_watched() && key.is::<Str>() && table.get(key) != value {
                self.notify(table.into(), key);
            }
        }
        table.set(&mut self.heap, key, value)
    }

    #[inline]
    pub(crate) fn set_cell(&mut self, cell: Gc<Upvalue>, value: Value) {
        if cell.value.replace(value) != value && cell.watched.replace(false) {
            self.notify(cell.into(), Value::NIL);
        }
    }
}

impl Thread {
    fn new(stack: Stack, status: Status, globals: Gc<Table>) -> Self {
        let hook = Cell::new(Hook::NONE);
        Self { stack: UnsafeCell::new(stack), status: Cell::new(status), globals: Cell::new(globals), hook }
    }
}
