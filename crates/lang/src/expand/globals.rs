//! Top-level names. They are visible in their whole source, so each is worked out when it is first needed.

use foldhash::{HashMap, HashSet};
use lasm_base::{Diagnostic, Span};

use super::declared::{Definition, Function, Global, State, Supplier};
use super::expander::Const;
use super::{Expander, Text, Value};
use crate::lex::numbered;
use crate::options::{AssembleOptions, Link};
use crate::report::{Outcome, Problem, Reported};
use crate::syntax::{Binding, Item, Name, Routine, StatementKind, Symbol};

impl<'s> Expander<'s> {
    /// Declares every top-level name, and joins each `extern` to what supplies it.
    pub(crate) fn declare(
        &mut self,
        units: &'s [Vec<Item>],
        definitions: &'s [Binding],
        options: &AssembleOptions<'s>,
    ) {
        let mut externs = Vec::new();
        for (unit, items) in units.iter().enumerate() {
            self.unit = unit;
            for item in items {
                let (name, state) = match item {
                    Item::Attribute(_) => continue,
                    Item::Macro(routine) => {
                        self.declare_macro(routine);
                        continue;
                    }
                    Item::Function(routine) => (routine.name, State::Done(Ok(self.declare_function(routine)))),
                    Item::Let(binding) => (binding.name, State::Waiting(Definition::Let(&binding.value, binding.ty))),
                    Item::Const(binding) => (binding.name, State::Waiting(Definition::Const(binding))),
                    Item::String(binding) => (binding.name, State::Waiting(self.declare_string(binding))),
                    Item::Extern(name) => (*name, State::Done(Err(Reported))),
                };
                if self.add_global(name, state).is_ok() && matches!(item, Item::Extern(_)) {
                    externs.push(self.globals.len() - 1);
                }
            }
            definitions.iter().for_each(|definition| self.define(definition));
        }
        self.unit = 0;
        self.link(&externs, options);
    }

    /// Works out every top-level value. Pinned strings go first, so that their text finds their slot.
    pub(crate) fn evaluate_globals(&mut self) {
        let is_pin = |global: &Global<'_>| matches!(global.state, State::Waiting(Definition::String(_, Some(_))));
        let (pins, others): (Vec<_>, Vec<_>) = (0..self.globals.len()).partition(|&index| is_pin(&self.globals[index]));
        for index in pins.into_iter().chain(others) {
            // A failure is reported, and remembered for whatever uses the name.
            let _ = self.global(index, self.globals[index].name.span);
        }
        self.top_level = (self.values.len(), self.consts.len());
    }

    /// Puts the declared strings that nothing used at the end of the table.
    pub(crate) fn keep_unused_strings(&mut self, items: &[Item]) {
        for item in items {
            if let Item::String(binding) = item
                && let Some(Ok(Value::String(text))) = self.lookup_global(binding.name)
            {
                self.string_ref(text);
            }
        }
    }

    pub(crate) fn enter_unit(&mut self, unit: usize) {
        self.unit = unit;
    }

    fn add_global(&mut self, name: Name, state: State<'s>) -> Outcome<()> {
        self.check_name(name)?;
        let first = *self.global_names.entry((self.unit, name.symbol)).or_insert(self.globals.len());
        if first < self.globals.len() && &self.symbols[name.symbol] != b"_" {
            return Err(self.declared_twice(name, self.globals[first].name.span));
        }
        self.globals.push(Global { name, unit: self.unit, state });
        Ok(())
    }

    fn declared_twice(&mut self, name: Name, first: Span) -> Reported {
        let problem = Problem::error(name.span, format!("`{}` is defined twice", self.symbols.name(name.symbol)));
        self.complain(problem.note(first, "the first is here"))
    }

    /// The slot that a name such as `S3` pins. Slots belong to the main source, so a linked one pins none.
    fn top_level_pin(&mut self, letter: u8, name: Name) -> Option<u32> {
        let slot = numbered(letter, &self.symbols[name.symbol]).filter(|_| self.unit == 0)?;
        self.check_pin(slot, name.span).ok()
    }

