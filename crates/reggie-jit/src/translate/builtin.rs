//! Library functions that are compiled in line. Unusual arguments fail a guard, and the real function deals with them.

use std::mem::offset_of;

use cranelift_codegen::ir::InstBuilder;
use cranelift_codegen::ir::condcodes::{FloatCC, IntCC};
use cranelift_codegen::ir::types::I64;
use lasm_reggie::internals::{Builtin, Gc, Machine, Native, Slot, Str, Table, Value};

use super::state::{Fact, Val};
use super::translator::Translator;
use crate::feedback::{Kinds, Paths};
use crate::helpers;
use crate::ir::{Address, BUFFER_VALUES, Reg};

/// An argument, and the kinds that it is expected to have.
type Argument = (Val, Kinds);

impl Translator<'_> {
    /// Translates a call of `native` without making it, if that can be done, and says whether it was.
    pub(super) fn builtin(&mut self, native: Gc<Native>, function: Slot, count: usize, results: u16) -> bool {
        if native.builtin == Builtin::None
            || count > BUFFER_VALUES
            || self.seen().paths.meets(Paths::UNUSUAL)
            || self.request.is_cautious
        {
            return false;
        }
        let arguments: Vec<_> = (1..=count as Slot).map(|number| self.operand(function + number)).collect();
        let values = || arguments.iter().map(|&(value, _)| value).collect::<Vec<_>>();
        let returned = match (native.builtin, &arguments[..]) {
            (Builtin::Assert, &[(condition, _), ..]) => {
                let test = self.truthiness(condition);
                let is_truthy = self.materialize(test);
                self.guard(is_truthy);
                Some(values())
            }
            (Builtin::Pairs | Builtin::Ipairs, &[(table, _)]) => {
                let control = if native.builtin == Builtin::Pairs { Value::NIL } else { Value::integer(0) };
                let table = self.guard_object(table, Kinds::TABLE);
                Some(vec![self.constant(native.upvalues()[0].get()), table, self.constant(control)])
            }
            (Builtin::Select, &[(selector, _), ..]) => self.select(selector, &values()[1..]),
            (Builtin::Insert, &[(table, _), (value, _)]) => {
                let (table, value) = (self.guard_object(table, Kinds::TABLE), self.fetch(value));
                self.append(table, value);
                Some(Vec::new())
            }
            (builtin, _) => self.single_result(builtin, &arguments).map(|result| vec![result]),
        };
        returned.map(|values| self.deliver(self.place(function), &values, results)).is_some()
    }

    fn select(&mut self, selector: Val, values: &[Val]) -> Option<Vec<Val>> {
        if selector.constant?.get::<Str>().is_some_and(|text| text.bytes() == b"#") {
            return Some(vec![self.constant(Value::count(values.len()))]);
        }
        let skipped = usize::try_from(selector.constant_integer()?).ok()?.checked_sub(1)?;
        Some(values.get(skipped..).unwrap_or_default().to_vec())
    }

    fn single_result(&mut self, builtin: Builtin, arguments: &[Argument]) -> Option<Val> {
        use Builtin::{Abs, BitAnd, BitNot, BitOr, BitXor, Ceil, Cos, Exp, Floor, Log, Max, Min, Sin, Sqrt, ToBit};
        use Builtin::{RotateLeft, RotateRight, ShiftArithmetic, ShiftLeft, ShiftRight};
        Some(match (builtin, arguments) {
            (Abs | Floor | Ceil | Sqrt | Sin | Cos | Exp | Log, &[argument]) => self.math(builtin, argument),
            (Min | Max, [_, ..]) => self.extreme(builtin == Max, arguments),
            (ToBit | BitNot, [_])
            | (BitAnd | BitOr | BitXor, [_, ..])
            | (ShiftLeft | ShiftRight | ShiftArithmetic | RotateLeft | RotateRight, [_, _]) => {
                self.bitwise(builtin, arguments)
            }
            (Builtin::Type, &[(value, expected)]) if expected.is(Kinds::NUMBER) || expected.tag().is_some() => {
                self.specialize(value, expected);
                let name = match expected {
                    Kinds::STRING => "string",
                    Kinds::TABLE => "table",
                    Kinds::CLOSURE | Kinds::NATIVE => "function",
                    Kinds::CELL => "userdata",
                    _ => "number",
                };
                self.constant(
                    self.request.machine.type_names[Value::TYPE_NAMES.iter().position(|&it| it == name)?].into(),
                )
            }
            (Builtin::SetMetatable, &[(table, _), (metatable, _)]) => self.set_metatable(table, metatable),
            (Builtin::Len, &[(string, _)]) => {
                let string = self.guard_object(string, Kinds::STRING);
                self.string_length(string)
            }
            (Builtin::Byte, &[(string, _)] | &[(string, _), _]) => {
                let position =
                    arguments.get(1).map_or_else(|| self.constant(Value::integer(1)), |&(position, _)| position);
                let (is_inside, address) = self.byte_at(string, position);
                self.guard(is_inside);
                let byte = self.ir.load_u8(address);
                self.integer_value(byte, 9)
            }
            (Builtin::Sub, &[(string, _), (from, Kinds::INTEGER), (to, _)]) if from.id == to.id => {
                self.character(string, from)
            }
            (
                Builtin::Type
                | Builtin::RawGet
                | Builtin::RawEqual
                | Builtin::GetMetatable
                | Builtin::Char
                | Builtin::Sub,
                _,
            ) => self.shortcut(builtin, &arguments.iter().map(|&(value, _)| value).collect::<Vec<_>>()),
            _ => return None,
        })
    }

    fn shortcut(&mut self, builtin: Builtin, arguments: &[Val]) -> Val {
        let arguments = [self.ir.int(builtin as i64), self.list(arguments), self.ir.int(arguments.len() as i64)];
        let result = self.ir.quiet_helper(helpers::shortcut as _, &arguments);
        let value = self.helper_value(result);
        if matches!(builtin, Builtin::Type | Builtin::Char | Builtin::Sub) {
            Val { kinds: Kinds::STRING, ..value }
        } else {
            value
        }
    }

    fn math(&mut self, builtin: Builtin, (value, expected): Argument) -> Val {
        let number = self.guard_number(value, expected);
        match (builtin, number.integer) {
            (Builtin::Floor | Builtin::Ceil, Some(_)) => return number,
            (Builtin::Abs, Some(integer)) if integer.bits <= 48 => {
                let magnitude = self.ir.ins().iabs(integer.reg);
                return self.integer_value(magnitude, integer.bits + 1);
            }
            _ => {}
        }
        let x = self.float(number);
        let result = match helpers::math_function(builtin) {
            Some(function) => {
                let code = self.ir.pointer(function as *const ());
                self.ir.call(code, &[x])
            }
            None if builtin == Builtin::Abs => self.ir.ins().fabs(x),
            None if builtin == Builtin::Floor => self.ir.ins().floor(x),
            None if builtin == Builtin::Ceil => self.ir.ins().ceil(x),
            None => self.ir.ins().sqrt(x),
        };
        self.float_value(result)
    }

    /// As in Lua, a later argument wins only if it is strictly beyond the best so far, which a NaN never is.
    fn extreme(&mut self, is_max: bool, arguments: &[Argument]) -> Val {
        let numbers: Vec<_> = arguments.iter().map(|&(value, expected)| self.guard_number(value, expected)).collect();
        let bits = numbers.iter().map(Val::integer_bits).try_fold(0, |most, bits| Some(bits?.max(most)));
        let form = |this: &mut Self, value| if bits.is_some() { this.integer(value) } else { this.float(value) };
        let mut best = form(self, numbers[0]);
        for &number in &numbers[1..] {
            let next = form(self, number);
            let (low, high) = if is_max { (best, next) } else { (next, best) };
            let wins = match bits {
                Some(_) => self.ir.ins().icmp(IntCC::SignedLessThan, low, high),
                None => self.ir.ins().fcmp(FloatCC::LessThan, low, high),
            };
            best = self.ir.ins().select(wins, next, best);
        }
        match bits {
            Some(bits) => self.integer_value(best, bits),
            None => self.float_value(best),
        }
    }

    fn bitwise(&mut self, builtin: Builtin, arguments: &[Argument]) -> Val {
        let operands = arguments.iter().map(|&(value, expected)| {
            let number = self.guard_number(value, expected);
            self.low_bits(number)
        });
        let operands: Vec<_> = operands.collect();
        let first = if builtin == Builtin::BitNot { self.ir.ins().bnot(operands[0]) } else { operands[0] };
        let result = operands[1..].iter().fold(first, |a, &b| match builtin {
            Builtin::BitAnd => self.ir.ins().band(a, b),
            Builtin::BitOr => self.ir.ins().bor(a, b),
            Builtin::BitXor => self.ir.ins().bxor(a, b),
            Builtin::ShiftLeft => self.ir.ins().ishl(a, b),
            Builtin::ShiftRight => self.ir.ins().ushr(a, b),
            Builtin::ShiftArithmetic => self.ir.ins().sshr(a, b),
            Builtin::RotateLeft => self.ir.ins().rotl(a, b),
            _ => self.ir.ins().rotr(a, b),
        });
        let result = self.ir.ins().sextend(I64, result);
        self.integer_value(result, 32)
    }

    fn set_metatable(&mut self, table: Val, metatable: Val) -> Val {
        let [table, metatable] = [table, metatable].map(|value| self.guard_object(value, Kinds::TABLE));
        self.guard_metatable(table, None);
        self.guard_unwatched(table);
        let (address, pointer) = (self.member(table, offset_of!(Table, metatable)), self.pointer(metatable));
        self.ir.store(address, pointer);
        self.unlearn(|fact| fact == Fact::Metatable(None));
        metatable.constant.into_iter().for_each(|known| self.learn(table, Fact::Metatable(known.get())));
        self.has_changed(table);
        table
    }

    /// Whether a position, counting from 1, is inside a string, and the address of its byte if so.
    fn byte_at(&mut self, string: Val, position: Val) -> (Reg, Address) {
        let (string, position) = (self.guard_object(string, Kinds::STRING), self.guard_integer(position));
        let length = self.string_length(string);
        let (length, position, pointer) = (self.integer(length), self.integer(position), self.pointer(string));
        let index = self.ir.add(position, -1);
        (
            self.ir.ins().icmp(IntCC::UnsignedLessThan, index, length),
            Address::new(self.ir.ins().iadd(pointer, index), size_of::<Str>()),
        )
    }

    /// `string:sub(position, position)`, from the machine's table of one-byte strings where possible.
    fn character(&mut self, string: Val, position: Val) -> Val {
        let scratch = self.state.slots.len();
        let (is_inside, address) = self.byte_at(string, position);
        let outside = self.split_rare(is_inside);
        let byte = self.ir.load_u8(address);
        let address = self.ir.element(self.ir.machine, byte, 3).plus(offset_of!(Machine, characters));
        let known = self.load_value(address, Kinds::NONE);
        let exists = self.is_same(known, Value::NIL, false);
        let missing = self.split_rare(exists);
        self.put_at(scratch, Val { kinds: Kinds::STRING, ..known });
        let found = self.suspend();
        self.merge(vec![outside, missing]);
        let made = self.shortcut(Builtin::Sub, &[string, position, position].map(|value| self.latest(value)));
        self.put_at(scratch, made);
        let made = self.suspend();
        self.merge(vec![found, made]);
        self.state.slots.pop().expect("the result has just been put there").value
    }
}
