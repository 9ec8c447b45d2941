//! Making values, changing their form, and guarding their type.

use cranelift_codegen::ir::InstBuilder;
use cranelift_codegen::ir::condcodes::{FloatCC, IntCC};
use cranelift_codegen::ir::types::{F64, I32, I64};
use lasm_reggie::internals::{Builtin, Input, Value};

use super::state::{Integer, Val};
use super::translator::Translator;
use crate::feedback::Kinds;
use crate::helpers::REFUSED;
use crate::ir::{Address, BUFFER_VALUES, Reg};

impl Translator<'_> {
    pub(super) fn constant(&mut self, constant: Value) -> Val {
        self.refer_to(constant);
        let fresh = self.new_value(Kinds::of(constant));
        Val { id: *self.constant_ids.entry(constant).or_insert(fresh.id), constant: Some(constant), ..fresh }
    }

    pub(super) fn input(&mut self, input: Input) -> (Val, Kinds) {
        match input {
            Input::Slot(slot) => (self.get(slot), self.expected(slot)),
            Input::Constant(number) => (self.constant(Value::number(number)), Kinds::of(Value::number(number))),
        }
    }

    /// The kinds that the current op can expect in one of its slots. None, if it has not been seen.
    pub(super) fn expected(&self, slot: u16) -> Kinds {
        let (possible, seen) = (self.get(slot).kinds, self.seen().kinds(slot));
        // An inlined copy can know better than the feedback, which covers all callers.
        if possible.meets(seen) || possible == Kinds::ANY { possible & seen } else { possible }
    }

    pub(super) fn boxed_value(&mut self, boxed: Reg) -> Val {
        Val { boxed: Some(boxed), ..self.new_value(Kinds::ANY) }
    }

    pub(super) fn float_value(&mut self, float: Reg) -> Val {
        Val { float: Some(float), ..self.new_value(Kinds::NUMBER) }
    }

    pub(super) fn integer_value(&mut self, reg: Reg, bits: u32) -> Val {
        Val { integer: Some(Integer { reg, bits }), ..self.new_value(Kinds::NUMBER.without(Kinds::NAN)) }
    }

    pub(super) fn object_value(&mut self, pointer: Reg, kind: Kinds) -> Val {
        Val { pointer: Some(pointer), ..self.new_value(kind) }
    }

    /// True if `condition` is set, and otherwise false.
    pub(super) fn boolean_value(&mut self, condition: Reg) -> Val {
        let [yes, no] = [Value::TRUE, Value::FALSE].map(|value| self.ir.bits(value.bits()));
        let boxed = self.ir.ins().select(condition, yes, no);
        Val { boxed: Some(boxed), ..self.new_value(Kinds::TRUE | Kinds::FALSE) }
    }

    /// The value in memory, guarded and unboxed if `expected` is one type.
    pub(super) fn load_value(&mut self, address: Address, expected: Kinds) -> Val {
        let value = Val { home: Some(address), ..self.new_value(Kinds::ANY) };
        let value = self.specialize(value, expected);
        self.fetch(value)
    }

    /// What a quiet helper has returned, guarded not to be a refusal.
    pub(super) fn helper_value(&mut self, result: Reg) -> Val {
        let succeeded = self.ir.compare(IntCC::NotEqual, result, REFUSED as i64);
        self.guard(succeeded);
        self.boxed_value(result)
    }

    /// Guards and unboxes a value if `expected` is one type.
    pub(super) fn specialize(&mut self, value: Val, expected: Kinds) -> Val {
        match expected {
            _ if expected.is(Kinds::NUMBER) => self.guard_number(value, expected),
            _ if expected.tag().is_some() => self.guard_object(value, expected),
            _ => value,
        }
    }

    /// The value in a form that does not depend on memory.
    pub(super) fn fetch(&mut self, mut value: Val) -> Val {
        if let Some(home) = value.home.filter(|_| !value.is_at_hand()) {
            if value.kinds.within(Kinds::NUMBER) {
                value.float = Some(self.ir.load_float(home));
            } else {
                value.boxed = Some(self.ir.load(home));
            }
            self.refine(value);
        }
        Val { home: None, ..value }
    }

    /// The value's bits, as the machine has them.
    pub(super) fn boxed(&mut self, value: Val) -> Reg {
        match value {
            Val { constant: Some(constant), .. } => self.ir.bits(constant.bits()),
            Val { boxed: Some(boxed), .. } => boxed,
            Val { pointer: Some(pointer), .. } => {
                let tag = self.ir.bits(value.kinds.tag().expect("a pointer has one kind"));
                self.ir.ins().bor(pointer, tag)
            }
            Val { home: Some(home), .. } => self.ir.load(home),
            _ => {
                let float = self.float(value);
                self.ir.bitcast(I64, float)
            }
        }
    }

    /// The value's bits as a float, which is NaN unless it is a number.
    pub(super) fn float(&mut self, value: Val) -> Reg {
        match value {
            Val { constant: Some(constant), .. } => self.ir.float(constant.float()),
            Val { float: Some(float), .. } => float,
            Val { integer: Some(integer), .. } => self.ir.ins().fcvt_from_sint(F64, integer.reg),
            Val { home: Some(home), boxed: None, .. } => self.ir.load_float(home),
            _ => {
                assert!(value.is_at_hand(), "a value is at hand or in memory");
                let boxed = self.boxed(value);
                self.ir.bitcast(F64, boxed)
            }
        }
    }

    /// For a value whose `integer_bits` are known.
    pub(super) fn integer(&mut self, value: Val) -> Reg {
        value
            .constant_integer()
            .map_or_else(|| value.integer.expect("it is an integer").reg, |constant| self.ir.int(constant))
    }

    /// For a value that is known to be one kind of object.
    pub(super) fn pointer(&mut self, value: Val) -> Reg {
        match value {
            Val { constant: Some(constant), .. } => self.ir.int(constant.address() as i64),
            Val { pointer: Some(pointer), .. } => pointer,
            _ => {
                let boxed = self.boxed(value);
                let shifted = self.ir.ins().ishl_imm_u(boxed, 16);
                self.ir.ins().ushr_imm_u(shifted, 16)
            }
        }
    }

    /// A field of the object that a value is known to be.
    pub(super) fn member(&mut self, object: Val, offset: usize) -> Address {
        Address::new(self.pointer(object), offset)
    }

    pub(super) fn store_value(&mut self, address: Address, value: Val) {
        let is_unboxed =
            value.constant.is_none() && value.boxed.is_none() && (value.float.is_some() || value.integer.is_some());
        let bits = if is_unboxed { self.float(value) } else { self.boxed(value) };
        self.ir.store(address, bits);
    }

    /// Copies values to where a helper can read them, and returns the address.
    pub(super) fn list(&mut self, values: &[Val]) -> Reg {
        assert!(values.len() <= BUFFER_VALUES);
        let buffer = self.ir.buffer();
        values
            .iter()
            .enumerate()
            .for_each(|(index, &value)| self.store_value(buffer.plus(index * size_of::<Value>()), value));
        buffer.0
    }

    pub(super) fn is_number(&mut self, value: Val) -> Reg {
        let boxed = self.boxed(value);
        self.ir.compare(IntCC::UnsignedLessThan, boxed, Value::FIRST_TAG as i64)
    }

    pub(super) fn is_same(&mut self, value: Val, constant: Value, when: bool) -> Reg {
        let boxed = self.boxed(value);
        self.ir.compare(if when { IntCC::Equal } else { IntCC::NotEqual }, boxed, constant.bits() as i64)
    }

    /// Whether the value is that kind of object, and if so, its address.
    pub(super) fn is_object(&mut self, value: Val, kind: Kinds) -> (Reg, Reg) {
        let (boxed, tag) = (self.boxed(value), self.ir.bits(kind.tag().expect("it is one kind of object")));
        let pointer = self.ir.ins().bxor(boxed, tag);
        let rest = self.ir.ins().ushr_imm_u(pointer, 48);
        (self.ir.compare(IntCC::Equal, rest, 0), pointer)
    }

    pub(super) fn guard_object(&mut self, value: Val, kind: Kinds) -> Val {
        let value = self.latest(value);
        if value.kinds == kind && (value.constant.is_some() || value.pointer.is_some()) {
            return value;
        }
        let pointer = if value.kinds == kind {
            self.pointer(value)
        } else {
            let (holds, pointer) = self.is_object(value, kind);
            self.guard(holds);
            pointer
        };
        self.refine(Val { id: value.id, kinds: kind, pointer: Some(pointer), home: value.home, ..Val::default() })
    }

    pub(super) fn guard_number(&mut self, value: Val, expected: Kinds) -> Val {
        let value = self.latest(value);
        if value.kinds.is(Kinds::NUMBER) {
            return self.fetch(value);
        }
        let float = self.float(value);
        // Everything else is a NaN, so unless NaNs are expected, one comparison does it.
        let holds = if expected.meets(Kinds::NAN) {
            self.is_number(value)
        } else {
            self.ir.ins().fcmp(FloatCC::Ordered, float, float)
        };
        self.guard(holds);
        self.refine(Val { id: value.id, kinds: Kinds::NUMBER, float: Some(float), ..Val::default() })
    }

    /// The lowest 32 bits of a number, rounded.
    pub(super) fn low_bits(&mut self, value: Val) -> Reg {
        let wide = if value.integer_bits().is_some() {
            self.integer(value)
        } else {
            let (float, bias) = (self.float(value), self.ir.float(Builtin::BIT_BIAS));
            let sum = self.ir.ins().fadd(float, bias);
            self.ir.bitcast(I64, sum)
        };
        self.ir.ins().ireduce(I32, wide)
    }

    /// Whether any value is an integer of 32 bits, and the value as it is if so.
    pub(super) fn is_integer(&mut self, value: Val) -> (Reg, Val) {
        let float = self.float(value);
        let value = Val { id: value.id, kinds: Kinds::INTEGER, float: Some(float), ..Val::default() };
        let low = self.low_bits(value);
        let reg = self.ir.ins().sextend(I64, low);
        let back = self.ir.ins().fcvt_from_sint(F64, reg);
        // Comparing bits tells minus zero from zero, and any NaN from a number.
        let [before, after] = [float, back].map(|float| self.ir.bitcast(I64, float));
        (self.ir.ins().icmp(IntCC::Equal, before, after), Val { integer: Some(Integer { reg, bits: 32 }), ..value })
    }

    /// The value as an integer of any size.
    pub(super) fn guard_integer(&mut self, value: Val) -> Val {
        let value = self.latest(value);
        if value.integer_bits().is_some() {
            return value;
        }
        let (holds, integer) = self.is_integer(value);
        self.guard(holds);
        self.refine(integer)
    }

    /// The value as an integer of 32 bits.
    pub(super) fn guard_narrow(&mut self, value: Val) -> Val {
        let value = self.guard_integer(value);
        let Some(Integer { reg, bits: 33.. }) = value.integer else { return value };
        let low = self.ir.ins().ireduce(I32, reg);
        let extended = self.ir.ins().sextend(I64, low);
        let fits = self.ir.ins().icmp(IntCC::Equal, extended, reg);
        self.guard(fits);
        self.refine(Val { integer: Some(Integer { reg, bits: 32 }), ..value })
    }

    pub(super) fn guard_same(&mut self, value: Val, expected: Value) -> Val {
        let value = self.latest(value);
        if value.constant != Some(expected) {
            let holds = self.is_same(value, expected, true);
            self.guard(holds);
        }
        let constant = self.constant(expected);
        self.refine(Val { id: value.id, ..constant })
    }

    pub(super) fn guard_not_nil(&mut self, value: Val) -> Val {
        if value.kinds.meets(Kinds::NIL) {
            let holds = self.is_same(value, Value::NIL, false);
            self.guard(holds);
        }
        self.refine(Val { kinds: value.kinds.without(Kinds::NIL), ..value })
    }
}
