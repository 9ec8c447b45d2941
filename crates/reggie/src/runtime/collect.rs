//! The collector: marks what the roots reach, clears weak tables, and runs finalizers. It stops the program, and so
//! needs no barriers.

use std::collections::VecDeque;

use super::{
    Closure, Event, Gc, Heap, Machine, Native, Op, Proto, Result, Stack, Str, Table, Thread, Throw, Upvalue, Userdata,
    Value,
};

/// The least that the heap grows between collections.
pub(super) const MIN_GROWTH: usize = 256 << 10;

/// What is added to the pause, in percent.
const EXTRA_PAUSE: usize = 30;

pub(super) struct Collector {
    /// The objects that must be dropped, oldest first.
    pub(super) userdata: Vec<Gc<Userdata>>,
    pub(super) threads: Vec<Gc<Thread>>,
    pub(super) protos: Vec<Gc<Proto>>,
    /// Dead userdata whose finalizers have yet to run, in that order.
    pending: VecDeque<Gc<Userdata>>,
    finalizing: bool,
    stopped: bool,
    /// The size at which to collect, in percent of what survived.
    pause: usize,
    /// How much work a step stands for, in percent.
    step_multiplier: usize,
    /// The work that steps have stood for since the last collection, in bytes.
    credit: usize,
    gray: Vec<Value>,
}

impl Default for Collector {
    fn default() -> Self {
        Self {
            userdata: Vec::new(),
            threads: Vec::new(),
            protos: Vec::new(),
            pending: VecDeque::new(),
            finalizing: false,
            stopped: false,
            pause: 200,
            step_multiplier: 200,
            credit: 0,
            gray: Vec::new(),
        }
    }
}

impl Machine {
    /// The safepoint after an op that may have allocated. The frame's `pc` is the next op to run.
    #[inline(never)]
    pub fn collect_in_lua(&mut self) -> Result<()> {
        let frame = *self.stack.current();
        let proto = frame.closure().expect("a Lua function is running").proto;
        if let Some(liveness) = proto.liveness() {
            let index = proto.index_of(frame.pc);
            for slot in (0..proto.frame_size.into()).filter(|&slot| !liveness.is_live(index, slot)) {
                // SAFETY: the slot is in the frame.
                unsafe { *frame.base.add(slot) = Value::NIL };
            }
        }
        self.stack.top = Stack::frame_end(&frame);
        self.collect()
    }

    /// A full collection. Everything in use must be on the stack, below its extent.
    #[inline(never)]
    pub(crate) fn collect(&mut self) -> Result<()> {
        self.mark_and_sweep();
        self.schedule_collection();
        self.run_finalizers()?;
        if self.heap.used() > self.heap.limit {
            // What only finalizers needed is free now.
            self.mark_and_sweep();
            self.schedule_collection();
            if self.heap.used() > self.heap.limit {
                return Err(Throw::Memory);
            }
        }
        Ok(())
    }

    fn schedule_collection(&mut self) {
        let used = self.heap.used();
        let wanted = match self.collector.stopped {
            true => usize::MAX,
            false if self.heap.collect_always => 0,
            // Objects are smaller here than in Lua 5.1, so the same pause can afford some more garbage.
            false => (used / 100)
                .saturating_mul(self.collector.pause.saturating_add(EXTRA_PAUSE))
                .max(used + MIN_GROWTH.max(used / 8)),
        };
        // Close to the limit, a little excess is better than collecting all the time.
        self.heap.threshold = wanted.min(self.heap.limit.max(used.saturating_add(self.heap.limit / 16)));
        self.heap.due = false;
    }

