//! A native function's arguments, which count from 1, and its errors.

use super::{Call, Result, Str, Table, Throw, Value};

impl<'a> Call<'a> {
    /// An argument, or nil.
    #[inline(always)]
    pub(crate) fn arg(&self, number: usize) -> Value<'a> {
        if number.wrapping_sub(1) >= self.count() {
            return Value::NIL;
        }
        // SAFETY: the arguments start at the base, and stay there until the function returns.
        Value::new(unsafe { *self.machine().stack.at(self.base() + number - 1) })
    }

    #[inline]
    pub(crate) fn check_any(&self, number: usize) -> Result<Value<'a>> {
        if number <= self.count() { Ok(self.arg(number)) } else { Err(self.arg_error(number, "value expected")) }
    }

    #[inline]
    pub(crate) fn check_number(&self, number: usize) -> Result<f64> {
        self.arg(number).to_number().ok_or_else(|| self.type_error(number, "number"))
    }

    /// A number, truncated. One out of range gives the least integer, as it does in Lua 5.1 on x86-64.
    #[inline]
    pub(crate) fn check_integer(&self, number: usize) -> Result<i64> {
        self.check_number(number).map(|float| if float < i64::MAX as f64 { float as i64 } else { i64::MIN })
    }

    #[inline]
    pub(crate) fn check_string(&self, number: usize) -> Result<Str<'a>> {
        self.arg(number).as_string().map_or_else(|| self.number_as_string(number), Ok)
    }

    fn number_as_string(&self, number: usize) -> Result<Str<'a>> {
        self.pin(self.to_string(self.arg(number))?).as_string().ok_or_else(|| self.type_error(number, "string"))
    }

    #[inline]
    pub(crate) fn check_table(&self, number: usize) -> Result<Table<'a>> {
        self.arg(number).as_table().ok_or_else(|| self.type_error(number, "table"))
    }

    pub(crate) fn check_function(&self, number: usize) -> Result<Value<'a>> {
        Some(self.arg(number)).filter(|value| value.is_function()).ok_or_else(|| self.type_error(number, "function"))
    }

    #[inline]
    pub(crate) fn opt_number(&self, number: usize, default: f64) -> Result<f64> {
        if self.arg(number).is_nil() { Ok(default) } else { self.check_number(number) }
    }

    #[inline]
    pub(crate) fn opt_integer(&self, number: usize, default: i64) -> Result<i64> {
        if self.arg(number).is_nil() { Ok(default) } else { self.check_integer(number) }
    }

    #[inline]
    pub(crate) fn opt_string(&self, number: usize) -> Result<Option<Str<'a>>> {
        if self.arg(number).is_nil() { Ok(None) } else { self.check_string(number).map(Some) }
    }

    /// The index in `options` of a string argument.
    pub(crate) fn check_option(&self, number: usize, default: Option<&str>, options: &[&str]) -> Result<usize> {
        let chosen = match default {
            Some(default) if self.arg(number).is_nil() => default.as_bytes(),
            _ => self.check_string(number)?.bytes(),
        };
        let index = options.iter().position(|option| option.as_bytes() == chosen);
        index.ok_or_else(|| self.arg_error(number, [b"invalid option '", chosen, b"'"].concat()))
    }

    pub(crate) fn throw<'v>(&self, value: impl Into<Value<'v>>) -> Throw {
        let value = value.into().0;
        self.machine().throw(value)
    }

    /// An error at the position of the function's caller.
    #[cold]
    pub(crate) fn error(&self, message: impl AsRef<[u8]>) -> Throw {
        self.error_at(1, message.as_ref())
    }

    /// An error at the position of the function at `level` of the stack.
    pub(crate) fn error_at(&self, level: usize, message: &[u8]) -> Throw {
        self.machine().fail_at(level, message)
    }

    pub(crate) fn memory_error(&self) -> Throw {
        Throw::Memory
    }

    #[cold]
    pub(crate) fn arg_error(&self, number: usize, problem: impl AsRef<[u8]>) -> Throw {
        let stack = &self.machine().stack;
        let name = stack.function_name(stack.depth());
        let number = number - usize::from(name.is_some_and(|name| name.kind == "method"));
        let name = name.as_ref().map_or(&b"?"[..], |name| name.text());
        self.error(match number {
            0 => [b"calling '", name, b"' on bad self (", problem.as_ref(), b")"].concat(),
            _ => [format!("bad argument #{number} to '").as_bytes(), name, b"' (", problem.as_ref(), b")"].concat(),
        })
    }

    #[cold]
    pub(crate) fn type_error(&self, number: usize, expected: &str) -> Throw {
        let found = if number > self.count() { "no value" } else { self.arg(number).type_name() };
        self.arg_error(number, format!("{expected} expected, got {found}"))
    }

    /// Takes the value of an error that the caller means to handle, so that the machine no longer keeps it alive.
    pub(crate) fn catch(&self, throw: Throw) -> Value<'_> {
        let machine = self.machine();
        machine.settle_error(throw);
        Value::new(std::mem::replace(&mut machine.error, crate::runtime::Value::NIL))
    }
}
