//! The operators. Arithmetic and truth are Luau's, and the bit operators are `bit32`'s.

use std::cmp::Ordering;

use lasm_base::Span;

use super::value::number_to_text;
use super::{Expander, Value};
use crate::floats;
use crate::limits::{MAX_STRING_BYTES, cost};
use crate::report::Outcome;
use crate::syntax::{Arithmetic, BinaryOp, Expr, Order, Run, UnaryOp};

type Operand = (Value, Span);

impl Expander<'_> {
    pub(super) fn is_true(&self, value: Value) -> bool {
        !matches!(self.plain(value), Value::Nil | Value::Boolean(false))
    }

    pub(super) fn unary(&mut self, op: UnaryOp, value: Value, span: Span) -> Outcome<Value> {
        Ok(match (op, self.plain(value)) {
            (UnaryOp::Not, _) => Value::Boolean(!self.is_true(value)),
            (UnaryOp::Length, Value::String(text)) => Value::Number(self.symbols[text.symbol].len() as f64),
            (UnaryOp::Length, Value::Table(entries)) => Value::Number(self.table_length(entries, span)? as f64),
            (UnaryOp::Length, _) => return self.mismatch("a string or a table", value, span),
            (UnaryOp::Negate, _) if let Value::Integer(integer) = value => Value::Integer(integer.wrapping_neg()),
            (UnaryOp::Negate, _) => Value::Number(-self.number(value, span)?),
            (UnaryOp::Complement, _) => Value::Number((!to_bits(self.number(value, span)?)).into()),
        })
    }

    /// The last of the keys 1, 2, 3… whose value is not nil, as Luau measures a table that it has just built.
    fn table_length(&mut self, entries: Run<Value>, span: Span) -> Outcome<usize> {
        self.charge(entries.range().len() as u64, span)?;
        let entries = self.values(entries).as_chunks().0;
        let mut is_set = vec![None; entries.len()];
        for &[key, value] in entries {
            if let Value::Number(index) = self.plain(key)
                && index.fract() == 0.0
                && (1.0..=entries.len() as f64).contains(&index)
            {
                is_set[index as usize - 1] = Some(!matches!(self.plain(value), Value::Nil));
            }
        }
        Ok((1..)
            .zip(is_set.into_iter().map_while(|is_set| is_set))
            .filter(|&(_, is_set)| is_set)
            .last()
            .map_or(0, |(key, _)| key))
    }

    /// Applies `op`. The operands of any `..` that come straight after a first one are in `more`.
    pub(super) fn binary<'e>(
        &mut self,
        op: BinaryOp,
        left: Operand,
        right: &'e Expr,
        more: impl Iterator<Item = &'e Expr>,
    ) -> Outcome<Value> {
        if matches!((op, self.is_true(left.0)), (BinaryOp::Or, true) | (BinaryOp::And, false)) {
            return Ok(left.0);
        }
        let right = (self.eval(right)?, right.span);
        Ok(match op {
            BinaryOp::Or | BinaryOp::And => right.0,
            BinaryOp::Equal => Value::Boolean(self.equal(left, right)?),
            BinaryOp::NotEqual => Value::Boolean(!self.equal(left, right)?),
            BinaryOp::Concat => self.concat(left, right, more)?,
            BinaryOp::Order(order) => Value::Boolean(self.compare(left, right)?.is_some_and(|ordering| match order {
                Order::Less => ordering.is_lt(),
                Order::LessEqual => ordering.is_le(),
                Order::Greater => ordering.is_gt(),
                Order::GreaterEqual => ordering.is_ge(),
            })),
            BinaryOp::Arithmetic(op) => {
                let (left, right) = (self.number(left.0, left.1), self.number(right.0, right.1));
                Value::Number(arithmetic(op, left?, right?))
            }
        })
    }

    fn equal(&mut self, left: Operand, right: Operand) -> Outcome<bool> {
        use Value::*;
        let has_index = |value| matches!(value, Number(_) | Register(_) | Upvalue(_) | Function(_));
        let (a, b) = (self.plain(left.0), self.plain(right.0));
        if (matches!(left.0, Number(_)) && has_index(b)) || (matches!(right.0, Number(_)) && has_index(a)) {
            return Ok(self.number(left.0, left.1)? == self.number(right.0, right.1)?);
        }
        Ok(match (a, b) {
            (Nil, Nil) | (Blank, Blank) | (Ellipsis, Ellipsis) => true,
            (Boolean(a), Boolean(b)) => a == b,
            (Number(a), Number(b)) => a == b,
            (Integer(a), Integer(b)) | (Raw(a), Raw(b)) => a == b,
            (String(a), String(b)) => a.symbol == b.symbol,
            (RawConstant(a), RawConstant(b)) => a == b,
            (Register(a), Register(b)) | (Upvalue(a), Upvalue(b)) => a == b,
            (Label(a), Label(b)) => a == b,
            (Function(a), Function(b)) => a == b,
            // As in Luau, a table is equal only to itself.
            (Table(a), Table(b)) | (Class { names: a, .. }, Class { names: b, .. }) => a.range() == b.range(),
            (Vector(a), Vector(b)) | (DoubleVector(a), DoubleVector(b)) | (Import(a), Import(b)) => {
                let mut same = a.range().len() == b.range().len();
                for (a, b) in a.range().zip(b.range()) {
                    self.charge(1, left.1)?;
                    same &= self.equal((self.values[a], left.1), (self.values[b], right.1))?;
                }
                same
            }
            _ => false,
        })
    }

    fn compare(&mut self, left: Operand, right: Operand) -> Outcome<Option<Ordering>> {
        match (self.plain(left.0), self.plain(right.0)) {
            (Value::String(a), Value::String(b)) => {
                self.charge((self.symbols[a.symbol].len() / cost::BYTES_READ) as u64, left.1)?;
                Ok(Some(self.symbols[a.symbol].cmp(&self.symbols[b.symbol])))
            }
            (Value::Integer(a), Value::Integer(b)) => Ok(Some(a.cmp(&b))),
            (Value::String(_), _) | (_, Value::String(_)) => {
                let message = format!("cannot compare {} with {}", self.describe(left.0), self.describe(right.0));
                self.fail(left.1.to(right.1), message)
            }
            _ => Ok(self.number(left.0, left.1)?.partial_cmp(&self.number(right.0, right.1)?)),
        }
    }

    /// Joins a whole run of `..` at once, so that each byte is copied once.
    fn concat<'e>(&mut self, left: Operand, right: Operand, more: impl Iterator<Item = &'e Expr>) -> Outcome<Value> {
        let (mut bytes, mut span) = (Vec::new(), left.1.to(right.1));
        self.append(&mut bytes, left, span)?;
        self.append(&mut bytes, right, span)?;
        for next in more {
            span = span.to(next.span);
            let value = self.eval(next)?;
            self.append(&mut bytes, (value, next.span), span)?;
        }
        self.charge(cost::NEW_STRING, span)?;
        bytes.shrink_to_fit();
        Ok(Value::string(self.symbols.intern(bytes)))
    }

    /// Adds a part to the string that the text at `whole` makes.
    fn append(&mut self, bytes: &mut Vec<u8>, (value, span): Operand, whole: Span) -> Outcome<()> {
        let digits;
        let part = match self.plain(value) {
            Value::String(text) => &self.symbols[text.symbol],
            Value::Integer(integer) => {
                digits = integer.to_string();
                digits.as_bytes()
            }
            Value::Number(_) | Value::Register(_) | Value::Upvalue(_) | Value::Function(_) => {
                digits = number_to_text(self.number(value, span)?);
                digits.as_bytes()
            }
            _ => return self.mismatch("a string or a number", value, span),
        };
        let length = part.len();
        if bytes.len() + length > MAX_STRING_BYTES {
            return self.fail(whole, format!("this string would be longer than the limit of {MAX_STRING_BYTES} bytes"));
        }
        bytes.extend(part);
        self.charge(cost::PART + (length / cost::BYTES_MADE) as u64, whole)
    }
}

