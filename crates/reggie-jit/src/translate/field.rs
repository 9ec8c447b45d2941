//! Fields with constant names: globals, records, and methods.

use std::mem::offset_of;

use cranelift_codegen::ir::InstBuilder;
use cranelift_codegen::ir::condcodes::IntCC;
use lasm_reggie::internals::{Event, Gc, Node, Slot, Str, Table, Value};

use super::flow::Edge;
use super::state::{Fact, Val};
use super::translator::Translator;
use crate::feedback::{Kinds, MAX_METATABLES, Paths};
use crate::helpers;
use crate::ir::{Address, Reg};
use crate::unit::Subject;

/// How many tables a lookup may go through and still be taken for constant.
const MAX_CHAIN: usize = 8;

impl Translator<'_> {
    pub(super) fn get_field(&mut self, dst: Slot, (object, expected): (Val, Kinds), key: Gc<Str>, is_global: bool) {
        let seen = self.seen();
        if let Some(table) = object.constant.and_then(Value::get)
            && let Some(found) = self.assume_field(table, key, Vec::new(), is_global)
        {
            return self.put_constant(dst, found);
        }
        if seen.paths.meets(Paths::GENERAL) || self.request.is_cautious && expected != Kinds::TABLE {
            return self.perform();
        }
        if expected == Kinds::STRING
            && let Some(found) =
                self.request.machine.metatable(key.into()).and_then(|it| self.assume_inherited(it, key))
        {
            self.guard_object(object, Kinds::STRING);
            return self.put_constant(dst, found);
        }
        if expected != Kinds::TABLE {
            return self.look_up(dst, object, key);
        }
        let table = self.guard_object(object, Kinds::TABLE);
        if let Some(value) = self.known_field(table, key) {
            return self.put(dst, value);
        }
        if let Some(position) =
            self.fixed_position(table, key).filter(|_| seen.paths.within(Paths::NODE | Paths::METATABLE))
        {
            let address = self.guard_node(table, key, position);
            let value = self.load_element(table, address);
            if !value.kinds.meets(Kinds::NIL) {
                self.learn(table, Fact::Field { key, value });
            }
            return self.put(dst, value);
        }
        if !(seen.paths == Paths::INHERITED | Paths::METATABLE && self.inherit(dst, table, key)) {
            self.search(dst, table, key);
        }
    }

    /// The value of `table[key]`, if it is worth watching for changes and every step to it can be.
    fn assume_field(
        &mut self,
        mut table: Gc<Table>,
        key: Gc<Str>,
        mut steps: Vec<Subject>,
        is_global: bool,
    ) -> Option<Value> {
        let index = self.request.machine.event(Event::Index);
        for _ in 0..MAX_CHAIN {
            steps.push((table.into(), key.into()));
            let found = table.field(key);
            if !found.is_nil() {
                // Watching slows stores to a table down, so it is kept to those that look like modules and classes.
                let is_worthwhile = found.is_function() || is_global && !found.is_number();
                return (is_worthwhile && steps.iter().all(|&step| self.may_assume(step))).then(|| {
                    steps.into_iter().for_each(|step| self.depend_on(step));
                    found
                });
            }
            let metatable = table.metatable.get()?;
            steps.extend([(table.into(), Value::NIL), (metatable.into(), index.into())]);
            table = metatable.field(index).get()?;
        }
        None
    }

    /// The same for a key that an object with this metatable lacks.
    fn assume_inherited(&mut self, metatable: Gc<Table>, key: Gc<Str>) -> Option<Value> {
        let index = self.request.machine.event(Event::Index);
        self.assume_field(metatable.field(index).get()?, key, vec![(metatable.into(), index.into())], false)
    }

    /// Gets a method by the object's metatable alone, if those that were seen allow it, and says whether they did.
    fn inherit(&mut self, dst: Slot, table: Val, key: Gc<Str>) -> bool {
        let metatables =
            self.known_metatable(table).map_or_else(|| self.seen().metatables.clone(), |known| vec![known]);
        if metatables.len() > MAX_METATABLES {
            return false;
        }
        let methods: Option<Vec<_>> =
            metatables.iter().map(|&it| Some((it, self.assume_inherited(it, key)?))).collect();
        let Some((&(last, last_method), others)) = methods.as_deref().and_then(<[_]>::split_last) else { return false };
        let is_absent = self.is_filtered_out(table, key.filter_bit());
        self.guard(is_absent);
        let mut done = Vec::new();
        for &(metatable, method) in others {
            let actual = self.load_metatable(table);
            let is_this = self.ir.compare(IntCC::Equal, actual, metatable.as_ptr() as i64);
            let rest = self.split(is_this);
            self.put_constant(dst, method);
            done.push(self.suspend());
            self.resume(rest);
        }
        self.guard_metatable(table, Some(last));
        self.put_constant(dst, last_method);
        done.push(self.suspend());
        self.merge(done);
        true
    }

    /// Tries the likeliest node and the filter, and otherwise looks the field up.
    fn search(&mut self, dst: Slot, table: Val, key: Gc<Str>) {
        let paths = self.seen().paths;
        let (mut done, mut unsettled) = (Vec::new(), Vec::new());
        if paths.meets(Paths::NODE) {
            let (address, elsewhere) = self.try_node(table, key);
            let value = self.load_value(address, Kinds::NONE);
            self.settle_element(dst, table, value, &mut done, &mut unsettled);
            self.resume(elsewhere);
        }
        if paths.meets(Paths::ABSENT) {
            let is_absent = self.is_filtered_out(table, key.filter_bit());
            unsettled.push(self.split(is_absent));
            let nil = self.constant(Value::NIL);
            self.settle_element(dst, table, nil, &mut done, &mut unsettled);
        } else {
            unsettled.push(self.suspend());
        }
        self.merge(unsettled);
        self.look_up(dst, table, key);
        done.push(self.suspend());
        self.merge(done);
    }

    /// Ends the current path: as `done` if `value`, which `table` holds, is the answer; or else as `unsettled`.
    pub(super) fn settle_element(
        &mut self,
        dst: Slot,
        table: Val,
        value: Val,
        done: &mut Vec<Edge>,
        unsettled: &mut Vec<Edge>,
    ) {
        let condition = if self.seen().paths.meets(Paths::METATABLE) && value.constant.is_none() {
            self.is_same(value, Value::NIL, false)
        } else {
            let metatable = self.load_metatable(table);
            self.ir.compare(IntCC::Equal, metatable, 0)
        };
        unsettled.push(self.split_paths(condition, [false, !self.seen().paths.meets(Paths::INHERITED)]));
        self.put(dst, value);
        done.push(self.suspend());
    }

    fn look_up(&mut self, dst: Slot, object: Val, key: Gc<Str>) {
        let arguments = [self.boxed(object), self.ir.pointer(key.as_ptr())];
        let result = self.ir.quiet_helper(helpers::get_field as _, &arguments);
        let value = self.helper_value(result);
        self.put(dst, value);
    }

    pub(super) fn set_field(&mut self, (object, expected): (Val, Kinds), key: Gc<Str>, src: Slot, raw: bool) {
        let seen = self.seen();
        let position = self.fixed_position(object, key).filter(|_| !seen.paths.meets(Paths::ABSENT));
        // Where the table is known, a hook on the field can be ruled out instead of being called.
        let skips_hook = object.constant.is_some() && position.is_some() && !seen.result.meets(Kinds::NIL);
        if !expected.within(Kinds::TABLE) || seen.paths.meets(Paths::GENERAL) && !skips_hook {
            return self.perform();
        }
        let (table, value) = (self.guard_object(object, Kinds::TABLE), self.fetch(self.get(src)));
        let value = self.latest(value);
        let is_plain = raw
            || self.knows(table, Fact::Metatable(None))
            || seen.result.meets(Kinds::NIL) && self.guard_plain_class(table);
        match position.filter(|_| is_plain || !(seen.result.meets(Kinds::NIL) && seen.paths.meets(Paths::METATABLE))) {
            Some(position) => {
                let address = self.guard_node(table, key, position);
                self.guard_replaceable(table, key, address, is_plain, skips_hook);
                self.store_value(address, value);
                self.unlearn(|fact| matches!(fact, Fact::Field { key: other, .. } if other == key));
            }
            None => self.store_anywhere(table, key, value, raw),
        }
        if !value.kinds.meets(Kinds::NIL) {
            self.learn(table, Fact::Field { key, value });
        }
        self.has_changed(table);
    }

    /// If the table has always had one metatable, which can be assumed to stay without `__newindex`, guards that it has
    /// that one. Says whether so.
    fn guard_plain_class(&mut self, table: Val) -> bool {
        let (seen, name) = (self.seen(), self.request.machine.event(Event::NewIndex));
        let usual = seen
            .metatables
            .first()
            .copied()
            .filter(|_| seen.metatables.len() == 1 && !seen.paths.meets(Paths::UNFILTERED | Paths::BARE));
        let Some(class) = self.known_metatable(table).or(usual) else { return false };
        let is_plain = class.field(name).is_nil() && self.assume((class.into(), name.into()));
        if is_plain {
            self.guard_metatable(table, Some(class));
        }
        is_plain
    }

    fn known_metatable(&self, table: Val) -> Option<Gc<Table>> {
        self.fact(table, |fact| if let Fact::Metatable(metatable) = fact { metatable } else { None })
    }

    /// Guards that neither `__newindex` nor a change hook has a say about the field at `address`.
    fn guard_replaceable(&mut self, table: Val, key: Gc<Str>, address: Address, is_plain: bool, skips_hook: bool) {
        let known = self.known_field(table, key);
        let is_unwatched = self.knows(table, Fact::Unwatched);
        // No hook is ever set on a number.
        if known.is_some_and(|old| old.kinds.is(Kinds::NUMBER)) || is_plain && is_unwatched {
            return;
        }
        let old = known.unwrap_or_else(|| Val { home: Some(address), ..self.new_value(Kinds::ANY) });
        if self.seen().result.is(Kinds::NUMBER) {
            self.guard_number(old, self.seen().result);
            return;
        }
        match table.constant {
            Some(table) if skips_hook => self.overwrite((table, key.into())),
            _ => self.guard_unwatched(table),
        }
        if !is_plain {
            self.guard_no_handler(table, old);
        }
    }

    /// Guards that a metatable has no say about a place that holds `old`.
    pub(super) fn guard_no_handler(&mut self, table: Val, old: Val) {
        if self.seen().paths.meets(Paths::METATABLE) {
            self.guard_not_nil(old);
        } else if old.kinds.meets(Kinds::NIL) {
            self.guard_metatable(table, None);
        }
    }

    /// Stores in the likeliest node if the field is there already, and otherwise through a helper.
    fn store_anywhere(&mut self, table: Val, key: Gc<Str>, value: Val, raw: bool) {
        let mut done = Vec::new();
        if self.seen().paths.meets(Paths::NODE) && self.seen().result != Kinds::NIL {
            let (address, elsewhere) = self.try_node(table, key);
            let old = self.load_value(address, Kinds::NONE);
            let exists = self.is_same(old, Value::NIL, false);
            let vacant = self.split(exists);
            let is_unwatched = self.is_filtered_out(table, Table::WATCHED);
            let watched = self.split_rare(is_unwatched);
            self.store_value(address, value);
            done.push(self.suspend());
            self.merge(vec![elsewhere, vacant, watched]);
        }
        let key = self.constant(key.into());
        self.store_through_helper(table, key, value, raw);
        done.push(self.suspend());
        self.merge(done);
    }

    pub(super) fn store_through_helper(&mut self, table: Val, key: Val, value: Val, raw: bool) {
        let arguments = [self.pointer(table), self.boxed(key), self.boxed(value)];
        let result = self.ir.quiet_helper(if raw { helpers::raw_set as _ } else { helpers::set as _ }, &arguments);
        self.helper_value(result);
        self.unlearn(|fact| {
            matches!(fact, Fact::Array { .. } | Fact::Nodes { .. } | Fact::Key { .. } | Fact::Field { .. })
        });
    }

    fn known_field(&self, table: Val, key: Gc<Str>) -> Option<Val> {
        self.fact(table, |fact| {
            if let Fact::Field { key: known, value } = fact { (known == key).then_some(value) } else { None }
        })
    }

    /// The position that the key's node has, or has always had.
    fn fixed_position(&self, table: Val, key: Gc<Str>) -> Option<u32> {
        let known = self.fact(table, |fact| {
            if let Fact::Key { key: it, position } = fact { (it == key).then_some(position) } else { None }
        });
        let now = || table.constant?.get::<Table>()?.find_field(key);
        known.or_else(|| now().or(self.seen().position.always()).filter(|_| !self.request.is_cautious))
    }

    /// Guards that the node at `position` has the key, and returns the address of its value.
    fn guard_node(&mut self, table: Val, key: Gc<Str>, position: u32) -> Address {
        let known =
            self.fact(table, |fact| if let Fact::Nodes { nodes, reach } = fact { Some((nodes, reach)) } else { None });
        let (nodes, mut reach) = known.unwrap_or_else(|| {
            let address = self.member(table, offset_of!(Table, nodes));
            (self.ir.load(address), 0)
        });
        if position > reach {
            // A mask is one less than a power of two, so one that reaches this far reaches further.
            reach = (position + 1).next_power_of_two() - 1;
            let address = self.member(table, offset_of!(Table, mask));
            let mask = self.ir.load_u32(address);
            let reaches = self.ir.compare(IntCC::UnsignedGreaterThanOrEqual, mask, reach.into());
            self.guard(reaches);
        }
        if known != Some((nodes, reach)) {
            self.learn(table, Fact::Nodes { nodes, reach });
        }
        let node = match i32::try_from(position as usize * size_of::<Node>() + size_of::<Node>()) {
            Ok(_) => Address::new(nodes, position as usize * size_of::<Node>()),
            Err(_) => Address(self.ir.add(nodes, i64::from(position) * size_of::<Node>() as i64), 0),
        };
        if !self.knows(table, Fact::Key { key, position }) {
            let has_key = self.has_key(node, key);
            self.guard(has_key);
            self.learn(table, Fact::Key { key, position });
        }
        node.plus(offset_of!(Node, value))
    }

    fn has_key(&mut self, node: Address, key: Gc<Str>) -> Reg {
        let actual = self.ir.load(node.plus(offset_of!(Node, key)));
        self.ir.compare(IntCC::Equal, actual, Value::from(key).bits() as i64)
    }

    /// Goes on where the key is in its likeliest node. Returns the address of its value there, and the other path.
    fn try_node(&mut self, table: Val, key: Gc<Str>) -> (Address, Edge) {
        let position = self.ir.int(self.seen().position.always().unwrap_or(key.hash).into());
        let node = self.node_at(table, position);
        let has_key = self.has_key(node, key);
        (node.plus(offset_of!(Node, value)), self.split(has_key))
    }

    /// The node at `position`, wrapped to the size of the hash part.
    pub(super) fn node_at(&mut self, table: Val, position: Reg) -> Address {
        let pointer = self.pointer(table);
        let nodes = self.ir.load(Address::new(pointer, offset_of!(Table, nodes)));
        let mask = self.ir.load_u32(Address::new(pointer, offset_of!(Table, mask)));
        let index = self.ir.ins().band(mask, position);
        self.ir.element(nodes, index, size_of::<Node>().ilog2().into())
    }

    /// Loads what a table holds at `address`, guarding that no metatable has a say.
    pub(super) fn load_element(&mut self, table: Val, address: Address) -> Val {
        let value = self.load_value(address, self.seen().result);
        self.guard_no_handler(table, value);
        if self.seen().paths.meets(Paths::METATABLE) {
            Val { kinds: value.kinds.without(Kinds::NIL), ..value }
        } else {
            value
        }
    }

    fn is_filtered_out(&mut self, table: Val, bit: u64) -> Reg {
        let address = self.member(table, offset_of!(Table, filter));
        let filter = self.ir.load(address);
        let common = self.ir.ins().band_imm_s(filter, bit as i64);
        self.ir.compare(IntCC::Equal, common, 0)
    }

    pub(super) fn guard_unwatched(&mut self, table: Val) {
        if !self.knows(table, Fact::Unwatched) {
            let is_unwatched = self.is_filtered_out(table, Table::WATCHED);
            self.guard(is_unwatched);
            self.learn(table, Fact::Unwatched);
        }
    }

    pub(super) fn load_metatable(&mut self, table: Val) -> Reg {
        let address = self.member(table, offset_of!(Table, metatable));
        self.ir.load(address)
    }

    pub(super) fn guard_metatable(&mut self, table: Val, metatable: Option<Gc<Table>>) {
        if !self.knows(table, Fact::Metatable(metatable)) {
            self.refer_to(metatable.into());
            let actual = self.load_metatable(table);
            let is_same = self.ir.compare(IntCC::Equal, actual, metatable.map_or(0, |it| it.as_ptr() as i64));
            self.guard(is_same);
            self.learn(table, Fact::Metatable(metatable));
        }
    }
}
