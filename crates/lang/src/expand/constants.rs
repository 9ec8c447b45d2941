//! From values to the constants of the current function.

use lasm_base::Span;
use lasm_luau::{Class, Constant, Import, Type, Version};

use super::expander::Const;
use super::{Expander, Value};
use crate::floats;
use crate::lex::numbered;
use crate::limits::cost;
use crate::report::{Outcome, Problem, Reported};
use crate::slots::{Entry, Reach, Shape};
use crate::syntax::{Binding, Run};

/// The highest slot that any operand can name.
const ANY_SLOT: u32 = i32::MAX as u32;

impl Expander<'_> {
    /// The entry that holds `value`, which must end up in a slot no higher than `limit`.
    #[inline]
    pub(crate) fn constant(&mut self, value: Value, limit: u32, span: Span) -> Outcome<Entry> {
        let reach = Reach { limit: limit.min(ANY_SLOT), span, expansion: self.expansion };
        if let Value::Const(index) = value
            && let Some(entry) = self.consts[index as usize].entry
        {
            self.pool.narrow(entry, reach);
            return Ok(entry);
        }
        let shape = self.shape(self.plain(value), span)?;
        let before = self.pool.len();
        let entry = self.pool.intern(shape, reach);
        self.charge(if self.pool.len() > before { cost::NEW_CONSTANT } else { 1 }, span)?;
        Ok(entry)
    }

    #[inline]
    fn shape(&mut self, value: Value, span: Span) -> Outcome<Shape> {
        let shape = match value {
            Value::String(text) => return Ok(Shape::Ready(Constant::String(self.string_ref(text)))),
            Value::Nil => Shape::Ready(Constant::Nil),
            Value::Boolean(value) => Shape::Ready(Constant::Boolean(value.into())),
            Value::Number(number) => Shape::Ready(Constant::Number(number)),
            Value::Integer(integer) => Shape::Ready(Constant::Integer(integer)),
            Value::Vector(run) => Shape::Ready(Constant::Vector(self.components(run).map(floats::narrow))),
            Value::DoubleVector(run) => Shape::Ready(Constant::DoubleVector(Box::new(self.components(run)))),
            Value::Function(id) => Shape::Function(id),
            Value::Import(names) => self.import(names, span)?,
            Value::Table(entries) => Shape::Composite(self.nested(span, |this| this.table(entries, span))?),
            Value::Class { names, fields } => Shape::Composite(self.class_shape(names, fields as usize, span)?),
            Value::RawConstant(bytes) => {
                self.charge(self.symbols[bytes].len() as u64 * cost::ITEM, span)?;
                return lasm_luau::internals::read_constant(&self.symbols[bytes])
                    .map(Shape::Ready)
                    .map_err(|_| Reported);
            }
            _ => return self.mismatch("a constant", value, span),
        };
        if let Shape::Ready(constant) | Shape::Composite(constant) = &shape {
            self.require(constant.since(), constant.describe(), span)?;
        }
        Ok(shape)
    }

    fn components(&self, run: Run<Value>) -> [f64; 4] {
        std::array::from_fn(|index| if let Value::Number(number) = self.values(run)[index] { number } else { 0.0 })
    }

    fn part(&mut self, place: usize, limit: u32, span: Span) -> Outcome<u32> {
        self.charge(cost::PART, span)?;
        Ok(self.constant(self.values[place], limit, span)?.0)
    }

    fn import(&mut self, run: Run<Value>, span: Span) -> Outcome<Shape> {
        let (mut names, count) = ([0; Import::MAX_NAMES], run.range().len());
        if count > names.len() {
            let problem = Problem::error(span, format!("an import has at most {} names, not {count}", names.len()));
            return Err(self.complain(problem.help("import the first three, and get the others with `GETTABLEKS`")));
        }
        for (name, place) in names.iter_mut().zip(run.range()) {
            *name = self.part(place, Import::MAX_SLOT, span)?;
        }
        Ok(Shape::Import { names, count })
    }

    fn table(&mut self, run: Run<Value>, span: Span) -> Outcome<Constant> {
        // A key without a value gets 0 from the VM, so a 0 need not raise the version.
        let keeps_zeros = self.target.is_some_and(|target| target >= Version::V7);
        let mut entries = Vec::with_capacity(run.range().len() / 2);
        for place in run.range().step_by(2) {
            let key = self.part(place, ANY_SLOT, span)?;
            entries.push(match self.plain(self.values[place + 1]) {
                Value::Blank => (key, -1),
                Value::Number(number) if number.to_bits() == 0 && !keeps_zeros => (key, -1),
                _ => (key, self.part(place + 1, ANY_SLOT, span)? as i32),
            });
        }
        Ok(if entries.iter().any(|&(_, value)| value >= 0) {
            Constant::TableWithValues(entries.into())
        } else {
            Constant::Table(entries.into_iter().map(|(key, _)| key).collect())
        })
    }

    fn class_shape(&mut self, run: Run<Value>, fields: usize, span: Span) -> Outcome<Constant> {
        let names = run.range().map(|place| self.part(place, ANY_SLOT, span)).collect::<Outcome<Vec<_>>>()?;
        let mut class = Class::default();
        (class.name, class.fields, class.methods) =
            (names[0], names[1..=fields].to_vec(), names[fields + 1..].to_vec());
        Ok(Constant::Class(Box::new(class)))
    }

    /// Declares a `const` inside a function. It is in the function from here on, used or not.
    pub(super) fn declare_const(&mut self, binding: &Binding) -> Outcome<Value> {
        let (value, name) = (self.const_value(binding)?, binding.name);
        self.charge(cost::ITEM, name.span)?;
        let entry = match numbered(b'K', &self.symbols[name.symbol]) {
            None => self.constant(value, ANY_SLOT, binding.value.span)?,
            Some(slot) => {
                let (slot, shape) = (self.check_pin(slot, name.span)?, self.shape(value, binding.value.span)?);
                let reach = Reach { limit: ANY_SLOT, span: name.span, expansion: self.expansion };
                self.pool.pin(shape, slot, reach).map_err(|holder| {
                    let problem = Problem::error(name.span, format!("`K{slot}` already holds another constant"));
                    self.complain(problem.note(holder, "that constant is here"))
                })?
            }
        };
        self.consts.push(Const { value, entry: Some(entry) });
        Ok(Value::Const(self.consts.len() as u32 - 1))
    }

    /// Evaluates what a `const` holds, and checks it against its type.
    pub(super) fn const_value(&mut self, binding: &Binding) -> Outcome<Value> {
        let span = binding.value.span;
        let mut value = self.eval(&binding.value).map(|value| self.plain(value))?;
        if let Some(ty) = binding.ty {
            let known = || Type::builtins().map(|(name, _)| name).chain(["import"]);
            let Some(name) = known().find(|&name| name == self.symbols.name(ty.name.symbol)) else {
                return Err(self.complain(self.unknown_type(ty, known().collect())));
            };
            value = match (name, value) {
                _ if ty.optional => {
                    return self.fail(ty.name.span, format!("a constant has one value, so it cannot be `{name}?`"));
                }
                ("number", Value::Register(number) | Value::Upvalue(number)) => Value::Number(number.into()),
                // What an import holds is only known when it runs.
                ("any", _) | (_, Value::Import(_) | Value::RawConstant(_)) => value,
                _ if value.type_name() == name => value,
                _ => return self.wrong_type(ty, value, span),
            };
        }
        if value.is_constant() { Ok(value) } else { self.mismatch("a constant", value, span) }
    }

    /// The slot of a `const`, which it gets now if it had none, and whether it is pinned.
    pub(super) fn const_index(&mut self, value: Value, span: Span) -> Outcome<(u32, bool)> {
        let Some(function) = self.function else {
            let problem = Problem::error(span, "a `const` has no index outside a function");
            return Err(self.complain(problem.help("declare it with `let` to calculate with its value")));
        };
        let entry = self.constant(value, ANY_SLOT, span)?;
        let pins = self.function_pins.take().unwrap_or_else(|| self.pins_in(function));
        let slot = self.pool.fix(entry, |slot| pins.contains(&slot) || self.macro_pins.contains(&slot));
        self.function_pins = Some(pins);
        Ok((slot, self.pool.is_pinned(entry)))
    }
}
