//! Making tables, cells and closures, by bumping the heap's pointers in line.

use std::mem::offset_of;

use cranelift_codegen::ir::InstBuilder;
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I64;
use lasm_reggie::internals::{
    Capture, Closure, Gc, Heap, Machine, Node, OPEN, Proto, Run, Slot, Table, Upvalue, Value,
};

use super::state::{Fact, Open, Val};
use super::translator::Translator;
use crate::feedback::Kinds;
use crate::helpers;
use crate::ir::{Address, Reg};

/// The largest parts of a table that are made in line.
const MAX_ITEMS: usize = 16;
const MAX_NODES: usize = 8;

impl Translator<'_> {
    /// A small block. If a collection is due the code leaves, which runs it.
    fn allocate(&mut self, bytes: usize) -> Reg {
        let (class, cell) = Heap::size_class(bytes).expect("only small blocks are allocated in line");
        let run = self.ir.in_machine(offset_of!(Machine, heap.runs) + class * size_of::<Run>());
        let (cursor, limit) = (run.plus(offset_of!(Run, cursor)), run.plus(offset_of!(Run, limit)));
        let (first, end) = (self.ir.load(cursor), self.ir.load(limit));
        let has_room = self.ir.ins().icmp(IntCC::NotEqual, first, end);
        let exhausted = self.split_rare(has_room);
        let ready = self.ir.new_block(self.state.is_cold);
        self.ir.jump(ready, &[first]);
        let state = self.suspend().state;

        self.resume(exhausted);
        let class = self.ir.int(class as i64);
        let refilled = self.ir.quiet_helper(helpers::refill as _, &[class]);
        self.guard(refilled);
        let first = self.ir.load(cursor);
        self.ir.jump(ready, &[first]);

        self.ir.switch_to(ready);
        self.state = state;
        let block = self.ir.parameter(ready, I64);
        let next = self.ir.add(block, cell as i64);
        self.ir.store(cursor, next);
        block
    }

    fn fresh_object(&mut self, pointer: Reg, kind: Kinds) -> Val {
        let object = self.object_value(pointer, kind);
        self.learn(object, Fact::Fresh);
        self.learn(object, Fact::Unwatched);
        object
    }

    pub(super) fn new_cell(&mut self, dst: Slot, src: Slot) {
        let (value, pointer) = (self.fetch(self.get(src)), self.allocate(size_of::<Upvalue>()));
        self.store_value(Address::new(pointer, offset_of!(Upvalue, value)), value);
        // This clears both flags, and the padding after them.
        self.ir.store_bits(Address::new(pointer, offset_of!(Upvalue, watched)), 0);
        let cell = self.fresh_object(pointer, Kinds::CELL);
        self.learn(cell, Fact::Content(value));
        self.put(dst, cell);
    }

    pub(super) fn new_closure(&mut self, dst: Slot, proto: Gc<Proto>) {
        let cells = proto.captures.iter().map(|&capture| match capture {
            Capture::Local(slot) => self.guard_object(self.get(slot), Kinds::CELL),
            Capture::Upvalue(index) => self.upvalue(index.into()),
        });
        let (cells, parent): (Vec<_>, _) = (cells.collect(), self.closure());
        let pointer = self.allocate(size_of::<Closure>() + cells.len() * size_of::<usize>());
        self.ir.store_bits(Address::new(pointer, offset_of!(Closure, proto)), proto.as_ptr() as u64);
        let address = self.member(parent, offset_of!(Closure, environment));
        let environment = self.ir.load(address);
        self.ir.store(Address::new(pointer, offset_of!(Closure, environment)), environment);
        let closure = self.object_value(pointer, Kinds::CLOSURE);
        for (index, cell) in cells.into_iter().enumerate() {
            let address = self.pointer(cell);
            self.ir.store(Address::new(pointer, size_of::<Closure>() + index * size_of::<usize>()), address);
        }
        self.learn(closure, Fact::Proto(proto));
        self.put(dst, closure);
    }

    pub(super) fn new_table(&mut self, dst: Slot, items: usize, template: Option<Gc<Table>>) {
        let empty = Table::empty();
        let shape = template.as_deref().unwrap_or(&empty);
        let table = if items > MAX_ITEMS || shape.nodes().len() > MAX_NODES {
            let arguments = [items as i64, template.map_or(0, |it| it.as_ptr() as i64)].map(|value| self.ir.int(value));
            let result = self.ir.quiet_helper(helpers::new_table as _, &arguments);
            let made = self.helper_value(result);
            let pointer = self.pointer(made);
            self.fresh_object(pointer, Kinds::TABLE)
        } else {
            self.build_table(items, shape)
        };
        let pointer = self.pointer(table);
        if items > 0 && self.fact(table, |fact| matches!(fact, Fact::Array { .. }).then_some(())).is_none() {
            let (array, size) =
                (self.ir.load(Address::new(pointer, offset_of!(Table, array))), self.ir.int(items as i64));
            self.learn(table, Fact::Array { items: array, size, known_size: items });
        }
        for (position, node) in (0..).zip(shape.nodes()).take(2 * MAX_NODES) {
            node.key.get().get().into_iter().for_each(|key| self.learn(table, Fact::Key { key, position }));
        }
        self.learn(table, Fact::Metatable(None));
        self.put(dst, table);
    }

    fn build_table(&mut self, items: usize, shape: &Table) -> Val {
        let pointer = self.allocate(size_of::<Table>());
        let array =
            if items > 0 { self.allocate(items * size_of::<Value>()) } else { self.ir.pointer(shape.array.get()) };
        let nodes = if shape.has_nodes() {
            self.allocate(size_of_val(shape.nodes()))
        } else {
            self.ir.pointer(shape.nodes.get())
        };
        let member = |offset| Address::new(pointer, offset);
        self.ir.store(member(offset_of!(Table, array)), array);
        self.ir.store(member(offset_of!(Table, nodes)), nodes);
        self.ir.store_bits(member(offset_of!(Table, metatable)), 0);
        self.ir.store_bits(member(offset_of!(Table, filter)), shape.filter.get());
        // Each of these two stores sets the field after it too.
        self.ir.store_bits(member(offset_of!(Table, array_size)), items as u64 | u64::from(shape.mask.get()) << 32);
        self.ir.store_bits(member(offset_of!(Table, free)), shape.free.get().into());

        let table = self.fresh_object(pointer, Kinds::TABLE);
        (0..items)
            .for_each(|index| self.ir.store_bits(Address::new(array, index * size_of::<Value>()), Value::NIL.bits()));
        let size = self.ir.int(items as i64);
        self.learn(table, Fact::Array { items: array, size, known_size: items });
        if shape.has_nodes() {
            for (index, node) in shape.nodes().iter().enumerate() {
                let address = Address::new(nodes, index * size_of::<Node>());
                self.ir.store_bits(address.plus(offset_of!(Node, key)), node.key.get().bits());
                self.ir.store_bits(address.plus(offset_of!(Node, value)), Value::NIL.bits());
            }
            self.learn(table, Fact::Nodes { nodes, reach: shape.mask.get() });
        }
        table
    }

    pub(super) fn set_list(&mut self, object: Slot, first: Slot, count: u16, index: usize) {
        let first = self.place(first);
        let count = match self.state.open {
            _ if count != OPEN => usize::from(count),
            Open::Known(_, end) => end - first,
            _ => return self.perform(),
        };
        if index > MAX_ITEMS * 1024 || self.op().closes().is_some() && !self.fits_new_table(object, index + count) {
            return self.perform();
        }
        let table = self.guard_object(self.get(object), Kinds::TABLE);
        let (items, size, known_size) = self.array(table);
        if known_size < index + count {
            let has_room = self.ir.compare(IntCC::UnsignedGreaterThanOrEqual, size, (index + count) as i64);
            self.guard(has_room);
        }
        for offset in 0..count {
            self.store_value(Address::new(items, (index + offset) * size_of::<Value>()), self.get_at(first + offset));
        }
        self.state.open = Open::None;
        self.has_changed(table);
    }

    /// Whether the table was seen to have room for open values already. If not, storing them makes it grow.
    fn fits_new_table(&self, object: Slot, size: usize) -> bool {
        self.fact(
            self.get(object),
            |fact| if let Fact::Array { known_size, .. } = fact { Some(known_size) } else { None },
        ) >= Some(size)
    }
}
