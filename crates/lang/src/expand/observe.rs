//! Telling a [`Probe`](crate::probe::Probe) the values that it watches for.

use lasm_base::Span;

use super::{Expander, Value};
use crate::limits::MAX_HOVER_VALUE_BYTES;
use crate::print::literals;
use crate::report::Outcome;

impl Expander<'_> {
    /// Passes on the value of the name or expression at `span`.
    #[inline]
    pub(super) fn observe(&self, span: Span, value: Outcome<Value>) -> Outcome<Value> {
        if let (Some(probe), Ok(value)) = (self.probe.filter(|probe| probe.span == span), value) {
            probe.record(|| self.spelled(value));
        }
        value
    }

    #[cold]
    fn spelled(&self, value: Value) -> String {
        let mut out = String::new();
        self.spell(&mut out, value);
        out
    }

    fn spell(&self, out: &mut String, value: Value) {
        match self.plain(value) {
            Value::Boolean(value) => out.push_str(if value { "true" } else { "false" }),
            Value::Number(number) => literals::number(out, number),
            Value::Integer(integer) => out.push_str(&format!("{integer}i")),
            Value::String(text) => {
                let bytes = &self.symbols[text.symbol];
                literals::string(out, &bytes[..bytes.len().min(MAX_HOVER_VALUE_BYTES)]);
                out.extend((bytes.len() > MAX_HOVER_VALUE_BYTES).then_some('…'));
            }
            Value::Vector(components) | Value::DoubleVector(components) => {
                out.push('[');
                literals::list(out, self.values(components), |out, &component| self.spell(out, component));
                out.push(']');
            }
            Value::Table(entries) => self.spell_table(out, self.values(entries)),
            Value::Import(names) => {
                out.push_str("_G");
                for &name in self.values(names) {
                    if let (Value::String(text), ..MAX_HOVER_VALUE_BYTES) = (self.plain(name), out.len()) {
                        let name = self.symbols.name(text.symbol).escape_debug();
                        out.extend(std::iter::once('.').chain(name.take(MAX_HOVER_VALUE_BYTES)));
                    }
                }
            }
            Value::Register(number) => literals::numbered(out, 'R', number),
            Value::Upvalue(number) => literals::numbered(out, 'U', number),
            Value::Function(id) => out.push_str(self.report.sources.text(self.functions[id as usize].span)),
            other => out.push_str(self.describe(other).trim_matches('`')),
        }
    }

    fn spell_table(&self, out: &mut String, entries: &[Value]) {
        out.push('{');
        for (index, &[key, value]) in entries.as_chunks().0.iter().enumerate() {
            out.push_str(if index == 0 { "" } else { ", " });
            if out.len() > MAX_HOVER_VALUE_BYTES {
                out.push('…');
                break;
            }
            out.push('[');
            self.spell(out, key);
            out.push_str("] = ");
            self.spell(out, value);
        }
        out.push('}');
    }
}
