//! The general case of each op. The interpreter and compiled code both come here when their fast paths do not apply.

use std::cell::Cell;

use super::metamethod::Operand;
use super::stack::{copy_down, fill_nil};
use super::{Closure, Event, Gc, Input, Machine, OPEN, Op, Proto, Result, Slot, Str, Table, Upvalue, Value};
use crate::model::Capture;

impl Machine {
    /// A slot of the innermost frame. The loader has made sure that every slot in an op is in its frame.
    #[inline(always)]
    pub(super) fn slot(&self, slot: Slot) -> &Cell<Value> {
        // SAFETY: see above.
        unsafe { &*self.stack.current().base.add(slot.into()).cast() }
    }

    #[inline(always)]
    pub(super) fn operand(&self, slot: Slot) -> Operand {
        (self.slot(slot).get(), Some(slot))
    }

    fn operand_or_constant(&self, input: Input) -> Operand {
        match input {
            Input::Slot(slot) => self.operand(slot),
            Input::Constant(constant) => (Value::number(constant), None),
        }
    }

    #[inline(always)]
    pub(super) fn running(&self) -> Gc<Closure> {
        self.stack.current().closure().expect("a Lua function is running")
    }

    /// How many values an op takes from `first` on.
    #[inline(always)]
    pub(super) fn value_count(&self, first: Slot, count: u16) -> usize {
        let first = self.stack.offset(self.slot(first).as_ptr());
        if count == OPEN { self.stack.offset(self.stack.top) - first } else { count.into() }
    }

    pub(super) fn table_in(&mut self, slot: Slot) -> Result<Gc<Table>> {
        let value = self.slot(slot).get();
        value.get().ok_or_else(|| self.type_error("index", value, Some(slot)))
    }

    fn cell_in(&mut self, slot: Slot) -> Result<Gc<Upvalue>> {
        self.slot(slot).get().get().ok_or_else(|| self.fail("the register holds no cell"))
    }

    /// Runs an op that neither jumps nor calls, and then the collector if it is due.
    ///
    /// # Safety
    /// The op is the one in progress in the innermost frame.
    #[inline(never)]
    pub unsafe fn perform(&mut self, op: &Op) -> Result<()> {
        if op.closes().is_none() {
            self.forget_top();
        }
        // SAFETY: as the caller promises.
        if let Some((dst, value)) = unsafe { self.evaluate(op) }? {
            self.slot(dst).set(value);
        }
        if self.heap.due && op.opens().is_none() { self.collect_in_lua() } else { Ok(()) }
    }