fn arithmetic(op: Arithmetic, left: f64, right: f64) -> f64 {
    let result = match op {
        Arithmetic::Add => left + right,
        Arithmetic::Subtract => left - right,
        Arithmetic::Multiply => left * right,
        Arithmetic::Divide => left / right,
        Arithmetic::FloorDivide => (left / right).floor(),
        Arithmetic::Modulo => left - (left / right).floor() * right,
        Arithmetic::Power => left.powf(right),
        Arithmetic::BitOr => (to_bits(left) | to_bits(right)).into(),
        Arithmetic::BitXor => (to_bits(left) ^ to_bits(right)).into(),
        Arithmetic::BitAnd => (to_bits(left) & to_bits(right)).into(),
        Arithmetic::ShiftLeft => shift_left(to_bits(left), right).into(),
        Arithmetic::ShiftRight => shift_left(to_bits(left), -right).into(),
    };
    if result.is_nan() { floats::INDEFINITE } else { result }
}

/// The low 32 bits of the whole part; 0 for what is beyond 64 bits, as in `bit32` on x86.
fn to_bits(number: f64) -> u32 {
    if number.abs() < i64::MAX as f64 { number as i64 as u32 } else { 0 }
}

fn shift_left(bits: u32, by: f64) -> u32 {
    if by < 0.0 { bits.unbounded_shr(-by as u32) } else { bits.unbounded_shl(by as u32) }
}
