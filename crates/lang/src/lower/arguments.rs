//! Reading attributes: which one it is, and the kinds of argument that several share.

use lasm_luau::{Spelling, StringRef};

use crate::attributes::{ATTRIBUTES, Attr, Place};
use crate::expand::{Expander, Label, Text, Value, Want};
use crate::limits::cost;
use crate::report::{Outcome, Problem};
use crate::syntax::{Attribute, Expr};

/// A name for a debugger. Its string takes a slot only when it is resolved, so that strings come in the compiler's order.
#[derive(Clone, Copy)]
pub(super) enum DebugName {
    Text(Text),
    Stored(StringRef),
}

/// A place in a function's code.
#[derive(Clone, Copy)]
pub(super) enum Position {
    /// Before the instruction with this index.
    Before(usize),
    Label(Label),
    Word(u32),
}

impl<'s> Expander<'s> {
    /// Which attribute this is, if it may stand at `place` with as many arguments as it has.
    #[inline]
    pub(super) fn attribute(&mut self, attribute: &Attribute, place: Place) -> Outcome<(Attr, &'s [Expr])> {
        let arguments = &self.syntax[attribute.arguments];
        match attribute.name.attribute() {
            Some(row) if row.places.contains(&place) && row.arguments.contains(&arguments.len()) => {
                self.charge(cost::ITEM * arguments.len() as u64, attribute.span)?;
                Ok((row.attr, arguments))
            }
            _ => Err(self.complain(self.misused(attribute, place))),
        }
    }

    pub(super) fn misused(&self, attribute: &Attribute, place: Place) -> Problem {
        let (name, span) = (self.symbols.name(attribute.name), attribute.span);
        match attribute.name.attribute() {
            Some(row) if row.places.contains(&place) => {
                Problem::error(span, format!("this is written `{name}{}`", row.usage))
            }
            Some(row) => Problem::error(span, format!("`{name}` belongs {}", row.places[0].describe())),
            None => Problem::error(span, format!("there is no attribute named `{name}`"))
                .suggesting(self.report.closest(name, ATTRIBUTES.iter().map(|row| row.name))),
        }
    }

    pub(super) fn byte(&mut self, expr: &Expr, what: &str) -> Outcome<u8> {
        Ok(self.whole(expr, 0..=u8::MAX.into(), what)? as u8)
    }

    /// 32 bits, written with or without a sign.
    #[inline]
    pub(super) fn word(&mut self, expr: &Expr, what: &str) -> Outcome<u32> {
        Ok(self.whole(expr, i32::MIN.into()..=u32::MAX.into(), what)? as u32)
    }

    pub(super) fn bytes(&mut self, expr: &Expr) -> Outcome<Vec<u8>> {
        let symbol = self.text(expr)?.symbol;
        self.charge((self.symbols[symbol].len() / cost::BYTES_MADE) as u64, expr.span)?;
        Ok(self.symbols[symbol].to_vec())
    }

    pub(super) fn truth(&mut self, expr: &Expr) -> Outcome<bool> {
        self.eval(expr).and_then(|value| self.boolean(value, expr.span))
    }

    pub(super) fn spelling(&mut self, arguments: &[Expr]) -> Outcome<Spelling> {
        Ok(Spelling::new(self.word(&arguments[0], "the field")?, self.bytes(&arguments[1])?))
    }

    pub(super) fn debug_name(&mut self, expr: &Expr) -> Outcome<DebugName> {
        Ok(match self.eval(expr)? {
            Value::Nil => DebugName::Stored(StringRef::NONE),
            Value::Raw(stored) => DebugName::Stored(StringRef(stored as u32)),
            value => DebugName::Text(self.string(value, expr.span)?),
        })
    }

    pub(super) fn resolve(&mut self, name: DebugName) -> StringRef {
        match name {
            DebugName::Text(text) => self.string_ref(text),
            DebugName::Stored(stored) => stored,
        }
    }

    pub(super) fn position(&mut self, expr: &Expr) -> Outcome<Position> {
        match self.eval_for(expr, Want::Label)? {
            Value::Label(label) => Ok(Position::Label(label)),
            value @ Value::Number(_) => {
                Ok(Position::Word(self.whole_value(value, expr.span, 0..=u32::MAX.into(), "a position")? as u32))
            }
            other => self.mismatch("a label", other, expr.span),
        }
    }
}