    /// # Safety
    /// As for [`Machine::perform`].
    #[inline(always)]
    unsafe fn evaluate(&mut self, op: &Op) -> Result<Option<(Slot, Value)>> {
        let nothing = |result: Result<()>| result.map(|()| None);
        Ok(Some(match *op {
            Op::GetGlobal { dst, ref hint, key } => (dst, self.index_field(self.globals(), key, hint)?),
            Op::GetField { dst, object, ref hint, key } => (dst, self.index_field(self.operand(object), key, hint)?),
            Op::Method { dst, object, ref hint, key } => {
                let object = self.operand(object);
                self.slot(dst + 1).set(object.0);
                (dst, self.index_field(object, key, hint)?)
            }
            Op::GetIndex { dst, object, key } => (dst, self.index(self.operand(object), self.slot(key).get())?),
            Op::GetItem { dst, object, index } => (dst, self.index(self.operand(object), item_key(index))?),
            Op::SetGlobal { src, ref hint, key } => {
                update_hint(self.globals().0, key, hint);
                return nothing(self.assign(self.globals(), key.into(), self.slot(src).get()));
            }
            Op::SetField { raw, object, src, ref hint, key } => {
                update_hint(self.slot(object).get(), key, hint);
                return nothing(self.store(raw, object, key.into(), src));
            }
            Op::SetIndex { raw, object, key, src } => {
                return nothing(self.store(raw, object, self.slot(key).get(), src));
            }
            Op::SetItem { object, src, index } => return nothing(self.store(false, object, item_key(index), src)),
            Op::SetList { object, first, count, index } => {
                let table = self.table_in(object)?;
                let values = std::ptr::slice_from_raw_parts(self.slot(first).as_ptr(), self.value_count(first, count));
                // SAFETY: the values are on the stack, which does not move while they are stored.
                return nothing(self.set_list(table, index as usize, unsafe { &*values }));
            }
            Op::NewTable { dst, items, template } => (dst, self.new_table(items, template)?.into()),

            Op::NewCell { dst, src } => (dst, self.new_cell(self.slot(src).get()).into()),
            Op::GetCell { dst, cell } => (dst, self.cell_in(cell)?.value.get()),
            Op::SetCell { cell, src } => {
                let cell = self.cell_in(cell)?;
                self.set_cell(cell, self.slot(src).get());
                return Ok(None);
            }
            Op::SetUpvalue { index, src } => {
                self.set_cell(self.running().upvalues()[usize::from(index)], self.slot(src).get());
                return Ok(None);
            }
            Op::Closure { dst, proto } => (dst, self.close_over(proto).into()),

            Op::Negate { dst, src } => (dst, self.negate(self.operand(src))?),
            Op::Length { dst, src } => (dst, self.length(self.operand(src))?),
            Op::ConcatPair { dst, a, b } => (dst, self.concat_pair(self.operand(a), self.operand(b))?),
            // SAFETY: the values are in the frame, or open.
            Op::Concat { dst, first, count } => (dst, unsafe { self.concat(first, self.value_count(first, count)) }?),

            Op::Varargs { skip, dst, count } => return nothing(self.copy_varargs(skip, dst, count)),
            Op::VarargTable { skip, dst } => {
                // SAFETY: the arguments lie below the frame, and the stack does not move while they are stored.
                let values = unsafe { &*self.varargs(skip) };
                let (table, name) = (Table::create(&mut self.heap, values.len(), 1)?, self.string(b"n")?);
                self.set_list(table, 0, values)?;
                self.raw_set(table, name.into(), Value::count(values.len()))?;
                (dst, table.into())
            }
            Op::ForPrepare { state, .. } => return nothing(self.coerce_loop(state)),
            Op::Primitive { kind, dst, a, b } => return Ok(self.primitive(kind, dst, a, b)?.map(|value| (dst, value))),
            _ => {
                let (operator, dst, operands) = op.arithmetic().expect("the other ops have no general case");
                let [a, b] = operands.map(|operand| self.operand_or_constant(operand));
                (dst, self.arithmetic(operator, a, b)?)
            }
        }))
    }

    /// Runs the test of a comparing jump, and says whether to jump.
    ///
    /// # Safety
    /// As for [`Machine::perform`].
    #[inline(never)]
    pub unsafe fn decide(&mut self, op: &Op) -> Result<bool> {
        self.forget_top();
        if let Op::JumpEqual { when, a, b, .. } = *op {
            return Ok(self.equals(self.slot(a).get(), self.slot(b).get())? == when);
        }
        let (or_equal, when, operands) = op.ordering().expect("the other jumps have no general case");
        let [a, b] = operands.map(|operand| self.operand_or_constant(operand).0);
        Ok(self.less(a, b, or_equal)? == when)
    }

    fn globals(&self) -> Operand {
        (self.running().environment.get().into(), None)
    }

    fn index_field(&mut self, object: Operand, key: Gc<Str>, hint: &Cell<u16>) -> Result<Value> {
        self.find_field(object.0, key, hint).map_or_else(|| self.index(object, key.into()), Ok)
    }

