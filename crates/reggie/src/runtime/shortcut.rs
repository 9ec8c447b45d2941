//! The usual cases of builtins, which need no frame.

use super::arithmetic::floor;
use super::{Builtin, Event, Machine, Native, OPEN, Slot, Str, Table, Value};

#[inline(always)]
fn bits(value: Value) -> Option<i32> {
    value.as_number().map(Builtin::low_bits)
}

impl Machine {
    /// Makes the call at `slot` without a frame, if it is a usual case, and says whether it was.
    ///
    /// # Safety
    /// `count` arguments follow the slot.
    #[inline(never)]
    pub(super) unsafe fn take_shortcut(
        &mut self,
        builtin: Builtin,
        slot: *mut Value,
        count: usize,
        results: u16,
    ) -> bool {
        // SAFETY: as the caller promises.
        let arguments = unsafe { std::slice::from_raw_parts(slot.add(1), count) };
        let result = match (builtin, arguments) {
            _ if self.hooked || self.heap.due || results > 1 && results != OPEN => None,
            (Builtin::Select, [position, ..]) if results == 1 && position.is_number() => {
                position.as_integer().filter(|&at| at > 0).and_then(|at| arguments.get(at as usize).copied())
            }
            (Builtin::Insert, &[table, value]) if results == 0 => table.get::<Table>().and_then(|table| {
                table.set(&mut self.heap, Value::count(table.length() + 1), value).ok().map(|()| Value::NIL)
            }),
            _ => self.shortcut(builtin, arguments),
        };
        let Some(result) = result else { return false };
        // SAFETY: the function's slot takes the result.
        unsafe { *slot = result };
        self.stack.top = slot.wrapping_add(1);
        true
    }

    /// The one result of a call, if it is a usual case that cannot fail. Otherwise nothing has happened. It may
    /// allocate, but never collects.
    #[inline(always)]
    pub fn shortcut(&mut self, builtin: Builtin, arguments: &[Value]) -> Option<Value> {
        let math = |value: Value, function: fn(f64) -> f64| Some(Value::computed(function(value.as_number()?)));
        let bitwise = |a, b, operator: fn(i32, i32) -> i32| Some(Value::integer(operator(bits(a)?, bits(b)?)));
        match (builtin, arguments) {
            (Builtin::Type, &[value]) => Some(self.type_names[value.type_index()].into()),
            (Builtin::Select, [selector, rest @ ..]) => {
                (selector.get::<Str>()?.bytes() == b"#").then(|| Value::count(rest.len()))
            }
            (Builtin::Assert, &[value]) => value.is_truthy().then_some(value),
            (Builtin::RawGet, &[table, key]) => Some(table.get::<Table>()?.get(key)),
            (Builtin::RawEqual, &[a, b]) => Some(Value::boolean(a.raw_equals(b))),
            (Builtin::GetMetatable, &[value]) => {
                self.metamethod(value, Event::Metatable).is_nil().then(|| self.metatable(value).into())
            }
            (Builtin::SetMetatable, &[object, metatable]) => {
                let table =
                    object.get::<Table>().filter(|table| table.metatable.get().is_none() && !table.is_watched())?;
                table.metatable.set(Some(metatable.get()?));
                Some(object)
            }
            (Builtin::Abs, &[x]) => math(x, f64::abs),
            (Builtin::Floor, &[x]) => math(x, floor),
            (Builtin::Ceil, &[x]) => math(x, |x| -floor(-x)),
            (Builtin::Sqrt, &[x]) => math(x, f64::sqrt),
            (Builtin::Sin, &[x]) => math(x, f64::sin),
            (Builtin::Cos, &[x]) => math(x, f64::cos),
            (Builtin::Exp, &[x]) => math(x, f64::exp),
            (Builtin::Log, &[x]) => math(x, f64::ln),
            (Builtin::Min, &[a, b]) => Some(if b.as_number()? < a.as_number()? { b } else { a }),
            (Builtin::Max, &[a, b]) => Some(if b.as_number()? > a.as_number()? { b } else { a }),
            (Builtin::ToBit, &[x]) => Some(Value::integer(bits(x)?)),
            (Builtin::BitNot, &[x]) => Some(Value::integer(!bits(x)?)),
            (Builtin::BitAnd, &[a, b]) => bitwise(a, b, |a, b| a & b),
            (Builtin::BitOr, &[a, b]) => bitwise(a, b, |a, b| a | b),
            (Builtin::BitXor, &[a, b]) => bitwise(a, b, |a, b| a ^ b),
            (Builtin::ShiftLeft, &[a, b]) => bitwise(a, b, |a, b| a.wrapping_shl(b as u32)),
            (Builtin::ShiftRight, &[a, b]) => bitwise(a, b, |a, b| (a as u32).wrapping_shr(b as u32) as i32),
            (Builtin::ShiftArithmetic, &[a, b]) => bitwise(a, b, |a, b| a.wrapping_shr(b as u32)),
            (Builtin::RotateLeft, &[a, b]) => bitwise(a, b, |a, b| a.rotate_left(b as u32)),
            (Builtin::RotateRight, &[a, b]) => bitwise(a, b, |a, b| a.rotate_right(b as u32)),
            (Builtin::Len, &[text]) => Some(Value::integer(text.get::<Str>()?.len)),
            (Builtin::Byte, &[text]) => Some(Value::integer(*text.get::<Str>()?.bytes().first()?)),
            (Builtin::Byte, &[text, at]) => {
                Some(Value::integer(*text.get::<Str>()?.bytes().get(at.as_integer()?.wrapping_sub(1) as u32 as usize)?))
            }
            (Builtin::Char, &[code]) => Some(self.string(&[u8::try_from(code.as_integer()?).ok()?]).ok()?.into()),
            (Builtin::Sub, &[text, from]) => self.substring(text, from.as_integer()?, -1),
            (Builtin::Sub, &[text, from, to]) => self.substring(text, from.as_integer()?, to.as_integer()?),
            _ => None,
        }
    }

