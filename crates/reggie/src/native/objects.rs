//! Making objects, and reading and changing them without metamethods.

use std::any::Any;

use super::{Call, Native, Result, Str, Table, Thread, Userdata, Value};
use crate::runtime::{self as raw, Builtin, Event};

impl<'a> Call<'a> {
    #[inline]
    pub(crate) fn string(&self, bytes: &[u8]) -> Result<Str<'_>> {
        self.machine().string(bytes).map(Str::new)
    }

    /// A string, or a number as one.
    #[inline]
    pub(crate) fn to_string<'v>(&'v self, value: Value<'v>) -> Result<Option<Str<'v>>> {
        Ok(self.machine().coerce_to_string(value.0)?.map(Str::new))
    }

    #[inline]
    pub(crate) fn new_table(&self, items: usize, fields: usize) -> Result<Table<'_>> {
        raw::Table::create(&mut self.machine().heap, items, fields).map(Table::new)
    }

    pub(crate) fn new_function(&self, function: Native, upvalues: &[Value<'_>]) -> Value<'_> {
        self.new_builtin(function, Builtin::None, upvalues)
    }

    /// A function that the machine may take for `builtin`.
    pub(crate) fn new_builtin(&self, function: Native, builtin: Builtin, upvalues: &[Value<'_>]) -> Value<'_> {
        let environment = self.native().environment.get();
        Value::new(
            self.machine().new_native(function, builtin, environment, upvalues.iter().map(|value| value.0)).into(),
        )
    }

    pub(crate) fn new_userdata<T: Any>(&self, data: T, metatable: Option<Table<'_>>) -> Userdata<'_> {
        let environment = self.native().environment.get();
        let userdata = self.machine().new_userdata(data, environment);
        userdata.metatable.set(metatable.map(|table| table.0));
        Userdata::new(userdata)
    }

    pub(crate) fn new_thread(&self, function: Value<'_>) -> Thread<'_> {
        Thread::new(self.machine().new_thread(function.0))
    }

    /// Adds functions to a table.
    pub(crate) fn register(&self, table: Table<'_>, functions: &[(&str, Native)]) -> Result<()> {
        functions.iter().try_for_each(|&(name, function)| self.set_field(table, name, self.new_function(function, &[])))
    }

    /// Makes the global table of a standard library, which `require` finds too.
    pub(crate) fn library(&self, name: &str, functions: &[(&str, Native)]) -> Result<Table<'_>> {
        let table = if name == "_G" { self.globals() } else { self.new_table(0, functions.len())? };
        for &(field, function) in functions {
            self.set_field(table, field, self.new_builtin(function, Builtin::named(name, field), &[]))?;
        }
        self.set_field(self.globals(), name, table)?;
        self.set_field(self.loaded(), name, table)?;
        Ok(table)
    }

    #[inline]
    pub(crate) fn get<'v>(&self, table: Table<'_>, key: impl Into<Value<'v>>) -> Value<'_> {
        Value::new(table.0.get(key.into().0))
    }

    #[inline]
    pub(crate) fn get_item(&self, table: Table<'_>, key: i64) -> Value<'_> {
        match table.0.array().get(key.wrapping_sub(1) as usize) {
            Some(item) => Value::new(item.get()),
            None => self.get(table, key),
        }
    }

    pub(crate) fn get_field(&self, table: Table<'_>, name: &str) -> Value<'_> {
        self.string(name.as_bytes()).map_or(Value::NIL, |name| self.get(table, name))
    }

    #[inline]
    pub(crate) fn set<'k, 'v>(
        &self,
        table: Table<'_>,
        key: impl Into<Value<'k>>,
        value: impl Into<Value<'v>>,
    ) -> Result<()> {
        let (key, value) = (key.into().0, value.into().0);
        self.machine().raw_set(table.0, key, value)
    }

    #[inline]
    pub(crate) fn set_item<'v>(&self, table: Table<'_>, key: i64, value: impl Into<Value<'v>>) -> Result<()> {
        let Some(item) = table.0.array().get(key.wrapping_sub(1) as usize) else { return self.set(table, key, value) };
        item.set(value.into().0);
        Ok(())
    }

    pub(crate) fn set_field<'v>(&self, table: Table<'_>, name: &str, value: impl Into<Value<'v>>) -> Result<()> {
        self.set(table, self.string(name.as_bytes())?, value)
    }

    /// The entry after `key`, or the first if that is nil.
    #[inline]
    pub(crate) fn next(&self, table: Table<'_>, key: Value<'_>) -> Result<Option<(Value<'_>, Value<'_>)>> {
        let position = table.0.position_after(key.0).ok_or_else(|| self.machine().fail("invalid key to 'next'"))?;
        Ok(table.0.entry_from(position).map(|(key, value, _)| (Value::new(key), Value::new(value))))
    }

    #[inline]
    pub(crate) fn metatable<'v>(&self, value: impl Into<Value<'v>>) -> Option<Table<'_>> {
        let value = value.into().0;
        self.machine().metatable(value).map(Table::new)
    }

    pub(crate) fn set_metatable<'v>(&self, value: impl Into<Value<'v>>, metatable: Option<Table<'_>>) {
        let value = value.into().0;
        self.machine().set_metatable(value, metatable.map(|table| table.0));
    }

    /// A field of the value's metatable, or nil.
    #[inline]
    pub(crate) fn metafield(&self, value: Value<'_>, name: &str) -> Value<'_> {
        self.metatable(value).map_or(Value::NIL, |metatable| self.get_field(metatable, name))
    }

    /// What hides and protects the value's metatable, or nil.
    pub(crate) fn metatable_guard(&self, value: Value<'_>) -> Value<'_> {
        Value::new(self.machine().metamethod(value.0, Event::Metatable))
    }

    pub(crate) fn environment<'v>(&self, value: impl Into<Value<'v>>) -> Option<Table<'_>> {
        let value = value.into().0;
        self.machine().environment(value).map(Table::new)
    }

    /// Says whether the value is of a kind that has an environment.
    pub(crate) fn set_environment<'v>(&self, value: impl Into<Value<'v>>, environment: Table<'_>) -> bool {
        let value = value.into().0;
        self.machine().set_environment(value, environment.0)
    }

    /// The running thread's environment.
    pub(crate) fn globals(&self) -> Table<'_> {
        Table::new(self.machine().thread.globals.get())
    }

    pub(crate) fn registry(&self) -> Table<'a> {
        Table::new(self.machine().registry)
    }

    /// A table that Lua code cannot reach.
    pub(crate) fn anchors(&self) -> Table<'a> {
        Table::new(self.machine().anchors)
    }

    /// The modules that have been loaded.
    pub(crate) fn loaded(&self) -> Table<'_> {
        self.get_field(self.registry(), "_LOADED").as_table().unwrap_or_else(|| {
            let loaded = Table::new(self.machine().new_empty_table());
            // If there is no memory to record it, the next caller gets another.
            let _ = self.set_field(self.registry(), "_LOADED", loaded);
            loaded
        })
    }
}
