//! Change hooks: what compiled code takes to be constant, and which code to discard when that changes.
//!
//! A global's cell is a field of the environment, so the same hooks serve globals, library functions, methods and
//! upvalues. What has changed once is expected to change again, and is never assumed from then on.

use lasm_reggie::internals::{Gc, Str, Table, Upvalue, Value};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::unit::{Spot, Subject};

#[derive(Default)]
pub(crate) struct Watches {
    /// The spots whose code depends on each subject, or once did.
    dependents: FxHashMap<Subject, Vec<Spot>>,
    volatile: FxHashSet<Subject>,
}

impl Watches {
    pub(crate) fn is_volatile(&self, (object, key): Subject) -> bool {
        object.get::<Upvalue>().map_or_else(|| self.volatile.contains(&(object, key)), |cell| cell.volatile.get())
    }

    pub(crate) fn expect_changes(&mut self, object: Value, key: Value) {
        match object.get::<Upvalue>() {
            Some(cell) => cell.volatile.set(true),
            None => drop(self.volatile.insert((object, key))),
        }
    }

    /// Has the machine report changes of `subject`.
    pub(crate) fn add(&mut self, subject: Subject, spot: Spot) {
        if let Some(table) = subject.0.get::<Table>() {
            table.filter.set(table.filter.get() | Table::WATCHED);
        } else if let Some(cell) = subject.0.get::<Upvalue>() {
            cell.watched.set(true);
        }
        let dependents = self.dependents.entry(subject).or_default();
        if !dependents.contains(&spot) {
            dependents.push(spot);
        }
    }

    /// The subject is changing. Returns the spots that may depend on it.
    pub(crate) fn fire(&mut self, subject: Subject) -> Vec<Spot> {
        let dependents = self.dependents.remove(&subject).unwrap_or_default();
        if !dependents.is_empty() {
            self.expect_changes(subject.0, subject.1);
        }
        dependents
    }

    pub(crate) fn sweep(&mut self, is_alive: &dyn Fn(Value) -> bool, is_spot_alive: impl Fn(&Spot) -> bool) {
        self.volatile.retain(|&(object, key)| is_alive(object) && is_alive(key));
        self.dependents.retain(|&(object, key), spots| {
            spots.retain(&is_spot_alive);
            is_alive(object) && is_alive(key) && !spots.is_empty()
        });
    }
}

/// Says what has changed, for the report.
pub(crate) fn describe((object, key): Subject) -> String {
    let name = |key: Gc<Str>| String::from_utf8_lossy(key.bytes()).escape_debug().to_string();
    match key.get::<Str>() {
        Some(key) => format!("the global or field '{}' changed", name(key)),
        None if object.is::<Table>() => "a metatable was replaced".into(),
        None if object.is::<Upvalue>() => "an upvalue changed".into(),
        None => "an environment was replaced".into(),
    }
}