    fn mark_and_sweep(&mut self) {
        self.collector.credit = 0;
        self.heap.start_collection();
        let mut marker = Marker {
            heap: &mut self.heap,
            gray: &mut self.collector.gray,
            weak: Vec::new(),
            mode: self.events[Event::Mode as usize],
        };
        marker.stack(&mut self.stack);
        let tables = self.type_metatables.into_iter().flatten().chain([self.registry, self.anchors]);
        let names = self.events.iter().chain(&self.type_names).chain([&self.memory_message]);
        tables.for_each(|table| marker.value(table.into()));
        names.for_each(|&name| marker.value(name.into()));
        self.pins.iter().chain(&self.characters).for_each(|&value| marker.value(value));
        [self.thread.into(), self.main_thread.into(), self.error].into_iter().for_each(|value| marker.value(value));
        marker.propagate();

        let finalize = self.events[Event::Finalize as usize];
        let dead = self.collector.userdata.iter().rev().filter(|&&userdata| !is_marked(userdata));
        self.collector.pending.extend(dead.filter(|userdata| userdata.claim_finalizer(finalize)));
        self.collector.pending.iter().for_each(|&userdata| marker.value(userdata.into()));
        marker.propagate();

        for (table, keys, values) in std::mem::take(&mut marker.weak) {
            self.clear_weak(table, keys, values);
        }
        if let Some(accelerator) = &self.accelerator {
            accelerator.sweep(self, &is_alive, &is_marked);
        }
        self.strings.sweep(&mut self.heap);
        drop_unless(&mut self.collector.userdata, is_marked);
        drop_unless(&mut self.collector.threads, is_marked);
        drop_unless(&mut self.collector.protos, is_marked);
        self.heap.finish_collection();
    }

    fn clear_weak(&self, table: Gc<Table>, keys: bool, values: bool) {
        // A userdata that awaits its finalizer leaves as a value, but stays as a key for the finalizer to find.
        let is_gone = |value: Value| !is_alive(value) || value.get::<Userdata>().is_some_and(|it| it.finalized.get());
        if values {
            table.array().iter().filter(|item| is_gone(item.get())).for_each(|item| item.set(Value::NIL));
        }
        for node in table.nodes().iter().filter(|node| !node.value.get().is_nil()) {
            if keys && !is_alive(node.key.get()) || values && is_gone(node.value.get()) {
                if table.is_watched() {
                    self.notify(table.into(), node.key.get());
                }
                node.value.set(Value::NIL);
            }
        }
    }

    fn run_finalizers(&mut self) -> Result<()> {
        if self.collector.finalizing {
            return Ok(());
        }
        while let Some(userdata) = self.collector.pending.pop_front() {
            let finalizer = self.metamethod(userdata.into(), Event::Finalize);
            if !finalizer.is_nil() {
                self.collector.finalizing = true;
                let result = self.without_hooks(|machine| machine.call_aside(finalizer, &[userdata.into()]));
                self.collector.finalizing = false;
                self.heap.due |= result.is_err();
                result?;
            }
        }
        Ok(())
    }

    /// Runs the finalizers of all userdata, newest first, ignoring their errors.
    pub(crate) fn finalize_all(&mut self) {
        let finalize = self.event(Event::Finalize);
        let all = self.collector.userdata.iter().rev();
        self.collector.pending.extend(all.filter(|userdata| userdata.claim_finalizer(finalize)));
        self.collector.finalizing = false;
        while !self.collector.pending.is_empty() {
            let checkpoint = self.checkpoint(self.stack.top);
            if self.run_finalizers().is_err() {
                self.unwind(checkpoint);
            }
        }
    }

    pub(crate) fn stop_collector(&mut self, stopped: bool) {
        self.collector.stopped = stopped;
        self.schedule_collection();
        self.heap.due = !stopped;
    }

    /// Stands in for a step of an incremental collector: collects once the steps add up to the size of the heap, and
    /// says whether it did.
    pub(crate) fn step_collector(&mut self, kilobytes: usize) -> Result<bool> {
        let multiplier = if self.collector.step_multiplier == 0 { usize::MAX } else { self.collector.step_multiplier };
        let work = kilobytes.saturating_add(1).saturating_mul(1024 / 100).saturating_mul(multiplier);
        self.collector.credit = self.collector.credit.saturating_add(work);
        if self.collector.credit < self.heap.used() {
            return Ok(false);
        }
        self.collect_and_restart().map(|()| true)
    }

