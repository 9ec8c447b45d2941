//! The operations that only hand-written code needs.

use super::{Arithmetic, Closure, Machine, Native, OPEN, Primitive, Result, Slot, Str, Table, Throw, Userdata, Value};
use crate::instructions::Type;
use crate::limits::MAX_VALUE_COUNT;

impl Machine {
    /// Runs a primitive of the innermost frame, and returns what it computes for `dst`.
    #[inline(never)]
    pub(super) fn primitive(&mut self, kind: Primitive, dst: Slot, a: Slot, b: Slot) -> Result<Option<Value>> {
        let (first, second) = (self.slot(a).get(), self.slot(b).get());
        Ok(Some(match kind {
            Primitive::Integer(operator) => self.integer_arithmetic(operator, first, second)?,
            Primitive::ToString => {
                self.coerce_to_string(first)?.ok_or_else(|| self.type_error("make a string of", first, Some(a)))?.into()
            }
            Primitive::RawGet => self.table_in(a)?.get(second),
            Primitive::RawEqual => Value::boolean(first.raw_equals(second)),
            Primitive::HasType(ty) => Value::boolean(has_type(first, ty)),
            Primitive::TypeName => self.type_names[first.type_index()].into(),
            Primitive::Environment => self.running().environment.get().into(),
            Primitive::Count => Value::count(self.count_in(first)?),
            Primitive::Gather => {
                let (file, count) = (self.table_in(a)?, self.value_count(b, OPEN));
                self.check_value_count(count)?;
                // SAFETY: the open values are on the stack, which does not move while they are stored.
                self.set_list(file, 0, unsafe { std::slice::from_raw_parts(self.slot(b).as_ptr(), count) })?;
                Value::count(count)
            }
            Primitive::ExpectType(ty) if has_type(first, ty) => return Ok(None),
            Primitive::ExpectType(ty) => {
                let problem = format!("global {} is a {} value, not {ty}", quote(second), first.type_name());
                return Err(self.fail(&problem));
            }
            Primitive::Push => {
                let table = self.table_in(a)?;
                let gap = table.first_gap();
                self.spend(gap as i64 / 64)?;
                return self.raw_set(table, Value::count(gap), second).map(|()| None);
            }
            Primitive::Clear => {
                (a..=b).for_each(|slot| self.slot(slot).set(Value::NIL));
                return Ok(None);
            }
            Primitive::Shift => {
                let (file, places) = (self.table_in(a)?, self.count_in(second)?);
                let mut shifted = vec![Value::NIL; places];
                shifted.extend(file.array().iter().map(std::cell::Cell::get));
                shifted.truncate(MAX_VALUE_COUNT);
                return self.set_list(file, 0, &shifted).map(|()| None);
            }
            Primitive::Spread => {
                let (file, count) = (self.table_in(a)?, self.count_in(second)?);
                self.stack.top = self.reserve(self.slot(dst).as_ptr(), count)?;
                (1..=count).for_each(|key| self.push(file.get(Value::count(key))));
                return Ok(None);
            }
            Primitive::FailLookup => return Err(self.access_error("read", first, second)),
            Primitive::FailAssign => return Err(self.access_error("assign to", first, second)),
        }))
    }

    fn integer_arithmetic(&mut self, operator: Arithmetic, a: Value, b: Value) -> Result<Value> {
        let (Some(a), Some(b)) = (a.as_integer(), b.as_integer()) else {
            return Err(self.fail("an I register holds no integer"));
        };
        Ok(Value::integer(match operator {
            Arithmetic::Multiply => a.wrapping_mul(b),
            Arithmetic::Divide | Arithmetic::Modulo if b == 0 => {
                return Err(self.fail("attempt to divide an integer by zero"));
            }
            _ => operator.apply(a.into(), b.into()).floor() as i64 as i32,
        }))
    }

    fn count_in(&mut self, value: Value) -> Result<usize> {
        let count = value.as_integer().and_then(|count| usize::try_from(count).ok());
        let count = count.filter(|&count| count <= MAX_VALUE_COUNT);
        count.ok_or_else(|| self.fail(&format!("a count of values must be from 0 to {MAX_VALUE_COUNT}")))
    }

    fn access_error(&mut self, action: &str, object: Value, key: Value) -> Throw {
        self.fail(&format!("attempt to {action} member {} of a {} value", quote(key), object.type_name()))
    }
}

fn has_type(value: Value, ty: Type) -> bool {
    match ty {
        Type::D => true,
        Type::F => value.is_number(),
        Type::I => value.as_exact_integer().is_some(),
        Type::S => value.is::<Str>(),
        Type::T => value.is::<Table>(),
        Type::C => value.is::<Closure>(),
        Type::A => value.is::<Native>(),
        Type::U => value.is::<Userdata>(),
    }
}

fn quote(key: Value) -> String {
    match (key.get::<Str>(), key.as_number()) {
        (Some(name), _) => format!("'{}'", String::from_utf8_lossy(name.bytes())),
        (_, Some(number)) => number.to_string(),
        _ => format!("<{}>", key.type_name()),
    }
}
