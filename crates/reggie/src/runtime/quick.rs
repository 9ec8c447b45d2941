//! The interpreter's quick ways into tables, which apply where no metamethod or watcher has a say.

use std::cell::Cell;

use super::{Event, Gc, Machine, Str, Table, Userdata, Value};

impl Machine {
    /// Whether the table's metatable, if any, surely has no handler for `event` at this place.
    #[inline(always)]
    pub(super) fn is_plain(&self, table: &Table, place: &Cell<Value>, event: Event) -> bool {
        !place.get().is_nil()
            || table.metatable.get().is_none_or(|it| it.filter.get() & self.event(event).filter_bit() == 0)
    }

    /// Stores in the field if it is at `hint`, and says whether it did. No watcher cares about a field that is a number.
    #[inline(always)]
    pub(super) fn set_hinted(&self, table: &Table, key: Gc<Str>, hint: &Cell<u16>, value: Value) -> bool {
        let node = table.node(hint.get().into());
        let direct = node.key.get() == key.into()
            && (node.value.get().is_number()
                || self.is_plain(table, &node.value, Event::NewIndex) && !table.is_watched());
        if direct {
            node.value.set(value);
        }
        direct
    }

    /// Stores under a key that has its place already, and says whether it did.
    #[inline(never)]
    pub(super) fn replace(&self, table: &Table, key: Value, value: Value) -> bool {
        let place =
            table.place(key).filter(|place| self.is_plain(table, place, Event::NewIndex) && !table.is_watched());
        place.map(|place| place.set(value)).is_some()
    }

    /// The method that an object lacks and its class has at `hint`.
    #[inline(always)]
    pub(super) fn class_method(&self, object: Value, key: Gc<Str>, hint: &Cell<u16>) -> Option<Value> {
        let object = object.get::<Table>().filter(|table| table.filter.get() & key.filter_bit() == 0)?;
        let class = object.metatable.get()?.field(self.event(Event::Index)).get::<Table>()?;
        hinted(&class, key, hint)
    }

    #[inline(always)]
    pub(super) fn may_override_equality(&self, value: Value) -> bool {
        match value.get::<Table>() {
            Some(table) => {
                table.metatable.get().is_some_and(|it| it.filter.get() & self.event(Event::Equal).filter_bit() != 0)
            }
            None => value.is::<Userdata>(),
        }
    }
}

/// The field's value, if it is at `hint` and not nil.
#[inline(always)]
pub(super) fn hinted(table: &Table, key: Gc<Str>, hint: &Cell<u16>) -> Option<Value> {
    let node = table.node(hint.get().into());
    (node.key.get() == key.into() && !node.value.get().is_nil()).then(|| node.value.get())
}

#[inline(never)]
pub(super) fn lookup(table: &Table, key: Value) -> Value {
    table.get(key)
}
