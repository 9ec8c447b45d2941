//! Tests, and the jumps that depend on them.

use std::mem::offset_of;

use cranelift_codegen::ir::InstBuilder;
use cranelift_codegen::ir::condcodes::{FloatCC, IntCC};
use lasm_reggie::internals::{Event, Input, Op, Slot, Table, Value};

use super::flow::Successors;
use super::state::Val;
use super::translator::Translator;
use crate::feedback::{Kinds, Paths};
use crate::helpers;
use crate::ir::{Address, Reg};

/// The result of a test.
#[derive(Clone, Copy)]
pub(super) enum Test {
    Known(bool),
    Dynamic(Reg),
}

impl Translator<'_> {
    pub(super) fn materialize(&mut self, test: Test) -> Reg {
        match test {
            Test::Known(truth) => self.ir.truth(truth),
            Test::Dynamic(condition) => condition,
        }
    }

    /// Ends the current op, which jumps if `test` gives `when`. Then `on_jump` runs on that path.
    pub(super) fn jump_if(
        &mut self,
        test: Test,
        when: bool,
        successors: &mut Successors,
        on_jump: impl FnOnce(&mut Self),
    ) {
        let here = self.here();
        let target = self.op().target(here.index).expect("the op is a jump");
        let mut destinations = [target, here.index + 1];
        destinations.rotate_left(usize::from(!when));
        let is_unseen = |index| here.profile.is_some_and(|profile| profile.count(index) == 0);
        let edges = match test {
            Test::Known(truth) => {
                let edge = Some(self.suspend());
                if truth { [edge, None] } else { [None, edge] }
            }
            Test::Dynamic(condition) => {
                let other = self.split_paths(condition, destinations.map(is_unseen));
                [Some(self.suspend()), Some(other)]
            }
        };
        let mut on_jump = Some(on_jump);
        for ((edge, destination), truth) in edges.into_iter().zip(destinations).zip([true, false]) {
            let Some(edge) = edge else { continue };
            self.resume(edge);
            on_jump.take_if(|_| truth == when).into_iter().for_each(|on_jump| on_jump(self));
            successors.jumps.push((destination, self.suspend()));
        }
    }

    pub(super) fn conditional_jump(&mut self, successors: &mut Successors) {
        let (test, when) = match *self.op() {
            Op::JumpIf { when, src, .. } => (self.truthiness(self.get(src)), when),
            Op::JumpSame { when, a, value, .. } => (self.sameness(self.get(a), value), when),
            Op::JumpEqualConst { when, a, k, .. } => {
                let constant = self.input(Input::Constant(k));
                (self.equality(self.operand(a), constant), when)
            }
            Op::JumpEqual { when, a, b, .. } if !self.seen().paths.meets(Paths::GENERAL) => {
                (self.equality(self.operand(a), self.operand(b)), when)
            }
            ref op => op
                .ordering()
                .and_then(|(or_equal, when, inputs)| Some((self.ordering(inputs, or_equal)?, when)))
                .unwrap_or_else(|| {
                    let outcome = self.call_out(helpers::decide as _, &[]);
                    self.pass_on(outcome);
                    (Test::Dynamic(outcome), true)
                }),
        };
        self.jump_if(test, when, successors, |_| {});
    }

    pub(super) fn truthiness(&mut self, value: Val) -> Test {
        if value.kinds.within(Kinds::FALSY) || !value.kinds.meets(Kinds::FALSY) {
            return Test::Known(!value.kinds.meets(Kinds::FALSY));
        }
        let value = self.fetch(value);
        let boxed = self.boxed(value);
        Test::Dynamic(self.ir.compare(IntCC::UnsignedLessThan, boxed, Value::FALSE.bits() as i64))
    }

    pub(super) fn not(&mut self, dst: Slot, src: Slot) {
        match self.truthiness(self.get(src)) {
            Test::Known(truth) => self.put_constant(dst, Value::boolean(!truth)),
            Test::Dynamic(is_truthy) => {
                let is_falsy = self.ir.compare(IntCC::Equal, is_truthy, 0);
                let result = self.boolean_value(is_falsy);
                self.put(dst, result);
            }
        }
    }

    /// Whether a value is a constant that is no number.
    pub(super) fn sameness(&mut self, value: Val, constant: Value) -> Test {
        match value.constant {
            Some(known) => Test::Known(known == constant),
            None if !value.kinds.meets(Kinds::of(constant)) => Test::Known(false),
            None => Test::Dynamic(self.is_same(value, constant, true)),
        }
    }

    /// `a == b`, guarded against `__eq`.
    fn equality(&mut self, (a, a_expected): (Val, Kinds), (b, b_expected): (Val, Kinds)) -> Test {
        if a.integer_bits().is_some() && b.integer_bits().is_some() {
            let (a, b) = (self.integer(a), self.integer(b));
            return Test::Dynamic(self.ir.ins().icmp(IntCC::Equal, a, b));
        }
        let is_unique = |kinds: Kinds| kinds == Kinds::STRING || kinds.is(Kinds::NUMBER);
        let [a, b] = match is_unique(a_expected) && is_unique(b_expected) && a.constant.or(b.constant).is_none() {
            true => [self.specialize(a, a_expected), self.specialize(b, b_expected)],
            false => [a, b],
        };
        // Anything but a number is a NaN, and so equals no number.
        let as_floats = |this: &mut Self| {
            let (a, b) = (this.float(a), this.float(b));
            this.ir.ins().fcmp(FloatCC::Equal, a, b)
        };
        if a.kinds.is(Kinds::NUMBER) || b.kinds.is(Kinds::NUMBER) {
            return Test::Dynamic(as_floats(self));
        }
        if (a.kinds & b.kinds).meets(Kinds::TABLE | Kinds::OPAQUE) {
            self.guard_plain_equality(a, a_expected, b);
        }
        let (x, y) = (self.boxed(a), self.boxed(b));
        let is_same = self.ir.ins().icmp(IntCC::Equal, x, y);
        if !a.kinds.meets(Kinds::NUMBER) || !b.kinds.meets(Kinds::NUMBER) {
            return Test::Dynamic(is_same);
        }
        let (is_number, is_equal) = (self.is_number(a), as_floats(self));
        Test::Dynamic(self.ir.ins().select(is_number, is_equal, is_same))
    }

    fn guard_plain_equality(&mut self, a: Val, expected: Kinds, b: Val) {
        let mut plain = Vec::new();
        if expected == Kinds::TABLE {
            let table = self.guard_object(a, Kinds::TABLE);
            let metatable = self.load_metatable(table);
            plain.push(self.split(metatable));
            let filter = self.ir.load(Address::new(metatable, offset_of!(Table, filter)));
            let bit = self.request.machine.event(Event::Equal).filter_bit();
            let may_have = self.ir.ins().band_imm_s(filter, bit as i64);
            plain.push(self.split_paths(may_have, [true, false]));
        }
        let (x, y) = (self.boxed(a), self.boxed(b));
        let differ = self.ir.ins().icmp(IntCC::NotEqual, x, y);
        plain.push(self.split(differ));
        let overrides = self.ir.quiet_helper(helpers::overrides_equality as _, &[x]);
        let is_plain = self.ir.compare(IntCC::Equal, overrides, 0);
        self.guard(is_plain);
        plain.push(self.suspend());
        self.merge(plain);
    }

    /// `a < b` or `a <= b`, if two numbers or two strings are to be expected.
    fn ordering(&mut self, inputs: [Input; 2], or_equal: bool) -> Option<Test> {
        let operands = inputs.map(|input| self.input(input));
        if operands.iter().all(|(_, expected)| expected.within(Kinds::NUMBER)) {
            let [a, b] = operands.map(|(value, expected)| self.guard_number(value, expected));
            return Some(self.order(a, b, or_equal));
        }
        if !operands.iter().all(|&(_, expected)| expected == Kinds::STRING) {
            return None;
        }
        let strings = operands.map(|(value, _)| {
            let string = self.guard_object(value, Kinds::STRING);
            self.pointer(string)
        });
        let order = self.ir.quiet_helper(helpers::compare_strings as _, &strings);
        Some(Test::Dynamic(self.ir.compare(IntCC::SignedLessThan, order, or_equal.into())))
    }

    /// The same for two numbers.
    pub(super) fn order(&mut self, a: Val, b: Val, or_equal: bool) -> Test {
        if let (Some(a), Some(b)) = (a.constant_number(), b.constant_number()) {
            return Test::Known(a < b || or_equal && a == b);
        }
        Test::Dynamic(if a.integer_bits().is_some() && b.integer_bits().is_some() {
            let (a, b) = (self.integer(a), self.integer(b));
            self.ir.ins().icmp(if or_equal { IntCC::SignedLessThanOrEqual } else { IntCC::SignedLessThan }, a, b)
        } else {
            let (a, b) = (self.float(a), self.float(b));
            self.ir.ins().fcmp(if or_equal { FloatCC::LessThanOrEqual } else { FloatCC::LessThan }, a, b)
        })
    }
}
