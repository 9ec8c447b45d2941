//! Marking: following the references of each kind of object.

use super::{Closure, Gc, Heap, Native, Op, Proto, Stack, Str, Table, Thread, Upvalue, Userdata, Value};

pub(super) struct Marker<'a> {
    heap: &'a mut Heap,
    /// Marked objects whose references have not been followed.
    gray: &'a mut Vec<Value>,
    /// Weak tables, with whether their keys are weak and whether their values are.
    pub(super) weak: Vec<(Gc<Table>, bool, bool)>,
    mode: Gc<Str>,
}

impl<'a> Marker<'a> {
    /// `mode` is the key under which a metatable makes a table weak.
    pub(super) fn new(heap: &'a mut Heap, gray: &'a mut Vec<Value>, mode: Gc<Str>) -> Self {
        Self { heap, gray, weak: Vec::new(), mode }
    }

    #[inline(always)]
    fn block<T>(&mut self, block: *mut T, bytes: usize) -> bool {
        // SAFETY: the block is reachable, so it is alive.
        unsafe { self.heap.mark(block, bytes) }
    }

    #[inline(always)]
    pub(super) fn value(&mut self, value: Value) {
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

    pub(super) fn propagate(&mut self) {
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

    pub(super) fn stack(&mut self, stack: &mut Stack) {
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
