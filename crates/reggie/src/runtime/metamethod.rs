//! Lua's operators in full: coercions, metamethods and errors. A `Slot` says where an operand came from, for messages.

use std::cmp::Ordering;

use super::{Arithmetic, Event, Machine, Result, Slot, Str, Table, Userdata, Value};
use crate::limits::{MAX_METATABLE_CHAIN, MAX_STRING_BYTES};
use crate::number::write_number;

/// A value, and the slot that it came from.
pub(super) type Operand = (Value, Option<Slot>);

/// Ends each number in the machine's buffer.
const SEPARATOR: u8 = b' ';

impl Machine {
    /// `object[key]`, if that takes nothing but tables.
    #[inline]
    pub fn find(&self, mut object: Value, key: Value) -> Option<Value> {
        for _ in 0..MAX_METATABLE_CHAIN {
            let table = object.get::<Table>();
            let found = table.map_or(Value::NIL, |table| table.get(key));
            if !found.is_nil() {
                return Some(found);
            }
            match self.metamethod(object, Event::Index) {
                Value::NIL => return table.map(|_| Value::NIL),
                handler => object = handler.get::<Table>()?.into(),
            }
        }
        None
    }

    #[inline]
    pub(crate) fn index(&mut self, (mut object, mut slot): Operand, key: Value) -> Result<Value> {
        for _ in 0..MAX_METATABLE_CHAIN {
            let table = object.get::<Table>();
            let found = table.map_or(Value::NIL, |table| table.get(key));
            if !found.is_nil() {
                return Ok(found);
            }
            match self.metamethod(object, Event::Index) {
                Value::NIL if table.is_some() => return Ok(Value::NIL),
                Value::NIL => return Err(self.type_error("index", object, slot)),
                handler if handler.is_function() => return self.call_aside(handler, &[object, key]),
                handler => (object, slot) = (handler, None),
            }
        }
        Err(self.fail("loop in gettable"))
    }

    #[inline]
    pub(crate) fn assign(&mut self, (mut object, mut slot): Operand, key: Value, value: Value) -> Result<()> {
        for _ in 0..MAX_METATABLE_CHAIN {
            let handler = self.metamethod(object, Event::NewIndex);
            match object.get::<Table>() {
                Some(table) if handler.is_nil() || !is_key(key) || !table.get(key).is_nil() => {
                    return self.raw_set(table, key, value);
                }
                _ if handler.is_nil() => return Err(self.type_error("index", object, slot)),
                _ if handler.is_function() => return self.call_aside(handler, &[object, key, value]).map(drop),
                _ => (object, slot) = (handler, None),
            }
        }
        Err(self.fail("loop in settable"))
    }

    /// Calls the first operand's handler or else the second's, if either has one.
    fn binary_event(&mut self, event: Event, a: Value, b: Value) -> Result<Option<Value>> {
        let handlers = [a, b].into_iter().map(|operand| self.metamethod(operand, event));
        let handler = handlers.into_iter().find(|handler| !handler.is_nil());
        handler.map(|handler| self.call_aside(handler, &[a, b])).transpose()
    }

    pub(super) fn arithmetic(&mut self, operator: Arithmetic, a: Operand, b: Operand) -> Result<Value> {
        match (a.0.to_number(), b.0.to_number()) {
            (Some(a), Some(b)) => Ok(Value::number(operator.apply(a, b))),
            _ => self.arithmetic_event(Event::of_arithmetic(operator), a, b),
        }
    }

    pub(super) fn negate(&mut self, operand: Operand) -> Result<Value> {
        match operand.0.to_number() {
            Some(number) => Ok(Value::number(-number)),
            None => self.arithmetic_event(Event::Negate, operand, operand),
        }
    }

    fn arithmetic_event(&mut self, event: Event, a: Operand, b: Operand) -> Result<Value> {
        self.binary_event(event, a.0, b.0)?.ok_or_else(|| {
            let (culprit, slot) = if a.0.to_number().is_none() { a } else { b };
            self.type_error("perform arithmetic on", culprit, slot)
        })
    }

    pub(super) fn length(&mut self, (value, slot): Operand) -> Result<Value> {
        if let Some(table) = value.get::<Table>() {
            return Ok(Value::count(table.length()));
        }
        if let Some(string) = value.get::<Str>() {
            return Ok(Value::integer(string.len));
        }
        self.binary_event(Event::Length, value, Value::NIL)?
            .ok_or_else(|| self.type_error("get length of", value, slot))
    }

    /// The handler that both values have for a comparison, if it is the same.
    fn shared_handler(&self, event: Event, a: Value, b: Value) -> Option<Value> {
        let handler = self.metamethod(a, event);
        (!handler.is_nil() && handler.raw_equals(self.metamethod(b, event))).then_some(handler)
    }

