//! Which part of the translator each op goes to, and the ops that belong to none.

use std::mem::offset_of;

use cranelift_codegen::ir::condcodes::IntCC;
use lasm_reggie::internals::{Closure, OPEN, Op, Slot, Upvalue, Value};

use super::flow::Successors;
use super::state::{Fact, Val};
use super::translator::Translator;
use crate::feedback::Kinds;
use crate::helpers;
use crate::ir::BUFFER_VALUES;

impl Translator<'_> {
    pub(super) fn translate_op(&mut self, successors: &mut Successors) {
        let (op, index) = (self.op(), self.here().index);
        let item = |this: &mut Self, index: u32| (this.constant(Value::integer(i64::from(index) + 1)), Kinds::INTEGER);
        let mut goes_on = true;
        match *op {
            Op::Move { dst, src } => self.put(dst, self.get(src)),
            Op::Const { dst, value } => self.put_constant(dst, value),

            Op::GetUpvalue { index, dst } => {
                let cell = self.upvalue(index.into());
                self.read_cell(dst, cell);
            }
            Op::SetUpvalue { index, src } => {
                let cell = self.upvalue(index.into());
                self.write_cell(cell, src);
            }
            Op::GetCell { dst, cell } => {
                let cell = self.guard_object(self.get(cell), Kinds::CELL);
                self.read_cell(dst, cell);
            }
            Op::SetCell { cell, src } => {
                let cell = self.guard_object(self.get(cell), Kinds::CELL);
                self.write_cell(cell, src);
            }
            Op::NewCell { dst, src } => self.new_cell(dst, src),
            Op::Closure { dst, proto } => self.new_closure(dst, proto),
            Op::NewTable { dst, items, template } => self.new_table(dst, items as usize, template),
            Op::SetList { object, first, count, index } => self.set_list(object, first, count, index as usize),

            Op::GetGlobal { dst, key, .. } => {
                let environment = self.environment();
                self.get_field(dst, (environment, Kinds::TABLE), key, true);
            }
            Op::SetGlobal { src, key, .. } => {
                let environment = self.environment();
                self.set_field((environment, Kinds::TABLE), key, src, false);
            }
            Op::GetField { dst, object, key, .. } => self.get_field(dst, self.operand(object), key, false),
            Op::Method { dst, object, key, .. } => {
                // The object goes first, and is read from there, in case the method replaces it.
                let expected = self.expected(object);
                self.put(dst + 1, self.get(object));
                self.get_field(dst, (self.get(dst + 1), expected), key, false);
            }
            Op::SetField { raw, object, src, key, .. } => self.set_field(self.operand(object), key, src, raw),
            Op::GetIndex { dst, object, key } => self.get_index(dst, self.operand(object), self.operand(key)),
            Op::SetIndex { raw, object, key, src } => self.set_index(self.operand(object), self.operand(key), src, raw),
            Op::GetItem { dst, object, index } => {
                let key = item(self, index);
                self.get_index(dst, self.operand(object), key);
            }
            Op::SetItem { object, src, index } => {
                let key = item(self, index);
                self.set_index(self.operand(object), key, src, false);
            }

            Op::Negate { dst, src } => self.negate(dst, src),
            Op::Not { dst, src } => self.not(dst, src),
            Op::Length { dst, src } => self.length(dst, src),
            Op::ConcatPair { dst, a, b } => self.concat(dst, &[a, b]),
            Op::Concat { dst, first, count } if count != OPEN => {
                self.concat(dst, &Vec::from_iter(first..first + count))
            }

            Op::Jump { .. } | Op::Loop { .. } | Op::ForPrepare { .. } => {
                match *op {
                    Op::Loop { .. } => self.spend_step(),
                    Op::ForPrepare { state, .. } => self.prepare_loop(state),
                    _ => {}
                }
                return successors.jumps.extend(op.target(index).map(|target| (target, self.suspend())));
            }
            Op::ForLoop { state, .. } => return self.step_loop(state, successors),
            Op::IteratorLoop { state, .. } => return self.iterator_loop(state, successors),
            Op::IteratorCall { state, results } => goes_on = self.iterator_call(state, results, successors),
            _ if op.offset().is_some() => return self.conditional_jump(successors),

            Op::Call { function, arguments, results } => goes_on = self.call(function, arguments, results),
            Op::TailCall { function, arguments } => goes_on = self.tail_call(function, arguments),
            Op::Return { first, count } => return self.return_values(first, count, successors),
            Op::ReturnOne { src } => return self.return_values(src, 1, successors),
            Op::Varargs { skip: 0, dst, count } => self.varargs(dst, count),

            Op::Primitive { .. } => self.refusal = Some("it is hand-written code that does not fuse"),
            _ => match op.arithmetic() {
                Some((operator, dst, inputs)) => goes_on = self.arithmetic(operator, dst, inputs),
                None => self.perform(),
            },
        }
        if goes_on {
            successors.jumps.push((index + 1, self.suspend()));
        }
    }

    /// A slot's value, and the kinds to expect there.
    pub(super) fn operand(&self, slot: Slot) -> (Val, Kinds) {
        (self.get(slot), self.expected(slot))
    }

    pub(super) fn put_constant(&mut self, dst: Slot, constant: Value) {
        let value = self.constant(constant);
        self.put(dst, value);
    }

    /// The running closure.
    pub(super) fn closure(&mut self) -> Val {
        self.guard_object(self.get_at(self.here().base - 1), Kinds::CLOSURE)
    }

    /// The cell of one of its upvalues.
    pub(super) fn upvalue(&mut self, index: usize) -> Val {
        let closure = self.closure();
        if let Some(closure) = closure.constant.and_then(Value::get::<Closure>) {
            return self.constant(closure.upvalues()[index].into());
        }
        let known = self.fact(closure, |fact| {
            if let Fact::Upvalue { index: at, cell } = fact { (at == index).then_some(cell) } else { None }
        });
        known.unwrap_or_else(|| {
            let address = self.member(closure, size_of::<Closure>() + index * size_of::<usize>());
            let pointer = self.ir.load(address);
            let cell = self.object_value(pointer, Kinds::CELL);
            self.learn(closure, Fact::Upvalue { index, cell });
            cell
        })
    }

    /// The table of its globals.
    fn environment(&mut self) -> Val {
        let closure = self.closure();
        if let Some(known) = closure.constant.and_then(Value::get::<Closure>)
            && self.assume((known.into(), Value::NIL))
        {
            return self.constant(known.environment.get().into());
        }
        let usual = self.seen().target.always().and_then(Value::get).filter(|_| !self.request.is_cautious);
        if let Some(usual) = usual.filter(|&usual| self.knows(closure, Fact::Environment(usual))) {
            return self.constant(usual.into());
        }
        let address = self.member(closure, offset_of!(Closure, environment));
        let pointer = self.ir.load(address);
        let Some(usual) = usual else { return self.object_value(pointer, Kinds::TABLE) };
        let is_usual = self.ir.compare(IntCC::Equal, pointer, usual.as_ptr() as i64);
        self.guard(is_usual);
        self.learn(closure, Fact::Environment(usual));
        self.constant(usual.into())
    }

    fn read_cell(&mut self, dst: Slot, cell: Val) {
        if let Some(known) = cell.constant.and_then(Value::get::<Upvalue>)
            && !known.value.get().is_nil()
            && self.assume((known.into(), Value::NIL))
        {
            return self.put_constant(dst, known.value.get());
        }
        let value = self
            .fact(cell, |fact| if let Fact::Content(value) = fact { Some(value) } else { None })
            .unwrap_or_else(|| {
                let address = self.member(cell, offset_of!(Upvalue, value));
                let value = self.load_value(address, self.seen().result);
                self.learn(cell, Fact::Content(value));
                value
            });
        self.put(dst, value);
    }

    fn write_cell(&mut self, cell: Val, src: Slot) {
        if let Some(known) = cell.constant {
            self.overwrite((known, Value::NIL));
        } else if !self.knows(cell, Fact::Unwatched) {
            let address = self.member(cell, offset_of!(Upvalue, watched));
            let watched = self.ir.load_u8(address);
            let is_free = self.ir.compare(IntCC::Equal, watched, 0);
            self.guard(is_free);
            self.learn(cell, Fact::Unwatched);
        }
        let (address, value) = (self.member(cell, offset_of!(Upvalue, value)), self.fetch(self.get(src)));
        self.store_value(address, value);
        self.unlearn(|fact| matches!(fact, Fact::Content(_)));
        self.learn(cell, Fact::Content(value));
        self.has_changed(cell);
    }

    fn concat(&mut self, dst: Slot, parts: &[Slot]) {
        let is_text = |&slot: &Slot| self.expected(slot).within(Kinds::STRING | Kinds::NUMBER);
        if parts.len() > BUFFER_VALUES || self.request.is_cautious || !parts.iter().all(is_text) {
            return self.perform();
        }
        let values: Vec<_> = parts.iter().map(|&slot| self.get(slot)).collect();
        let (list, count) = (self.list(&values), self.ir.int(values.len() as i64));
        let result = self.ir.quiet_helper(helpers::join as _, &[list, count]);
        let joined = self.helper_value(result);
        self.put(dst, Val { kinds: Kinds::STRING, ..joined });
    }
}