    /// Reads a field if that takes nothing but tables, and notes in `hint` where it was.
    #[inline(never)]
    pub fn find_field(&self, mut object: Value, key: Gc<Str>, hint: &Cell<u16>) -> Option<Value> {
        const QUICK_CHAIN: usize = 8;
        let index = self.event(Event::Index);
        for _ in 0..QUICK_CHAIN {
            let Some(table) = object.get::<Table>() else {
                object = self.metatable(object)?.field(index).get::<Table>()?.into();
                continue;
            };
            if let Some(position) = table.find_field(key) {
                hint.set(position as u16);
                let value = table.node(position).value.get();
                if !value.is_nil() {
                    return Some(value);
                }
            }
            match table.metatable.get().map_or(Value::NIL, |metatable| metatable.field(index)) {
                Value::NIL => return Some(Value::NIL),
                handler => object = handler.get::<Table>()?.into(),
            }
        }
        None
    }

    fn store(&mut self, raw: bool, object: Slot, key: Value, src: Slot) -> Result<()> {
        if !raw {
            return self.assign(self.operand(object), key, self.slot(src).get());
        }
        let table = self.table_in(object)?;
        self.raw_set(table, key, self.slot(src).get())
    }

    #[inline(always)]
    pub fn new_table(&mut self, items: u32, template: Option<Gc<Table>>) -> Result<Gc<Table>> {
        match template {
            Some(template) => Table::from_template(&mut self.heap, items as usize, &template),
            None => Table::create(&mut self.heap, items as usize, 0),
        }
    }

    /// Stores `values` under the keys from `index + 1` on.
    pub(super) fn set_list(&mut self, table: Gc<Table>, index: usize, values: &[Value]) -> Result<()> {
        if index <= table.array().len() && index + values.len() > table.array().len() {
            table.grow_array(&mut self.heap, index + values.len())?;
        }
        (index + 1..).zip(values).try_for_each(|(key, &value)| table.set(&mut self.heap, Value::count(key), value))
    }

    /// Makes a closure in the innermost frame.
    #[inline(always)]
    pub(super) fn close_over(&mut self, proto: Gc<Proto>) -> Gc<Closure> {
        let parent = self.running();
        self.new_closure(proto, parent.environment.get(), |machine, index| match proto.captures[index] {
            Capture::Upvalue(index) => parent.upvalues()[usize::from(index)],
            // Hand-written code may capture a plain value, which gets a cell of its own.
            Capture::Local(slot) => {
                let value = machine.slot(slot).get();
                value.get().unwrap_or_else(|| machine.new_cell(value))
            }
        })
    }

    fn varargs(&self, skip: u8) -> *const [Value] {
        self.stack.current().varargs(usize::from(self.running().proto.parameters) + usize::from(skip))
    }

    #[inline]
    pub fn copy_varargs(&mut self, skip: u8, dst: Slot, count: u16) -> Result<()> {
        let available = self.varargs(skip).len();
        let wanted = if count == OPEN { available } else { count.into() };
        self.check_value_count(wanted)?;
        let dst = self.reserve(self.slot(dst).as_ptr(), wanted)?;
        // SAFETY: the arguments lie below the frame, and the slots have been reserved.
        unsafe {
            copy_down(self.varargs(skip).cast(), dst, available.min(wanted));
            fill_nil(dst.add(available.min(wanted)), wanted.saturating_sub(available));
        }
        self.stack.top = dst.wrapping_add(wanted);
        Ok(())
    }

    fn coerce_loop(&mut self, state: Slot) -> Result<()> {
        for (slot, role) in (state..).zip(["initial value", "limit", "step"]) {
            let number = self.slot(slot).get().to_number();
            let number = number.ok_or_else(|| self.fail(&format!("'for' {role} must be a number")))?;
            self.slot(slot).set(Value::number(number));
        }
        Ok(())
    }
}

fn item_key(index: u32) -> Value {
    Value::integer(i64::from(index) + 1)
}

fn update_hint(object: Value, key: Gc<Str>, hint: &Cell<u16>) {
    if let Some(position) = object.get::<Table>().and_then(|table| table.find_field(key)) {
        hint.set(position as u16);
    }
}