    /// A collection that was asked for, which in Lua 5.1 also ends a stop.
    pub(crate) fn collect_and_restart(&mut self) -> Result<()> {
        self.collector.stopped = false;
        self.collect()
    }

    pub(crate) fn replace_pause(&mut self, pause: usize) -> usize {
        std::mem::replace(&mut self.collector.pause, pause)
    }

    pub(crate) fn replace_step_multiplier(&mut self, multiplier: usize) -> usize {
        std::mem::replace(&mut self.collector.step_multiplier, multiplier)
    }

    pub(crate) fn set_memory_limit(&mut self, bytes: Option<usize>) {
        self.heap.limit = bytes.unwrap_or(usize::MAX);
        self.heap.due = true;
    }

    pub(crate) fn set_collect_always(&mut self, always: bool) {
        self.heap.collect_always = always;
        self.heap.due = true;
    }
}

impl Drop for Machine {
    fn drop(&mut self) {
        self.accelerator = None;
        drop_unless(&mut self.collector.userdata, |_| false);
        drop_unless(&mut self.collector.threads, |_| false);
        drop_unless(&mut self.collector.protos, |_| false);
    }
}

impl Userdata {
    /// Whether there is a finalizer that has not been claimed before.
    fn claim_finalizer(&self, name: Gc<Str>) -> bool {
        self.metatable.get().is_some_and(|metatable| !metatable.field(name).is_nil()) && !self.finalized.replace(true)
    }
}

fn drop_unless<T>(objects: &mut Vec<Gc<T>>, keep: impl Fn(Gc<T>) -> bool) {
    for object in objects.extract_if(.., |&mut object| !keep(object)) {
        // SAFETY: nothing refers to the object, and it leaves the list that would drop it again.
        unsafe { object.as_ptr().drop_in_place() };
    }
}

/// For an object that is always small.
fn is_marked<T>(object: Gc<T>) -> bool {
    // SAFETY: the object was alive before this collection.
    unsafe { Heap::is_marked(object.as_ptr(), size_of::<T>()) }
}

fn is_alive(value: Value) -> bool {
    let bytes = value.get::<Str>().map_or(1, |string| string.size());
    // SAFETY: the value was alive before this collection, and only strings can be large.
    !value.is_object() || unsafe { Heap::is_marked(value.address() as *mut u8, bytes) }
}

struct Marker<'a> {
    heap: &'a mut Heap,
    /// Marked objects whose references have not been followed.
    gray: &'a mut Vec<Value>,
    /// Weak tables, with whether their keys are weak and whether their values are.
    weak: Vec<(Gc<Table>, bool, bool)>,
    mode: Gc<Str>,
}