    fn substring(&mut self, text: Value, from: i32, to: i32) -> Option<Value> {
        let text = text.get::<Str>()?;
        let length = i64::from(text.len);
        let [from, to] = [from, to].map(i64::from).map(|at| if at < 0 { at + length + 1 } else { at });
        let part = text.bytes().get((from - 1).max(0) as usize..to.clamp(0, length) as usize).unwrap_or_default();
        Some(self.string(part).ok()?.into())
    }

    /// One pass of a generic `for` whose iterator is `next` or that of `ipairs`, without a call. Says whether it was.
    ///
    /// # Safety
    /// `state` points to the seven or more slots of such a loop, which has `results` variables.
    #[inline(always)]
    pub(super) unsafe fn iterate(state: *mut Value, results: Slot) -> bool {
        // SAFETY: as the caller promises.
        let [iterator, subject, control, hint, key, value] = unsafe { &mut *state.cast::<[Value; 6]>() };
        let (Some(iterator), Some(table)) = (iterator.get::<Native>(), subject.get::<Table>()) else { return false };
        let entry = match iterator.builtin {
            Builtin::NextItem if results <= 2 && control.as_integer().is_some_and(|index| index < i32::MAX) => {
                let next = Value::computed(control.float() + 1.0);
                Some((next, table.get(next))).filter(|(_, value)| !value.is_nil())
            }
            Builtin::Next if results <= 2 => {
                // Only adding a key moves entries, and that is not allowed during a traversal.
                let known = hint.as_integer().filter(|&position| position > 0).map(|position| position as usize);
                let Some(position) = known.or_else(|| table.position_after(*control)) else { return false };
                table.entry_from(position).map(|(key, value, after)| {
                    *hint = Value::count(after);
                    (key, value)
                })
            }
            _ => return false,
        };
        (*key, *value) = entry.unwrap_or((Value::NIL, Value::NIL));
        true
    }
}
