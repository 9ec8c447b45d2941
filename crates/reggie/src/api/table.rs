//! Globals and tables.

use super::context::Context;
use super::convert::FromValue;
use super::error::{ErrorKind, Result};
use super::value::{Handle, Table, Value};
use crate::native::{self, Call};

impl Context<'_> {
    /// The table of globals.
    pub fn globals(&mut self) -> Result<Table> {
        self.attempt(ErrorKind::Runtime, |cx| Handle::new(cx, cx.globals()).map(Table))
    }

    /// Reads a global.
    pub fn global<V: FromValue>(&mut self, name: &str) -> Result<V> {
        self.globals().and_then(|globals| self.get(&globals, name))
    }

    /// Assigns to a global.
    pub fn set_global(&mut self, name: &str, value: impl Into<Value>) -> Result<()> {
        self.globals().and_then(|globals| self.set(&globals, name, value))
    }

    /// Makes an empty table.
    pub fn create_table(&mut self) -> Result<Table> {
        self.attempt(ErrorKind::Runtime, |cx| Handle::new(cx, cx.new_table(0, 0)?).map(Table))
    }

    /// `table[key]`, with metamethods.
    pub fn get<V: FromValue>(&mut self, table: &Table, key: impl Into<Value>) -> Result<V> {
        self.protect(|cx| push_arguments(cx).index().map(|()| 1), vec![table.into(), key.into()])
    }

    /// `table[key] = value`, with metamethods.
    pub fn set(&mut self, table: &Table, key: impl Into<Value>, value: impl Into<Value>) -> Result<()> {
        self.protect(|cx| push_arguments(cx).assign().map(|()| 0), vec![table.into(), key.into(), value.into()])
    }

    /// As `rawget`.
    pub fn raw_get<V: FromValue>(&mut self, table: &Table, key: impl Into<Value>) -> Result<V> {
        let key = key.into();
        V::from_value(self.with_table(table, |cx, table| Value::from_native(cx, cx.get(table, key.to_native(cx)?)))?)
    }

    /// As `rawset`.
    pub fn raw_set(&mut self, table: &Table, key: impl Into<Value>, value: impl Into<Value>) -> Result<()> {
        let (key, value) = (key.into(), value.into());
        self.with_table(table, |cx, table| cx.set(table, key.to_native(cx)?, value.to_native(cx)?))
    }

    /// `#table`.
    pub fn length(&mut self, table: &Table) -> Result<usize> {
        self.with_table(table, |_, table| Ok(table.len()))
    }

    /// The keys and values of a table, in the order of `pairs`.
    pub fn entries(&mut self, table: &Table) -> Result<Vec<(Value, Value)>> {
        self.with_table(table, |cx, table| {
            let (mut entries, mut last) = (Vec::new(), native::Value::NIL);
            while let Some((key, value)) = cx.next(table, last)? {
                entries.push((Value::from_native(cx, key)?, Value::from_native(cx, value)?));
                last = key;
            }
            Ok(entries)
        })
    }

    /// The metatable of any value, whether or not `__metatable` hides it.
    pub fn metatable(&mut self, value: impl Into<Value>) -> Result<Option<Table>> {
        let value = value.into();
        self.attempt(ErrorKind::Runtime, |cx| {
            cx.metatable(value.to_native(cx)?).map(|metatable| Handle::new(cx, metatable).map(Table)).transpose()
        })
    }

    /// Sets the metatable of a table or a userdata, or that of all values of another type.
    pub fn set_metatable(&mut self, value: impl Into<Value>, metatable: Option<&Table>) -> Result<()> {
        let (value, metatable) = (value.into(), Value::from(metatable));
        self.attempt(ErrorKind::Runtime, |cx| {
            cx.set_metatable(value.to_native(cx)?, metatable.to_native(cx)?.as_table());
            Ok(())
        })
    }

    fn with_table<R>(
        &mut self,
        Table(handle): &Table,
        work: impl for<'c> FnOnce(&'c Call<'_>, native::Table<'c>) -> native::Result<R>,
    ) -> Result<R> {
        self.attempt(ErrorKind::Runtime, |cx| {
            work(cx, handle.object(cx)?.as_table().expect("a table's handle holds one"))
        })
    }
}

fn push_arguments<'c, 'a>(cx: &'c mut Call<'a>) -> &'c mut Call<'a> {
    (1..=cx.count()).for_each(|number| cx.push(cx.arg(number)));
    cx
}
