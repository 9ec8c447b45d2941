//! The library functions that the machine knows, and shortcuts for their usual cases that need no frame.

use super::op::floor;
use super::{Event, Gc, Machine, Native, Slot, Str, Table, Value};

macro_rules! builtins {
    ($($name:ident $library:literal $function:literal,)*) => {
        /// Which library function a native is.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        #[repr(u8)]
        pub enum Builtin {
            None,
            $($name,)*
        }

        impl Builtin {
            pub(crate) fn named(library: &str, function: &str) -> Self {
                match (library, function) {
                    $(($library, $function) => Self::$name,)*
                    _ => Self::None,
                }
            }
        }
    };
}

builtins! {
    Next "_G" "next",
    NextItem "_G" "(ipairs)",
    Pairs "_G" "pairs",
    Ipairs "_G" "ipairs",
    Type "_G" "type",
    Assert "_G" "assert",
    RawGet "_G" "rawget",
    RawEqual "_G" "rawequal",
    GetMetatable "_G" "getmetatable",
    SetMetatable "_G" "setmetatable",
    Select "_G" "select",
    Yield "coroutine" "yield",
    Abs "math" "abs",
    Floor "math" "floor",
    Ceil "math" "ceil",
    Sqrt "math" "sqrt",
    Min "math" "min",
    Max "math" "max",
    Sin "math" "sin",
    Cos "math" "cos",
    Exp "math" "exp",
    Log "math" "log",
    ToBit "bit" "tobit",
    BitNot "bit" "bnot",
    BitAnd "bit" "band",
    BitOr "bit" "bor",
    BitXor "bit" "bxor",
    ShiftLeft "bit" "lshift",
    ShiftRight "bit" "rshift",
    ShiftArithmetic "bit" "arshift",
    RotateLeft "bit" "rol",
    RotateRight "bit" "ror",
    Byte "string" "byte",
    Char "string" "char",
    Len "string" "len",
    Sub "string" "sub",
    Insert "table" "insert",
}

impl Builtin {
    /// Adding this to a number leaves its lowest 32 bits, rounded, in the lowest bits of the sum.
    pub const BIT_BIAS: f64 = (3_u64 << 51) as f64;
}

#[inline(always)]
fn bits(value: Value) -> Option<i32> {
    Some((value.as_number()? + Builtin::BIT_BIAS).to_bits() as i32)
}

impl Machine {
    /// The one result of a call, if it is a usual case that cannot fail. Otherwise nothing has happened. It may
    /// allocate, but never collects.
    #[inline(always)]
    pub fn shortcut(&mut self, builtin: Builtin, arguments: &[Value]) -> Option<Value> {
        let math = |value: Value, function: fn(f64) -> f64| Some(Value::computed(function(value.as_number()?)));
        let bitwise = |a, b, operator: fn(i32, i32) -> i32| Some(Value::integer(operator(bits(a)?, bits(b)?)));
        match (builtin, arguments) {
            (Builtin::Type, &[value]) => Some(self.type_names[value.type_index()].into()),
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
            (Builtin::Sub, &[text, from, to]) => {
                let range =
                    usize::try_from(from.as_integer()?).ok()?.checked_sub(1)?..to.as_integer()?.try_into().ok()?;
                Some(self.string(text.get::<Str>()?.bytes().get(range)?).ok()?.into())
            }
            _ => None,
        }
    }

    /// One pass of a generic `for` whose iterator is `next` or that of `ipairs`, without a call. Says whether it was.
    ///
    /// # Safety
    /// `state` points to the seven or more slots of such a loop, which has `results` variables.
    #[inline(always)]
    pub unsafe fn iterate(state: *mut Value, results: Slot) -> bool {
        // SAFETY: as the caller promises.
        let [iterator, subject, control, hint, key, value] = unsafe { &mut *state.cast::<[Value; 6]>() };
        let (Some(iterator), Some(table)) = (iterator.get::<Native>(), subject.get::<Table>()) else { return false };
        let entry = match iterator.builtin {
            Builtin::NextItem if results <= 2 && control.as_integer().is_some_and(|index| index < i32::MAX) => {
                let next = Value::computed(control.float() + 1.0);
                Some((next, table.get(next))).filter(|(_, value)| !value.is_nil())
            }
            Builtin::Next if results <= 2 => {
                let Some(position) = resume_position(table, *control, *hint) else { return false };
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

/// Where to go on after `key`, trusting `hint` if the key is just before it.
#[inline(always)]
fn resume_position(table: Gc<Table>, key: Value, hint: Value) -> Option<usize> {
    let position = hint.as_integer().unwrap_or(0) as u32 as usize;
    match table.nodes().get(position.wrapping_sub(table.array().len() + 1)) {
        Some(node) if node.key.get() == key && !key.is_nil() => Some(position),
        _ => table.position_after(key),
    }
}
