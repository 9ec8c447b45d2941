//! Reading and changing what compiled code may depend on: metatables, environments, fields and cells.

use super::{Closure, Event, Gc, Machine, Native, Result, Str, Table, Thread, Upvalue, Userdata, Value};

impl Machine {
    #[inline]
    pub fn metatable(&self, value: Value) -> Option<Gc<Table>> {
        if let Some(table) = value.get::<Table>() {
            table.metatable.get()
        } else if let Some(userdata) = value.get::<Userdata>() {
            userdata.metatable.get()
        } else {
            self.type_metatables[value.type_index()]
        }
    }

    pub(crate) fn set_metatable(&mut self, value: Value, metatable: Option<Gc<Table>>) {
        if let Some(table) = value.get::<Table>() {
            if table.is_watched() {
                self.notify(value, Value::NIL);
            }
            table.metatable.set(metatable);
        } else if let Some(userdata) = value.get::<Userdata>() {
            userdata.metatable.set(metatable);
        } else {
            self.discard_compiled_code("the metatable of a type changed");
            self.type_metatables[value.type_index()] = metatable;
        }
    }

    #[inline]
    pub fn metamethod(&self, value: Value, event: Event) -> Value {
        self.metatable(value).map_or(Value::NIL, |metatable| metatable.field(self.event(event)))
    }

    pub(crate) fn environment(&self, value: Value) -> Option<Gc<Table>> {
        (value.get::<Closure>().map(|closure| closure.environment.get()))
            .or_else(|| Some(value.get::<Native>()?.environment.get()))
            .or_else(|| Some(value.get::<Userdata>()?.environment.get()))
            .or_else(|| Some(value.get::<Thread>()?.globals.get()))
    }

    /// Says whether the value is of a kind that has an environment.
    pub(crate) fn set_environment(&mut self, value: Value, environment: Gc<Table>) -> bool {
        if let Some(closure) = value.get::<Closure>() {
            if closure.environment.replace(environment) != environment {
                self.notify(value, Value::NIL);
            }
        } else if let Some(native) = value.get::<Native>() {
            native.environment.set(environment);
        } else if let Some(userdata) = value.get::<Userdata>() {
            userdata.environment.set(environment);
        } else if let Some(thread) = value.get::<Thread>() {
            thread.globals.set(environment);
        } else {
            return false;
        }
        true
    }

    /// Stores in a table without metamethods.
    #[inline]
    pub fn raw_set(&mut self, table: Gc<Table>, key: Value, value: Value) -> Result<()> {
        if key.float().is_nan() {
            if key.is_nil() || key.is_number() {
                return Err(self.fail(if key.is_nil() { "table index is nil" } else { "table index is NaN" }));
            }
            if table.is_watched() && key.is::<Str>() && table.get(key) != value {
                self.notify(table.into(), key);
            }
        }
        table.set(&mut self.heap, key, value)
    }

    #[inline]
    pub(crate) fn set_cell(&mut self, cell: Gc<Upvalue>, value: Value) {
        if cell.value.replace(value) != value && cell.watched.replace(false) {
            self.notify(cell.into(), Value::NIL);
        }
    }
}