    fn declare_function(&mut self, routine: &'s Routine) -> Value {
        self.check_parameters(routine);
        let slot = self.top_level_pin(b'P', routine.name);
        self.add_function(Supplier::Source { routine, unit: self.unit }, routine.name.span, slot)
    }

    fn add_function(&mut self, supplier: Supplier<'s>, span: Span, slot: Option<u32>) -> Value {
        self.functions.push(Function { supplier, span, slot, pinned: slot.is_some() });
        Value::Function(self.functions.len() as u32 - 1)
    }

    /// Adds an empty function, and gives its id.
    pub(crate) fn add_stand_in(&mut self) -> u32 {
        self.add_function(Supplier::Nobody, Span::default(), None);
        self.functions.len() as u32 - 1
    }

    /// The index of a function, and whether it is pinned. Until the functions are ordered, it may be a guess.
    pub(super) fn function_index(&mut self, id: u32) -> (u32, bool) {
        let function = self.functions[id as usize];
        self.guessed_an_index |= function.slot.is_none();
        (function.slot.unwrap_or(id), function.pinned)
    }

    fn declare_macro(&mut self, routine: &'s Routine) {
        self.check_parameters(routine);
        for ty in routine.parameters.iter().filter_map(|parameter| parameter.ty) {
            // Reported here, so that a macro which is never called is checked too.
            let _ = self.lasm_type(ty);
        }
        let pins = self.pins_in(routine);
        self.macro_pins.extend(pins);
        let first = *self.macros.entry((self.unit, routine.name.symbol)).or_insert(routine);
        if first.name.span != routine.name.span {
            self.declared_twice(routine.name, first.name.span);
        }
    }

    /// The slots that `const K<n>` claims anywhere in `routine`.
    pub(super) fn pins_in(&self, routine: &Routine) -> HashSet<u32> {
        let pins = self.syntax[routine.all_statements].iter().filter_map(|statement| match &statement.kind {
            StatementKind::Const(binding) => numbered(b'K', &self.symbols[binding.name.symbol]),
            _ => None,
        });
        pins.collect()
    }

    fn check_parameters(&mut self, routine: &Routine) {
        if routine.parameters.len() < 2 {
            return;
        }
        let mut seen = HashMap::default();
        for name in routine.parameters.iter().map(|parameter| parameter.name) {
            if let Some(first) = seen.insert(name.symbol, name.span).filter(|_| &self.symbols[name.symbol] != b"_") {
                self.declared_twice(name, first);
            }
        }
    }

