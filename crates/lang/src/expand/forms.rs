//! The forms that spell what no literal can: `nan(…)`, `double(…)`, `import(…)`, `class(…)` and `raw(…)`.

use lasm_base::Span;

use super::{Expander, Value};
use crate::floats;
use crate::limits::cost;
use crate::report::{Outcome, Problem};
use crate::syntax::{Expr, ExprKind};

/// The name of each, how it is written, and what it gives.
pub(crate) const FORMS: [(&str, &str, &str); 5] = [
    ("class", "class(name, {fields}, {methods})", "The shape of a class."),
    ("double", "double(vector)", "A vector whose components are stored as doubles."),
    ("import", "import(name, …)", "An import whose names are any strings."),
    ("nan", "nan(payload)", "A NaN with these bits, or the usual one."),
    ("raw", "raw(number or bytes)", "An operand or a constant that is stored as it is, unchecked."),
];

impl Expander<'_> {
    /// Evaluates a name followed by its arguments.
    pub(super) fn form(&mut self, call: &[Expr], span: Span) -> Outcome<Value> {
        let name = match call[0].kind {
            ExprKind::Name(symbol) => self.symbols.name(symbol),
            _ => "",
        };
        match (name, &call[1..]) {
            ("nan", []) => Ok(Value::Number(floats::nan(floats::QUIET))),
            ("nan", [payload]) => {
                let payload = self.whole(payload, 1..=floats::MAX_PAYLOAD as i64, "the payload")?;
                Ok(Value::Number(floats::nan(payload as u64)))
            }
            ("double", [vector]) => match self.eval(vector).map(|value| self.plain(value))? {
                Value::Vector(components) | Value::DoubleVector(components) => Ok(Value::DoubleVector(components)),
                other => self.mismatch("a vector", other, vector.span),
            },
            ("import", names @ [_, ..]) => self.items(names, |this, _, name| this.member_name(name)).map(Value::Import),
            ("class", [name, fields, methods]) => self.class(name, fields, methods),
            ("raw", [content]) => self.raw(content),
            _ => {
                let problem = match FORMS.iter().find(|(known, ..)| *known == name) {
                    Some((_, usage, _)) => Problem::error(span, format!("this is written `{usage}`")),
                    None => Problem::error(call[0].span, format!("`{name}` cannot be called while assembling"))
                        .suggesting(self.report.closest(name, FORMS.map(|(known, ..)| known))),
                };
                Err(self.complain(problem))
            }
        }
    }

    /// A string, or a `const` that holds one.
    fn member_name(&mut self, expr: &Expr) -> Outcome<Value> {
        let value = self.eval(expr)?;
        self.string(value, expr.span).map(|_| value)
    }

    fn class(&mut self, name: &Expr, fields: &Expr, methods: &Expr) -> Outcome<Value> {
        let mut names = vec![self.member_name(name)?];
        self.append_members(fields, &mut names)?;
        let fields = names.len() as u32 - 1;
        self.append_members(methods, &mut names)?;
        let run = self.make_room(names.len(), name.span)?;
        self.values[run.range()].copy_from_slice(&names);
        Ok(Value::Class { names: run, fields })
    }

    fn append_members(&mut self, list: &Expr, names: &mut Vec<Value>) -> Outcome<()> {
        let value = self.eval(list)?;
        let Value::Table(entries) = self.plain(value) else {
            return self.mismatch("a table of names", value, list.span);
        };
        for place in entries.range().skip(1).step_by(2) {
            self.string(self.values[place], list.span)?;
            names.push(self.values[place]);
        }
        Ok(())
    }

    fn raw(&mut self, content: &Expr) -> Outcome<Value> {
        let value = self.eval(content)?;
        let Value::String(text) = value else {
            let any_field = i64::from(i32::MIN)..=i64::from(u32::MAX);
            return self.whole_value(value, content.span, any_field, "a raw value").map(Value::Raw);
        };
        self.charge((self.symbols[text.symbol].len() / cost::BYTES_READ) as u64, content.span)?;
        match lasm_luau::internals::read_constant(&self.symbols[text.symbol]) {
            Ok(_) => Ok(Value::RawConstant(text.symbol)),
            Err(error) => self.fail(content.span, format!("these bytes are not a constant: {}", error.reason())),
        }
    }
}
