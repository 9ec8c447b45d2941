//! Tables with computed keys, their length, and loops over them.

use std::mem::offset_of;

use cranelift_codegen::ir::InstBuilder;
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I64;
use lasm_reggie::internals::{Builtin, Native, Node, Op, Slot, Str, Table, Value};

use super::flow::{Edge, Successors};
use super::state::{Fact, Val};
use super::translator::Translator;
use crate::feedback::{Kinds, Paths};
use crate::helpers;
use crate::ir::{Address, Reg};

impl Translator<'_> {
    pub(super) fn get_index(&mut self, dst: Slot, (object, expected): (Val, Kinds), (key, key_kinds): (Val, Kinds)) {
        let paths = self.seen().paths;
        if paths.meets(Paths::GENERAL) {
            return self.perform();
        }
        let (mut done, mut unsettled) = (Vec::new(), Vec::new());
        if expected == Kinds::TABLE {
            let table = self.guard_object(object, Kinds::TABLE);
            if key_kinds == Kinds::INTEGER && paths.meets(Paths::ARRAY) && paths.within(Paths::ARRAY | Paths::METATABLE)
            {
                let address = self.guard_item(table, key);
                let value = self.load_element(table, address);
                return self.put(dst, value);
            }
            if let Some((address, elsewhere)) = self.try_place(table, key, key_kinds) {
                let value = self.load_value(address, Kinds::NONE);
                self.settle_element(dst, table, value, &mut done, &mut unsettled);
                self.resume(elsewhere);
            }
            if key_kinds == Kinds::INTEGER && paths.meets(Paths::ARRAY) && paths.meets(Paths::ABSENT) {
                let is_bare = self.lacks_nodes(table);
                unsettled.push(self.split(is_bare));
                let nil = self.constant(Value::NIL);
                self.settle_element(dst, table, nil, &mut done, &mut unsettled);
                self.merge(std::mem::take(&mut unsettled));
            }
        }
        unsettled.push(self.suspend());
        self.merge(unsettled);
        let arguments = [self.boxed(self.latest(object)), self.boxed(self.latest(key))];
        let result = self.ir.quiet_helper(helpers::get as _, &arguments);
        let value = self.helper_value(result);
        self.put(dst, value);
        done.push(self.suspend());
        self.merge(done);
    }

    pub(super) fn set_index(
        &mut self,
        (object, expected): (Val, Kinds),
        (key, key_kinds): (Val, Kinds),
        src: Slot,
        raw: bool,
    ) {
        let seen = self.seen();
        if !expected.within(Kinds::TABLE) || seen.paths.meets(Paths::GENERAL) {
            return self.perform();
        }
        let (table, value) = (self.guard_object(object, Kinds::TABLE), self.fetch(self.get(src)));
        // Where nil is replaced, the array is probably growing, whether or not that was seen.
        if key_kinds == Kinds::INTEGER
            && seen.paths.within(Paths::ARRAY | Paths::METATABLE | Paths::BARE)
            && !seen.result.meets(Kinds::NIL)
        {
            let address = self.guard_item(table, key);
            let old = Val { home: Some(address), ..self.new_value(Kinds::ANY) };
            self.guard_no_handler(table, old);
            self.store_value(address, value);
            return self.has_changed(table);
        }
        let mut done = Vec::new();
        if let Some((address, elsewhere)) = self.try_place(table, key, key_kinds) {
            let mut rest = vec![elsewhere];
            if key_kinds == Kinds::STRING {
                self.guard_unwatched(table);
            }
            if seen.paths.meets(Paths::METATABLE) {
                let old = self.load_value(address, Kinds::NONE);
                let exists = self.is_same(old, Value::NIL, false);
                rest.push(self.split(exists));
            } else {
                self.guard_metatable(table, None);
            }
            self.store_value(address, value);
            done.push(self.suspend());
            self.merge(rest);
        }
        self.store_through_helper(table, self.latest(key), value, raw);
        done.push(self.suspend());
        self.merge(done);
        self.has_changed(table);
    }

    /// Goes on where the key is in the place that its kind suggests. Returns that address, and the other path.
    fn try_place(&mut self, table: Val, key: Val, kinds: Kinds) -> Option<(Address, Edge)> {
        let paths = self.seen().paths;
        if kinds == Kinds::INTEGER && paths.meets(Paths::ARRAY) {
            let key = self.guard_integer(key);
            let (is_inside, address) = self.item(table, key);
            // A store beyond the array part makes it grow, so it does not happen again soon.
            let is_rare = !paths.meets(Paths::NODE) && self.op().slots(|_| {}).is_empty();
            return Some((address, self.split_paths(is_inside, [false, is_rare])));
        }
        if kinds != Kinds::STRING || !paths.meets(Paths::NODE) {
            return None;
        }
        let key = self.guard_object(key, Kinds::STRING);
        let address = self.member(key, offset_of!(Str, hash));
        let hash = self.ir.load_u32(address);
        let node = self.node_at(table, hash);
        let (actual, wanted) = (self.ir.load(node.plus(offset_of!(Node, key))), self.boxed(key));
        let has_key = self.ir.ins().icmp(IntCC::Equal, actual, wanted);
        Some((node.plus(offset_of!(Node, value)), self.split(has_key)))
    }

    fn guard_item(&mut self, table: Val, key: Val) -> Address {
        let key = self.guard_integer(key);
        let (items, _, known_size) = self.array(table);
        if let Some(key @ 1..) = key.constant_integer().filter(|&key| key as usize <= known_size) {
            return Address::new(items, (key as usize - 1) * size_of::<Value>());
        }
        let (is_inside, address) = self.item(table, key);
        self.guard(is_inside);
        address
    }

    /// Whether an integer is a key of the array part, and its address if so.
    fn item(&mut self, table: Val, key: Val) -> (Reg, Address) {
        const NEAR: i64 = 1 << 20;
        let (items, size, _) = self.array(table);
        if let Some(key @ 1..NEAR) = key.constant_integer() {
            let is_inside = self.ir.compare(IntCC::UnsignedGreaterThanOrEqual, size, key);
            return (is_inside, Address::new(items, (key as usize - 1) * size_of::<Value>()));
        }
        let key = self.integer(key);
        let index = self.ir.add(key, -1);
        (self.ir.ins().icmp(IntCC::UnsignedLessThan, index, size), self.ir.element(items, index, 3))
    }

    /// The array part, its size, and how large it is known to be.
    pub(super) fn array(&mut self, table: Val) -> (Reg, Reg, usize) {
        let known = self.fact(table, |fact| {
            if let Fact::Array { items, size, known_size } = fact { Some((items, size, known_size)) } else { None }
        });
        known.unwrap_or_else(|| {
            let pointer = self.pointer(table);
            let items = self.ir.load(Address::new(pointer, offset_of!(Table, array)));
            let size = self.ir.load_u32(Address::new(pointer, offset_of!(Table, array_size)));
            self.learn(table, Fact::Array { items, size, known_size: 0 });
            (items, size, 0)
        })
    }

    fn lacks_nodes(&mut self, table: Val) -> Reg {
        let address = self.member(table, offset_of!(Table, nodes));
        let nodes = self.ir.load(address);
        self.ir.compare(IntCC::Equal, nodes, Table::empty().nodes.get() as i64)
    }

    pub(super) fn length(&mut self, dst: Slot, src: Slot) {
        let (value, kind) = self.operand(src);
        if !matches!(kind, Kinds::STRING | Kinds::TABLE) {
            return self.perform();
        }
        let object = self.guard_object(value, kind);
        let length = if kind == Kinds::STRING { self.string_length(object) } else { self.table_length(object) };
        self.put(dst, length);
    }

    pub(super) fn string_length(&mut self, string: Val) -> Val {
        let address = self.member(string, offset_of!(Str, len));
        let length = self.ir.load_u32(address);
        self.integer_value(length, 32)
    }

    pub(super) fn table_length(&mut self, table: Val) -> Val {
        let pointer = self.pointer(table);
        let length = self.ir.quiet_helper(helpers::length as _, &[pointer]);
        self.integer_value(length, 34)
    }

    /// `table.insert` without a position.
    pub(super) fn append(&mut self, table: Val, value: Val) {
        let length = self.table_length(table);
        let length = self.integer(length);
        let key = self.ir.add(length, 1);
        let key = self.integer_value(key, 35);
        let (is_inside, address) = self.item(table, key);
        let outside = self.split_rare(is_inside);
        self.store_value(address, value);
        let stored = self.suspend();
        self.resume(outside);
        self.store_through_helper(table, key, value, true);
        let grown = self.suspend();
        self.merge(vec![stored, grown]);
        self.has_changed(table);
    }

    /// Says whether the code goes on at the next op.
    pub(super) fn iterator_call(&mut self, state: Slot, results: u16, successors: &mut Successors) -> bool {
        let here = self.here();
        let is_paired =
            matches!(here.proto.code[here.index + 1], Op::IteratorLoop { state: next, .. } if next == state);
        let iterator = self.get(state).constant.or(self.seen().target.always()).filter(|_| !self.request.is_cautious);
        let builtin =
            iterator.and_then(Value::get::<Native>).map(|native| native.builtin).filter(|_| results <= 2 && is_paired);
        let (Some(iterator), Some(builtin @ (Builtin::Next | Builtin::NextItem)), Kinds::TABLE) =
            (iterator, builtin, self.expected(state + 1))
        else {
            self.put_constant(state + 3, Value::integer(0));
            (0..3).for_each(|part| self.put(state + 4 + part, self.get(state + part)));
            return self.call(state + 4, 2, results);
        };
        self.guard_same(self.get(state), iterator);
        let table = self.guard_object(self.get(state + 1), Kinds::TABLE);
        let found = if builtin == Builtin::Next { self.next_entry(state, table) } else { self.next_item(state, table) };
        // The op after this one would find nil and go on to the next.
        let finished = self.split(found);
        self.refine(Val { kinds: self.get(state + 4).kinds.without(Kinds::NIL), ..self.get(state + 4) });
        successors.jumps.push((self.here().index + 2, finished));
        true
    }

    /// Puts the next index and its value in the loop's variables, and returns whether there is one.
    fn next_item(&mut self, state: Slot, table: Val) -> Reg {
        let control = self.guard_narrow(self.get(state + 2));
        let control = self.integer(control);
        let key = self.ir.add(control, 1);
        let key = self.integer_value(key, 33);
        let (is_inside, address) = self.item(table, key);
        let outside = self.split_rare(is_inside);
        let value = self.load_value(address, Kinds::NONE);
        self.put(state + 5, value);
        let inside = self.suspend();
        self.resume(outside);
        let arguments = [self.pointer(table), self.boxed(key)];
        let value = self.ir.quiet_helper(helpers::raw_get as _, &arguments);
        let value = self.boxed_value(value);
        self.put(state + 5, value);
        let outside = self.suspend();
        self.merge(vec![inside, outside]);
        self.put(state + 4, key);
        self.is_same(self.get(state + 5), Value::NIL, false)
    }

    /// The same for the next key. Positions count through the array part and then through the nodes.
    fn next_entry(&mut self, state: Slot, table: Val) -> Reg {
        let start = self.guard_narrow(self.get(state + 3));
        let start = self.integer(start);
        let (has_begun, is_at_start) =
            (self.ir.compare(IntCC::SignedGreaterThan, start, 0), self.ir.compare(IntCC::Equal, start, 0));
        let has_no_key = self.is_same(self.get(state + 2), Value::NIL, true);
        let begins = self.ir.ins().band(is_at_start, has_no_key);
        let knows_position = self.ir.ins().bor(has_begun, begins);
        self.guard(knows_position);

        let ((items, size, _), pointer) = (self.array(table), self.pointer(table));
        let [search, in_array, beyond_array, in_nodes, take_item, exhausted, found] =
            [(); 7].map(|()| self.ir.new_block(self.state.is_cold));
        let position = self.ir.parameter(search, I64);
        let [key, value, after] = [(); 3].map(|()| self.ir.parameter(found, I64));
        self.ir.jump(search, &[start]);

        self.ir.switch_to(search);
        let next = self.ir.add(position, 1);
        let is_item = self.ir.ins().icmp(IntCC::UnsignedLessThan, position, size);
        self.ir.branch(is_item, in_array, beyond_array);

        self.ir.switch_to(in_array);
        let address = self.ir.element(items, position, 3);
        let item = self.ir.load(address);
        let is_present = self.ir.compare(IntCC::NotEqual, item, Value::NIL.bits() as i64);
        self.ir.branch_with(is_present, (take_item, &[]), (search, &[next]));
        self.ir.switch_to(take_item);
        let index = self.integer_value(next, 32);
        let index = self.boxed(index);
        self.ir.jump(found, &[index, item, next]);

        self.ir.switch_to(beyond_array);
        let (index, mask) =
            (self.ir.ins().isub(position, size), self.ir.load_u32(Address::new(pointer, offset_of!(Table, mask))));
        let is_node = self.ir.ins().icmp(IntCC::UnsignedLessThanOrEqual, index, mask);
        self.ir.branch(is_node, in_nodes, exhausted);
        self.ir.switch_to(in_nodes);
        let node = self.node_at(table, index);
        let [node_key, node_value] =
            [offset_of!(Node, key), offset_of!(Node, value)].map(|offset| self.ir.load(node.plus(offset)));
        let is_present = self.ir.compare(IntCC::NotEqual, node_value, Value::NIL.bits() as i64);
        self.ir.branch_with(is_present, (found, &[node_key, node_value, next]), (search, &[next]));
        self.ir.switch_to(exhausted);
        let nil = self.ir.bits(Value::NIL.bits());
        self.ir.jump(found, &[nil, nil, position]);

        self.ir.switch_to(found);
        let entry = [self.integer_value(after, 32), self.boxed_value(key), self.boxed_value(value)];
        (state + 3..).zip(entry).for_each(|(slot, value)| self.put(slot, value));
        self.is_same(entry[1], Value::NIL, false)
    }

    pub(super) fn iterator_loop(&mut self, state: Slot, successors: &mut Successors) {
        let key = self.fetch(self.get(state + 4));
        let is_nil = self.sameness(key, Value::NIL);
        self.jump_if(is_nil, false, successors, |this| {
            this.spend_step();
            this.put(state + 2, key);
        });
    }
}