    fn declare_string(&mut self, binding: &'s Binding) -> Definition<'s> {
        if let Some(ty) = binding.ty {
            self.complain(Problem::error(ty.name.span, "a `string` declaration takes no type"));
        }
        let pin = self.top_level_pin(b'S', binding.name);
        pin.into_iter().for_each(|slot| self.strings.reserve(slot));
        Definition::String(&binding.value, pin)
    }

    /// Applies a `-D`.
    fn define(&mut self, definition: &'s Binding) {
        let Some(&index) = self.global_names.get(&(self.unit, definition.name.symbol)) else {
            let _ = self.add_global(definition.name, State::Waiting(Definition::Let(&definition.value, None)));
            return;
        };
        let global = &mut self.globals[index];
        match &mut global.state {
            State::Waiting(Definition::Let(value, _)) => *value = &definition.value,
            _ => {
                let problem = Problem::error(definition.name.span, "`-D` can only override a top-level `let`");
                let problem = problem.note(global.name.span, "the name is declared here");
                self.complain(problem);
            }
        }
    }

    fn link(&mut self, externs: &[usize], options: &AssembleOptions<'s>) {
        let mut suppliers: HashMap<Symbol, Vec<(Value, &str)>> =
            externs.iter().map(|&index| (self.globals[index].name.symbol, Vec::new())).collect();
        for (id, function) in self.functions.iter().enumerate() {
            if let Supplier::Source { routine, .. } = function.supplier
                && let Some(list) = suppliers.get_mut(&routine.name.symbol)
            {
                list.push((Value::Function(id as u32), self.report.sources.name(function.span)));
            }
        }
        let by_symbol: HashMap<Symbol, Name> =
            externs.iter().rev().map(|&index| self.globals[index].name).map(|name| (name.symbol, name)).collect();
        for link in &options.links {
            let Link::Chunk { symbol: wanted, name, chunk } = *link else { continue };
            match self.symbols.find(wanted.as_bytes()).and_then(|symbol| by_symbol.get(&symbol)) {
                Some(declared) => {
                    let function = self.add_function(Supplier::Chunk { name, chunk }, declared.span, None);
                    suppliers.entry(declared.symbol).or_default().push((function, name));
                }
                None => {
                    let message = format!("`{name}` is linked as `{wanted}`, but there is no `extern {wanted};`");
                    self.report.add_unplaced(Diagnostic::error(message));
                }
            }
        }
        for &index in externs {
            let name = self.globals[index].name;
            let text = self.symbols.name(name.symbol);
            let value = match suppliers[&name.symbol].as_slice() {
                [(function, _)] => Ok(*function),
                [] if options.stand_in_for_externs => Ok(self.add_function(Supplier::Nobody, name.span, None)),
                [] => {
                    let help =
                        format!("link a LASM file that defines it, or a chunk or Luau file with `--link {text}=FILE`");
                    Err(self
                        .complain(Problem::error(name.span, format!("nothing defines the extern `{text}`")).help(help)))
                }
                [(_, first), (_, second), ..] => self
                    .fail(name.span, format!("the extern `{text}` is defined twice: by `{first}` and by `{second}`")),
            };
            self.globals[index].state = State::Done(value);
        }
    }

    pub(super) fn lookup_global(&mut self, name: Name) -> Option<Outcome<Value>> {
        let index = *self.global_names.get(&(self.unit, name.symbol))?;
        Some(self.global(index, name.span))
    }

    pub(super) fn global_symbols(&self) -> impl Iterator<Item = Symbol> {
        self.globals.iter().filter(|global| global.unit == self.unit).map(|global| global.name.symbol)
    }

    fn global(&mut self, index: usize, used_at: Span) -> Outcome<Value> {
        let Global { name, unit, state } = self.globals[index];
        match state {
            State::Done(value) => value,
            State::Busy => {
                self.fail(used_at, format!("`{}` is defined in terms of itself", self.symbols.name(name.symbol)))
            }
            State::Waiting(definition) => {
                self.globals[index].state = State::Busy;
                let user = std::mem::replace(&mut self.unit, unit);
                let value = self.nested(used_at, |this| this.definition(definition));
                self.unit = user;
                self.globals[index].state = State::Done(value);
                self.observe(name.span, value)
            }
        }
    }

    fn definition(&mut self, definition: Definition<'s>) -> Outcome<Value> {
        match definition {
            Definition::Let(value, ty) => self.typed(value, ty),
            Definition::String(value, pin) => {
                let symbol = self.text(value)?.symbol;
                pin.into_iter().for_each(|slot| self.strings.pin(slot, symbol));
                Ok(Value::String(Text { symbol, pin }))
            }
            Definition::Const(binding) => {
                let name = self.symbols.name(binding.name.symbol);
                if numbered(b'K', name.as_bytes()).is_some() {
                    let problem =
                        Problem::error(binding.name.span, format!("`{name}` cannot be pinned at the top level"));
                    return Err(
                        self.complain(problem.help("each function has its own slots: declare it in one, or rename it"))
                    );
                }
                let value = self.const_value(binding)?;
                self.consts.push(Const { value, entry: None });
                Ok(Value::Const(self.consts.len() as u32 - 1))
            }
        }
    }
}
