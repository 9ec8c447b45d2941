//! Taking a value as the kind that is needed: coercions, and the checks that type annotations ask for.

use std::ops::RangeInclusive;

use lasm_base::Span;
use lasm_luau::StringRef;

use super::value::number_to_text;
use super::{Expander, Text, Value, Want};
use crate::conventions::LAST_REGISTER;
use crate::report::{Lint, Outcome, Problem};
use crate::syntax::{Expr, ExprKind, TypeName};

/// The types that a `let` or a macro's parameter can have.
pub(crate) const LASM_TYPES: [&str; 15] = [
    "any", "boolean", "class", "constant", "function", "import", "integer", "label", "nil", "number", "register",
    "string", "table", "upvalue", "vector",
];

impl Expander<'_> {
    /// What a `const` holds; any other value as it is.
    #[inline]
    pub(crate) fn plain(&self, value: Value) -> Value {
        match value {
            Value::Const(index) => self.consts[index as usize].value,
            _ => value,
        }
    }

    /// A value as messages name it.
    pub(crate) fn describe(&self, value: Value) -> String {
        match self.plain(value) {
            Value::Nil => "nil".to_owned(),
            Value::Boolean(value) => format!("`{value}`"),
            Value::Number(number) => format!("the number {}", number_to_text(number)),
            Value::Register(number) => format!("the register R{number}"),
            Value::Upvalue(number) => format!("the upvalue U{number}"),
            Value::Raw(_) | Value::RawConstant(_) => "a raw value".to_owned(),
            Value::Blank => "`_`".to_owned(),
            Value::Ellipsis => "`...`".to_owned(),
            other => with_article(other.type_name()),
        }
    }

    #[cold]
    pub(crate) fn mismatch<T>(&mut self, expected: &str, found: Value, span: Span) -> Outcome<T> {
        self.fail(span, format!("expected {expected}, found {}", self.describe(found)))
    }

    /// A number, or the index of something that has one.
    #[inline]
    pub(crate) fn number(&mut self, value: Value, span: Span) -> Outcome<f64> {
        match value {
            Value::Number(number) => Ok(number),
            Value::Register(number) | Value::Upvalue(number) => Ok(number.into()),
            _ => self.index(value, span).map(f64::from),
        }
    }

    fn index(&mut self, value: Value, span: Span) -> Outcome<u32> {
        let ((index, pinned), kind, pin) = match value {
            Value::String(text) => {
                let string = self.string_ref(text);
                ((string.0 - 1, self.strings.is_pinned(string)), "string", "string S0")
            }
            Value::Function(id) => (self.function_index(id), "function", "function P0"),
            Value::Const(_) => (self.const_index(value, span)?, "constant", "const K0"),
            _ => return self.mismatch("a number", value, span),
        };
        if matches!((value, self.plain(value)), (Value::Const(_), Value::Number(_))) {
            let problem =
                Problem::warning(span, Lint::ConstAsNumber, "as a number, a `const` gives its index, not its value");
            self.complain(problem.help("declare it with `let` to calculate with its value"));
        } else if !pinned {
            let message = format!("this reads the index of a {kind} that is not pinned, which may change");
            self.complain(
                Problem::warning(span, Lint::UnpinnedIndex, message).help(format!("pin it with a name, as in `{pin}`")),
            );
        }
        Ok(index)
    }

    #[inline]
    pub(crate) fn whole(&mut self, expr: &Expr, range: RangeInclusive<i64>, what: &str) -> Outcome<i64> {
        let value = self.eval_for(expr, Want::NoLabel)?;
        self.whole_value(value, expr.span, range, what)
    }

    #[inline]
    pub(crate) fn whole_value(
        &mut self,
        value: Value,
        span: Span,
        range: RangeInclusive<i64>,
        what: &str,
    ) -> Outcome<i64> {
        let number = self.number(value, span)?;
        let whole = number as i64;
        if whole as f64 == number && range.contains(&whole) {
            Ok(whole)
        } else {
            self.out_of_range(number, span, range, what)
        }
    }

    #[cold]
    fn out_of_range(&mut self, number: f64, span: Span, range: RangeInclusive<i64>, what: &str) -> Outcome<i64> {
        let (low, high, number) = (range.start(), range.end(), number_to_text(number));
        self.fail(span, format!("{what} must be a whole number from {low} to {high}, not {number}"))
    }

    /// The register that `value`, which `expr` gave, stands for.
    #[inline]
    pub(crate) fn register(
        &mut self,
        value: Value,
        expr: &Expr,
        advice: impl FnOnce() -> Option<String>,
    ) -> Outcome<u8> {
        match value {
            Value::Register(number) => Ok(number),
            Value::Number(_) => {
                let number = self.numbered_place(value, expr.span, "a register")?;
                if matches!(expr.kind, ExprKind::Number(_)) {
                    let problem = Problem::warning(
                        expr.span,
                        Lint::NumberAsRegister,
                        format!("this means the register R{number}"),
                    );
                    let advice = advice().map(|advice| format!("; {advice}")).unwrap_or_default();
                    self.complain(problem.help(format!("write `R{number}` if that is meant{advice}")));
                }
                Ok(number)
            }
            _ => self.mismatch("a register", value, expr.span),
        }
    }

    pub(crate) fn upvalue(&mut self, value: Value, span: Span) -> Outcome<u8> {
        match value {
            Value::Upvalue(number) => Ok(number),
            Value::Number(_) => self.numbered_place(value, span, "an upvalue"),
            _ => self.mismatch("an upvalue", value, span),
        }
    }

    fn numbered_place(&mut self, value: Value, span: Span, what: &str) -> Outcome<u8> {
        Ok(self.whole_value(value, span, 0..=LAST_REGISTER.into(), what)? as u8)
    }

    pub(crate) fn boolean(&mut self, value: Value, span: Span) -> Outcome<bool> {
        match self.plain(value) {
            Value::Boolean(value) => Ok(value),
            _ => self.mismatch("`true` or `false`", value, span),
        }
    }

    pub(crate) fn string(&mut self, value: Value, span: Span) -> Outcome<Text> {
        match self.plain(value) {
            Value::String(text) => Ok(text),
            _ => self.mismatch("a string", value, span),
        }
    }

    pub(crate) fn text(&mut self, expr: &Expr) -> Outcome<Text> {
        self.eval(expr).and_then(|value| self.string(value, expr.span))
    }

    /// The string's place in the string table, which it gets now if it had none.
    #[inline]
    pub(crate) fn string_ref(&mut self, text: Text) -> StringRef {
        text.pin.map_or_else(|| self.strings.intern(text.symbol), |slot| StringRef::to_slot(slot as usize))
    }

    pub(super) fn lasm_type(&mut self, ty: TypeName) -> Outcome<&'static str> {
        let name = self.symbols.name(ty.name.symbol);
        LASM_TYPES
            .into_iter()
            .find(|&known| known == name)
            .ok_or_else(|| self.unknown_type(ty, LASM_TYPES.to_vec()))
            .map_err(|problem| self.complain(problem))
    }

    pub(crate) fn unknown_type(&self, ty: TypeName, known: Vec<&str>) -> Problem {
        let name = self.symbols.name(ty.name.symbol);
        let problem = Problem::error(ty.name.span, format!("`{name}` is not a type"));
        match self.report.closest(name, known.iter().copied()) {
            None => problem.help(format!("the types here are {}", known.join(", "))),
            similar => problem.suggesting(similar),
        }
    }

    /// Evaluates the value of a `let` or an argument of a macro, and holds it to its type.
    pub(super) fn typed(&mut self, expr: &Expr, ty: Option<TypeName>) -> Outcome<Value> {
        let Some(ty) = ty else { return self.eval(expr) };
        let name = self.lasm_type(ty)?;
        let value = self.eval_for(expr, Want::of_type(name))?;
        match (name, value) {
            ("any", _) => Ok(value),
            (_, Value::Nil) if ty.optional => Ok(value),
            ("register", Value::Number(_)) => self.numbered_place(value, expr.span, "a register").map(Value::Register),
            ("upvalue", Value::Number(_)) => self.upvalue(value, expr.span).map(Value::Upvalue),
            ("number", Value::Register(number) | Value::Upvalue(number)) => Ok(Value::Number(number.into())),
            ("constant", _) if value.is_constant() => Ok(value),
            _ if self.plain(value).type_name() == name => Ok(value),
            _ => self.wrong_type(ty, value, expr.span),
        }
    }

    pub(super) fn wrong_type<T>(&mut self, ty: TypeName, found: Value, span: Span) -> Outcome<T> {
        let expected = with_article(self.symbols.name(ty.name.symbol));
        let problem = Problem::error(span, format!("expected {expected}, found {}", self.describe(found)));
        Err(self.complain(problem.note(ty.name.span, "the type is declared here")))
    }
}

fn with_article(noun: &str) -> String {
    format!("{} {noun}", if noun.starts_with(['a', 'e', 'i', 'o']) || noun == "upvalue" { "an" } else { "a" })
}