impl Marker<'_> {
    #[inline(always)]
    fn block<T>(&mut self, block: *mut T, bytes: usize) -> bool {
        // SAFETY: the block is reachable, so it is alive.
        unsafe { self.heap.mark(block, bytes) }
    }

    #[inline(always)]
    fn value(&mut self, value: Value) {
        if let Some(table) = value.get::<Table>() {
            if self.block(table.as_ptr(), size_of::<Table>()) {
                self.gray.push(value);
            }
        } else if let Some(string) = value.get::<Str>() {
            self.block(string.as_ptr(), string.size());
        } else if value.is_object() && self.block(value.address() as *mut u8, size_of::<Closure>()) {
            self.gray.push(value);
        }
    }

    fn propagate(&mut self) {
        while let Some(value) = self.gray.pop() {
            match value.get::<Table>() {
                Some(table) => self.table(table),
                None => self.other(value),
            }
        }
    }

    #[inline(always)]
    fn table(&mut self, table: Gc<Table>) {
        let (mut weak_keys, mut weak_values) = (false, false);
        if let Some(metatable) = table.metatable.get() {
            self.value(metatable.into());
            if let Some(mode) = metatable.field(self.mode).get::<Str>() {
                (weak_keys, weak_values) = (mode.bytes().contains(&b'k'), mode.bytes().contains(&b'v'));
                self.weak.push((table, weak_keys, weak_values));
            }
        }
        // Strings are values rather than objects, and are never removed from weak tables.
        let is_held = |value: Value, weak: bool| !weak || value.is::<Str>();
        if !table.array().is_empty() {
            self.block(table.array.get(), size_of_val(table.array()));
            // Backward, so that they leave the gray stack in the order in which they probably lie in memory.
            for item in table.array().iter().rev().filter(|item| is_held(item.get(), weak_values)) {
                self.value(item.get());
            }
        }
        if table.has_nodes() {
            self.block(table.nodes.get(), size_of_val(table.nodes()));
            for node in table.nodes() {
                let (key, value) = (node.key.get(), node.value.get());
                if is_held(key, weak_keys || value.is_nil()) {
                    self.value(key);
                }
                if is_held(value, weak_values) {
                    self.value(value);
                }
            }
        }
    }

    /// Follows the references of anything but a table. Only the size of a closure's head has been counted for it.
    fn other(&mut self, value: Value) {
        if let Some(cell) = value.get::<Upvalue>() {
            self.value(cell.value.get());
        } else if let Some(closure) = value.get::<Closure>() {
            self.heap.mark_owned(size_of_val(closure.upvalues()));
            self.value(closure.environment.get().into());
            closure.upvalues().iter().for_each(|&cell| self.value(cell.into()));
            self.proto(closure.proto);
        } else if let Some(native) = value.get::<Native>() {
            self.heap.mark_owned(size_of::<Native>() + size_of_val(native.upvalues()));
            self.value(native.environment.get().into());
            native.upvalues().iter().for_each(|upvalue| self.value(upvalue.get()));
        } else if let Some(userdata) = value.get::<Userdata>() {
            self.heap.mark_owned(size_of::<Userdata>() + userdata.bytes);
            self.value(userdata.metatable.get().into());
            self.value(userdata.environment.get().into());
        } else if let Some(thread) = value.get::<Thread>() {
            self.heap.mark_owned(size_of::<Thread>());
            self.value(thread.globals.get().into());
            self.value(thread.hook.get().function);
            // SAFETY: nothing else refers to a thread's stack during a collection.
            self.stack(unsafe { &mut *thread.stack.get() });
        }
    }

    fn proto(&mut self, proto: Gc<Proto>) {
        let mut waiting = Vec::new();
        let mut next = self.block(proto.as_ptr(), size_of::<Proto>()).then_some(proto);
        while let Some(proto) = next {
            self.heap.mark_owned(proto.owned_bytes());
            let names = proto.locals.iter().map(|local| &local.name).chain(&proto.upvalue_names).chain([&proto.source]);
            names.for_each(|&name| self.value(name.into()));
            for op in &proto.code {
                match *op {
                    Op::Closure { proto, .. } if self.block(proto.as_ptr(), size_of::<Proto>()) => waiting.push(proto),
                    _ => self.value(op.constant()),
                }
            }
            next = waiting.pop();
        }
    }

    fn stack(&mut self, stack: &mut Stack) {
        if stack.start.is_null() {
            return;
        }
        stack.shrink();
        self.heap.mark_owned(stack.bytes());
        let extent = stack.offset(stack.extent());
        // SAFETY: all slots of a stack are initialized.
        let (used, unused) =
            unsafe { std::slice::from_raw_parts_mut(stack.start, stack.capacity()) }.split_at_mut(extent);
        used.iter().for_each(|&value| self.value(value));
        // Frames are not cleared when they are pushed, so no slot may be left pointing at something dead.
        unused.fill(Value::NIL);
    }
}
