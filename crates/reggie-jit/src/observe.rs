//! Gathering feedback. The interpreter pays nothing for it, except in the short spells when it is asked to show its ops.

use lasm_reggie::internals::{
    Builtin, Closure, Event, Gc, Input, Machine, Native, OPEN, Op, Proto, Slot, Str, Table, Upvalue, Userdata, Value,
};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::feedback::{Kinds, MAX_METATABLES, Paths, Profile, Sameness, Seen};
use crate::watch::Watches;

/// How many of an op's slots have their kinds recorded.
const MAX_INPUTS: usize = 6;

/// The feedback of every function that has been seen.
#[derive(Default)]
pub(crate) struct Profiles {
    by_proto: FxHashMap<Gc<Proto>, Profile>,
    /// Every object that the feedback may refer to. It keeps none alive.
    objects: FxHashSet<Value>,
    protos: FxHashSet<Gc<Proto>>,
}

impl Profiles {
    pub(crate) fn get(&self, proto: Gc<Proto>) -> Option<&Profile> {
        self.by_proto.get(&proto)
    }

    /// Records the op that the innermost frame is about to run, and what the one before it computed.
    pub(crate) fn observe(&mut self, machine: &mut Machine, watches: &mut Watches, closure: Gc<Closure>, index: usize) {
        let proto = closure.proto;
        let profile = self.by_proto.entry(proto).or_insert_with(|| Profile::new(&proto));
        self.protos.insert(proto);
        let mut observer = Observer { machine, watches, closure, objects: &mut self.objects, protos: &mut self.protos };
        observer.note(&mut profile.closure, closure.into());
        if let Some(previous) = index.checked_sub(1)
            && let Some(seen) = &mut profile.ops[previous]
            && (profile.last == previous || proto.code[previous].opens().is_some())
        {
            observer.outcome(&proto.code[previous], seen);
        }
        profile.last = index;
        let seen = profile.ops[index].get_or_insert_default();
        seen.count = seen.count.saturating_add(1);
        if index == 0 || profile.loop_heads[index] {
            observer.snapshot(seen);
        }
        observer.op(&proto.code[index], seen);
    }

    /// Forgets what has died.
    pub(crate) fn sweep(&mut self, is_alive: &dyn Fn(Value) -> bool, is_proto_alive: &dyn Fn(Gc<Proto>) -> bool) {
        let before = (self.objects.len(), self.protos.len());
        self.objects.retain(|&object| is_alive(object));
        self.protos.retain(|&proto| is_proto_alive(proto));
        if before == (self.objects.len(), self.protos.len()) {
            return;
        }
        self.by_proto.retain(|&proto, _| is_proto_alive(proto));
        for profile in self.by_proto.values_mut() {
            profile.closure.keep_if(is_alive);
            for seen in profile.ops.iter_mut().flatten() {
                seen.target.keep_if(is_alive);
                seen.proto.keep_if(is_proto_alive);
                seen.slots.iter_mut().for_each(|(_, value)| value.keep_if(is_alive));
                if seen.metatables.extract_if(.., |&mut metatable| !is_alive(metatable.into())).count() > 0 {
                    // Metatables come and go here, so knowing some is of no use.
                    seen.paths |= Paths::UNFILTERED;
                }
            }
        }
    }
}

struct Observer<'a> {
    machine: &'a mut Machine,
    watches: &'a mut Watches,
    closure: Gc<Closure>,
    objects: &'a mut FxHashSet<Value>,
    protos: &'a mut FxHashSet<Gc<Proto>>,
}