    pub(super) fn equals(&mut self, a: Value, b: Value) -> Result<bool> {
        let comparable = a.is::<Table>() && b.is::<Table>() || a.is::<Userdata>() && b.is::<Userdata>();
        if a == b || !comparable {
            return Ok(a.raw_equals(b));
        }
        let Some(handler) = self.shared_handler(Event::Equal, a, b) else { return Ok(false) };
        Ok(self.call_aside(handler, &[a, b])?.is_truthy())
    }

    /// `a < b`, or with `or_equal`, `a <= b`.
    pub(crate) fn less(&mut self, a: Value, b: Value, or_equal: bool) -> Result<bool> {
        if let Some(holds) = Self::raw_less(a, b, or_equal) {
            return Ok(holds);
        }
        if a.type_index() == b.type_index() {
            if let Some(handler) = self.shared_handler(if or_equal { Event::LessEqual } else { Event::Less }, a, b) {
                return Ok(self.call_aside(handler, &[a, b])?.is_truthy());
            }
            if let Some(handler) = self.shared_handler(Event::Less, b, a) {
                return Ok(!self.call_aside(handler, &[b, a])?.is_truthy());
            }
        }
        Err(self.order_error(a, b))
    }

    /// As [`Machine::less`], for two numbers or two strings.
    #[inline]
    pub fn raw_less(a: Value, b: Value, or_equal: bool) -> Option<bool> {
        let order = match (a.as_number(), b.as_number()) {
            (Some(a), Some(b)) => a.partial_cmp(&b),
            _ => Some(a.get::<Str>()?.bytes().cmp(b.get::<Str>()?.bytes())),
        };
        Some(order == Some(Ordering::Less) || or_equal && order == Some(Ordering::Equal))
    }

    pub(super) fn concat_pair(&mut self, a: Operand, b: Operand) -> Result<Value> {
        if is_text(a.0) && is_text(b.0) {
            return self.join(&[a.0, b.0]);
        }
        self.binary_event(Event::Concat, a.0, b.0)?.ok_or_else(|| {
            let (culprit, slot) = if is_text(a.0) { b } else { a };
            self.type_error("concatenate", culprit, slot)
        })
    }

    /// Joins `count` slots of the innermost frame, from the right, keeping what is joined so far in the last one left.
    ///
    /// # Safety
    /// The slots are within the stack's extent.
    pub(super) unsafe fn concat(&mut self, first: Slot, mut count: usize) -> Result<Value> {
        let slot = |index: usize| Slot::try_from(usize::from(first) + index).ok();
        loop {
            // SAFETY: as the caller promises. The slice is not used after a call.
            let values = unsafe { std::slice::from_raw_parts(self.stack.current().base.add(first.into()), count) };
            let texts = values.iter().rev().take_while(|&&value| is_text(value)).count();
            let (joined, taken) = match *values {
                _ if texts == count => return self.join(values),
                [only] => return Ok(only),
                [.., a, b] if texts < 2 => (self.concat_pair((a, slot(count - 2)), (b, slot(count - 1)))?, 2),
                _ => (self.join(&values[count - texts..])?, texts),
            };
            count -= taken - 1;
            if count == 1 {
                return Ok(joined);
            }
            // SAFETY: as above.
            unsafe { *self.stack.current().base.add(usize::from(first) + count - 1) = joined };
        }
    }

    #[inline]
    fn join(&mut self, parts: &[Value]) -> Result<Value> {
        self.join_quietly(parts).unwrap_or_else(|| Err(self.fail("string length overflow")))
    }

    /// Joins strings and numbers, unless the result would be too long for a string.
    #[inline]
    pub fn join_quietly(&mut self, parts: &[Value]) -> Option<Result<Value>> {
        self.buffer.clear();
        let mut length = 0_usize;
        for part in parts {
            let before = self.buffer.len();
            length = length.saturating_add(match part.get::<Str>() {
                Some(string) => string.len as usize,
                None => {
                    write_number(&mut self.buffer, part.float());
                    self.buffer.push(SEPARATOR);
                    self.buffer.len() - before - 1
                }
            });
        }
        if length > MAX_STRING_BYTES {
            return None;
        }
        let mut numbers = self.buffer.split(|&byte| byte == SEPARATOR);
        let texts = parts.iter().map(|part| match part.get::<Str>() {
            // SAFETY: a string has its bytes behind it, and nothing collects here.
            Some(string) => unsafe { string.trailing(string.len as usize) },
            None => numbers.next().unwrap_or_default(),
        });
        Some(self.strings.join(&mut self.heap, length, texts).map(Value::from))
    }
}

#[inline(always)]
fn is_text(value: Value) -> bool {
    value.is::<Str>() || value.is_number()
}

fn is_key(value: Value) -> bool {
    !value.is_nil() && value.raw_equals(value)
}
