//! Arithmetic and numeric loops.
//!
//! Whole numbers stay in integer registers for as long as their size, which is tracked in bits, proves that floats
//! would give the same result. Only a product, and a variable that goes round a loop, needs a check for overflow.

use cranelift_codegen::ir::InstBuilder;
use cranelift_codegen::ir::condcodes::{FloatCC, IntCC};
use lasm_reggie::internals::{Arithmetic, Closure, Event, Input, Slot, Value};

use super::compare::Test;
use super::flow::Successors;
use super::state::{Integer, Val};
use super::translator::Translator;
use crate::feedback::{Kinds, Paths};
use crate::helpers;
use crate::ir::Reg;

/// The size up to which sums, products and Lua's modulo are exact in floats.
const EXACT_BITS: u32 = 52;

impl Translator<'_> {
    /// Says whether the code goes on.
    pub(super) fn arithmetic(&mut self, operator: Arithmetic, dst: Slot, inputs: [Input; 2]) -> bool {
        let operands = inputs.map(|input| self.input(input));
        if !operands.iter().all(|(_, expected)| expected.within(Kinds::NUMBER)) {
            return self.arithmetic_event(operator, dst, operands);
        }
        let [a, b] = operands.map(|(value, expected)| self.guard_number(value, expected));
        let result = self.compute(operator, self.latest(a), b);
        self.put(dst, result);
        true
    }

    fn compute(&mut self, operator: Arithmetic, a: Val, b: Val) -> Val {
        if let (Some(a), Some(b)) = (a.constant_number(), b.constant_number()) {
            return self.constant(Value::number(operator.apply(a, b)));
        }
        if let Some(result) = self.compute_integer(operator, a, b) {
            return result;
        }
        let (x, y) = (self.float(a), self.float(b));
        let result = match operator {
            Arithmetic::Add => self.ir.ins().fadd(x, y),
            Arithmetic::Subtract => self.ir.ins().fsub(x, y),
            Arithmetic::Multiply => self.ir.ins().fmul(x, y),
            Arithmetic::Divide => self.divide(x, b),
            Arithmetic::Modulo => {
                let quotient = self.divide(x, b);
                let whole = self.ir.ins().floor(quotient);
                let multiple = self.ir.ins().fmul(whole, y);
                self.ir.ins().fsub(x, multiple)
            }

            Arithmetic::Power => {
                let code = self.ir.pointer(helpers::power as *const ());
                self.ir.call(code, &[x, y])
            }
        };
        self.float_value(result)
    }

    fn divide(&mut self, dividend: Reg, divisor: Val) -> Reg {
        const FRACTION_BITS: u64 = (1 << 52) - 1;
        // Only a power of two has an exact reciprocal.
        match divisor
            .constant_number()
            .filter(|it| it.to_bits() & FRACTION_BITS == 0 && it.is_normal() && it.recip().is_normal())
        {
            Some(divisor) => {
                let reciprocal = self.ir.float(divisor.recip());
                self.ir.ins().fmul(dividend, reciprocal)
            }
            None => {
                let divisor = self.float(divisor);
                self.ir.ins().fdiv(dividend, divisor)
            }
        }
    }

    fn compute_integer(&mut self, operator: Arithmetic, a: Val, b: Val) -> Option<Val> {
        let (a_bits, b_bits) = (a.integer_bits()?, b.integer_bits()?);
        let is_positive = |value: Val| value.constant_integer().is_some_and(|constant| constant > 0);
        let stays_narrow = self.seen().result == Kinds::INTEGER && !self.request.is_cautious;
        let (x, y) = (self.integer(a), self.integer(b));
        let (result, bits) = match operator {
            Arithmetic::Add if a_bits.max(b_bits) < EXACT_BITS => (self.ir.ins().iadd(x, y), a_bits.max(b_bits) + 1),
            Arithmetic::Subtract if a_bits.max(b_bits) < EXACT_BITS => {
                (self.ir.ins().isub(x, y), a_bits.max(b_bits) + 1)
            }
            Arithmetic::Multiply if a_bits + b_bits <= EXACT_BITS && (is_positive(a) || is_positive(b)) => {
                (self.ir.ins().imul(x, y), a_bits + b_bits)
            }
            Arithmetic::Power if b.constant_integer() == Some(2) && 2 * a_bits <= EXACT_BITS => {
                (self.ir.ins().imul(x, x), 2 * a_bits)
            }
            Arithmetic::Multiply if stays_narrow && a_bits + b_bits <= 64 => {
                let product = self.ir.ins().imul(x, y);
                if a.id != b.id {
                    // Zero times a negative number is minus zero.
                    let signs = self.ir.ins().bor(x, y);
                    let (is_not_zero, is_unsigned) = (
                        self.ir.compare(IntCC::NotEqual, product, 0),
                        self.ir.compare(IntCC::SignedGreaterThanOrEqual, signs, 0),
                    );
                    let is_plain = self.ir.ins().bor(is_not_zero, is_unsigned);
                    self.guard(is_plain);
                }
                let product = self.integer_value(product, a_bits + b_bits);
                return Some(self.guard_narrow(product));
            }
            Arithmetic::Modulo if b.constant_integer().is_some_and(|it| it > 0 && it.count_ones() == 1) => {
                let mask = self.ir.int(b.constant_integer()? - 1);
                (self.ir.ins().band(x, mask), b_bits)
            }
            Arithmetic::Modulo if is_positive(b) || stays_narrow && b.constant.is_none() => {
                if !is_positive(b) {
                    let is_positive = self.ir.compare(IntCC::SignedGreaterThan, y, 0);
                    self.guard(is_positive);
                }
                let remainder = self.ir.ins().srem(x, y);
                let sign = self.ir.ins().sshr_imm_u(remainder, 63);
                let correction = self.ir.ins().band(sign, y);
                (self.ir.ins().iadd(remainder, correction), b_bits)
            }
            _ => return None,
        };
        Some(self.integer_value(result, bits))
    }

    /// Inlines the metamethod of a table whose metatable is always the same, or else runs the general case.
    fn arithmetic_event(&mut self, operator: Arithmetic, dst: Slot, operands: [(Val, Kinds); 2]) -> bool {
        let seen = self.seen();
        let deciding = usize::from(operands[0].1.is(Kinds::NUMBER));
        if let [metatable] = seen.metatables[..]
            && operands[deciding].1 == Kinds::TABLE
            && !seen.paths.meets(Paths::UNFILTERED)
            && self.request.machine.metatable(Value::integer(0)).is_none()
            && let name = self.request.machine.event(Event::of_arithmetic(operator))
            && let Some(handler) = metatable.field(name).get::<Closure>()
            && self.may_inline(handler.proto)
            && self.assume((metatable.into(), name.into()))
        {
            if deciding == 1 {
                self.guard_number(operands[0].0, operands[0].1);
            }
            let table = self.guard_object(operands[deciding].0, Kinds::TABLE);
            self.guard_metatable(table, Some(metatable));
            let function = self.place(self.here().proto.frame_size);
            let values = [self.constant(handler.into()), self.latest(operands[0].0), self.latest(operands[1].0)];
            (function..).zip(values).for_each(|(place, value)| self.put_at(place, value));
            let returns = self.inline(handler.proto, function, 2, 1, true);
            if returns {
                self.put(dst, self.get_at(function));
            }
            return returns;
        }
        self.perform();
        true
    }

    pub(super) fn negate(&mut self, dst: Slot, src: Slot) {
        let (value, expected) = self.operand(src);
        if !expected.within(Kinds::NUMBER) {
            return self.perform();
        }
        let number = self.guard_number(value, expected);
        let float = self.float(number);
        let negated = self.ir.ins().fneg(float);
        let result = self.float_value(negated);
        self.put(dst, result);
    }

    pub(super) fn prepare_loop(&mut self, state: Slot) {
        let operands = [0, 1, 2].map(|part| self.operand(state + part));
        let is_numeric = operands.iter().all(|(_, expected)| expected.within(Kinds::NUMBER));
        if !is_numeric {
            // The interpreter converts strings and raises errors; the loop itself is compiled when it gets hot.
            let never = self.ir.truth(false);
            self.guard(never);
        }
        let is_whole = [operands[0].1, operands[2].1] == [Kinds::INTEGER; 2] && !self.request.is_cautious;
        let [start, _, step] = operands.map(|(value, expected)| match expected {
            Kinds::INTEGER if is_whole => self.guard_integer(value),
            _ => self.guard_number(value, expected),
        });
        let counter = self.compute(Arithmetic::Subtract, start, step);
        self.put(state, counter);
    }

    pub(super) fn step_loop(&mut self, state: Slot, successors: &mut Successors) {
        let [counter, limit, step] =
            [0, 1, 2].map(|part| self.guard_number(self.get(state + part), self.expected(state + part)));
        let mut next = self.compute(Arithmetic::Add, counter, step);
        let test = match step.constant_number() {
            Some(step) if step > 0.0 => self.order(next, limit, true),
            Some(_) => self.order(limit, next, true),
            None => {
                let (step, zero) = (self.float(step), self.ir.float(0.0));
                let ascends = self.ir.ins().fcmp(FloatCC::GreaterThan, step, zero);
                let [up, down] = [(next, limit), (limit, next)].map(|(low, high)| {
                    let test = self.order(low, high, true);
                    self.materialize(test)
                });
                Test::Dynamic(self.ir.ins().select(ascends, up, down))
            }
        };
        if let (Some(Integer { reg, .. }), Some(from), Some(to)) =
            (next.integer, counter.integer_bits(), limit.integer_bits())
        {
            // If the loop goes on, the counter lies between where it was and the limit.
            next.integer = Some(Integer { reg, bits: from.max(to) });
        }
        self.jump_if(test, true, successors, |this| {
            this.spend_step();
            this.put(state, next);
            this.put(state + 3, next);
        });
    }
}