impl Observer<'_> {
    fn slot(&self, slot: impl Into<usize>) -> Value {
        // SAFETY: the slots that an op names are in its frame, and open values are on the stack.
        unsafe { *self.machine.stack.current().base.add(slot.into()) }
    }

    fn open_count(&self, first: Slot) -> usize {
        let stack = &self.machine.stack;
        stack.offset(stack.top).saturating_sub(stack.offset(stack.current().base) + usize::from(first))
    }

    fn note(&mut self, sameness: &mut Sameness<Value>, value: Value) {
        let before = *sameness;
        sameness.note(value);
        if *sameness != before && sameness.always().is_some() {
            self.objects.insert(value);
        }
    }

    fn snapshot(&mut self, seen: &mut Seen) {
        seen.slots.resize(self.closure.proto.frame_size.into(), Default::default());
        for (slot, (kinds, sameness)) in seen.slots.iter_mut().enumerate() {
            let value = self.slot(slot);
            *kinds |= Kinds::of(value);
            if value.is_function() || value.is::<Upvalue>() {
                self.note(sameness, value);
            }
        }
    }

    fn outcome(&mut self, op: &Op, seen: &mut Seen) {
        if let Some(first) = op.opens() {
            seen.values.note(self.open_count(first));
        } else if let Some(slot) = op.slots(|_| {}).next() {
            seen.result |= Kinds::of(self.slot(slot));
        }
    }

    fn op(&mut self, op: &Op, seen: &mut Seen) {
        op.slots(|slots| {
            for slot in slots.take(MAX_INPUTS).map(|slot| slot as Slot) {
                let kinds = Kinds::of(self.slot(slot));
                match seen.inputs.iter_mut().find(|(input, _)| *input == slot) {
                    Some((_, known)) => *known |= kinds,
                    None => seen.inputs.push((slot, kinds)),
                }
            }
        });
        let environment = Value::from(self.closure.environment.get());
        let item = |index: u32| Value::integer(i64::from(index) + 1);
        match *op {
            Op::GetGlobal { key, .. } => {
                self.note(&mut seen.target, environment);
                self.read(environment, key.into(), seen);
            }
            Op::SetGlobal { key, .. } => {
                self.note(&mut seen.target, environment);
                if !self.closure.environment.get().field(key).is_nil() {
                    self.watches.expect_changes(environment, key.into());
                }
                self.write(environment, key.into(), false, seen);
            }
            Op::GetField { object, key, .. } | Op::Method { object, key, .. } => {
                self.read(self.slot(object), key.into(), seen)
            }
            Op::GetIndex { object, key, .. } => self.read(self.slot(object), self.slot(key), seen),
            Op::GetItem { object, index, .. } => self.read(self.slot(object), item(index), seen),
            Op::SetField { raw, object, key, .. } => self.write(self.slot(object), key.into(), raw, seen),
            Op::SetIndex { raw, object, key, .. } => self.write(self.slot(object), self.slot(key), raw, seen),
            Op::SetItem { object, index, .. } => self.write(self.slot(object), item(index), false, seen),
            Op::SetUpvalue { index, .. } => reassign(Some(self.closure.upvalues()[usize::from(index)])),
            Op::SetCell { cell, .. } => reassign(self.slot(cell).get()),
            Op::JumpEqual { a, b, .. } => {
                if self.slot(a) != self.slot(b) && may_override_equality(self.machine, self.slot(a)) {
                    seen.paths |= Paths::GENERAL;
                }
            }
            Op::Call { function, arguments, .. } | Op::TailCall { function, arguments } => {
                let count = if arguments == OPEN { self.open_count(function + 1) } else { arguments.into() };
                self.call(function, count, seen);
            }
            Op::IteratorCall { state, .. } => self.callee(self.slot(state), seen),
            _ => {
                let inputs = op.arithmetic().into_iter().flat_map(|(_, _, inputs)| inputs);
                let mut values =
                    inputs.filter_map(|input| if let Input::Slot(slot) = input { Some(self.slot(slot)) } else { None });
                if let Some(table) = values.find_map(Value::get::<Table>) {
                    self.metatable(table, seen);
                }
            }
        }
    }

    fn metatable(&mut self, table: Gc<Table>, seen: &mut Seen) {
        let Some(metatable) = table.metatable.get() else { return };
        if !seen.metatables.contains(&metatable) && seen.metatables.len() <= MAX_METATABLES {
            seen.metatables.push(metatable);
            self.objects.insert(metatable.into());
        }
    }

    /// Notes where a table keeps a key, and returns the value there.
    fn locate(&mut self, table: Gc<Table>, key: Value, seen: &mut Seen) -> Option<Value> {
        if table.metatable.get().is_some() {
            seen.paths |= Paths::METATABLE;
        }
        let place = table.place(key)?.get();
        seen.paths |= if table.item(key).is_some() { Paths::ARRAY } else { Paths::NODE };
        if let Some(position) = key.get().and_then(|key| table.find_field(key)) {
            seen.position.note(position);
        }
        Some(place)
    }

    fn read(&mut self, object: Value, key: Value, seen: &mut Seen) {
        if let Some(table) = object.get::<Table>() {
            let found = self.locate(table, key, seen);
            if found.is_some_and(|value| !value.is_nil()) {
                return;
            }
            if table.metatable.get().is_none() {
                return seen.paths |= found.map_or(Paths::ABSENT, |_| Paths::default());
            }
            self.metatable(table, seen);
            if key.get::<Str>().is_some_and(|key| table.filter.get() & key.filter_bit() != 0) {
                seen.paths |= Paths::UNFILTERED;
            }
        }
        seen.paths |= self.machine.find(object, key).map_or(Paths::GENERAL, |_| Paths::INHERITED);
    }

    fn write(&mut self, object: Value, key: Value, raw: bool, seen: &mut Seen) {
        let Some(table) = object.get::<Table>() else { return seen.paths |= Paths::GENERAL };
        let old = self.locate(table, key, seen).unwrap_or_else(|| {
            seen.paths |= Paths::ABSENT;
            Value::NIL
        });
        seen.result |= Kinds::of(old);
        self.metatable(table, seen);
        if table.metatable.get().is_none() {
            seen.paths |= Paths::BARE;
        }
        let is_intercepted = old.is_nil() && !raw && !self.machine.metamethod(object, Event::NewIndex).is_nil();
        if is_intercepted || table.is_watched() && key.is::<Str>() && !old.is_number() {
            seen.paths |= Paths::GENERAL;
        }
    }

    fn callee(&mut self, function: Value, seen: &mut Seen) {
        self.note(&mut seen.target, function);
        match function.get::<Closure>() {
            Some(closure) => {
                seen.proto.note(closure.proto);
                self.protos.insert(closure.proto);
            }
            None => seen.proto = Sameness::Varies,
        }
    }

    fn call(&mut self, function: Slot, count: usize, seen: &mut Seen) {
        self.callee(self.slot(function), seen);
        let Some(native) = self.slot(function).get::<Native>().filter(|native| native.builtin != Builtin::None) else {
            return;
        };
        let arguments: Vec<_> = (1..=count).map(|number| self.slot(usize::from(function) + number)).collect();
        if !self.is_usual(native.builtin, &arguments) {
            seen.paths |= Paths::UNUSUAL;
        }
    }

    /// Whether the arguments would pass the guards of the inlined builtin.
    fn is_usual(&mut self, builtin: Builtin, arguments: &[Value]) -> bool {
        use Builtin::{BitAnd, BitOr, BitXor, Max, Min};
        match (builtin, arguments) {
            (BitAnd | BitOr | BitXor | Min | Max, [_, ..]) => arguments.iter().all(|value| value.is_number()),
            (Builtin::Assert, [condition, ..]) => condition.is_truthy(),
            (Builtin::Pairs | Builtin::Ipairs, [table]) | (Builtin::Insert, [table, _]) => table.is::<Table>(),
            (Builtin::Select, [_, ..]) => true,
            (Builtin::SetMetatable, [object, metatable]) => {
                metatable.is::<Table>()
                    && object.get::<Table>().is_some_and(|it| it.metatable.get().is_none() && !it.is_watched())
            }
            _ => self.machine.shortcut(builtin, arguments).is_some(),
        }
    }
}

/// A variable that is given a second value will be given a third. The first is how a local function gets its own.
fn reassign(cell: Option<Gc<Upvalue>>) {
    if let Some(cell) = cell.filter(|cell| !cell.value.get().is_nil()) {
        cell.volatile.set(true);
    }
}

/// Whether comparing the value with a different one might call `__eq`.
pub(crate) fn may_override_equality(machine: &Machine, value: Value) -> bool {
    (value.is::<Table>() || value.is::<Userdata>()) && !machine.metamethod(value, Event::Equal).is_nil()
}
