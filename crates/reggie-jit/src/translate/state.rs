//! What is known at one point of the code: about each slot, and about the objects that slots refer to.

use std::ops::Range;
use std::rc::Rc;

use lasm_reggie::runtime::{Gc, Proto, Slot, Str, Table, Value};

use super::Translator;
use super::exit::Checkpoint;
use super::ir::{Address, Reg};
use crate::feedback::Kinds;

/// A Lua value, in whichever forms it is at hand.
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) struct Val {
    /// Values with the same id are the same. Zero marks a slot that does not matter.
    pub(super) id: u32,
    /// What it can be.
    pub(super) kinds: Kinds,
    pub(super) constant: Option<Value>,
    pub(super) boxed: Option<Reg>,
    pub(super) float: Option<Reg>,
    pub(super) integer: Option<Integer>,
    /// The address of an object, whose kind is known.
    pub(super) pointer: Option<Reg>,
    /// Where it can be loaded from, for as long as the current op stores nothing.
    pub(super) home: Option<Address>,
}

/// A whole number that a float holds exactly, and that is not minus zero.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Integer {
    pub(super) reg: Reg,
    /// How many bits it takes at most, with its sign.
    pub(super) bits: u32,
}

impl Val {
    /// Whether using it needs no load.
    pub(super) fn is_at_hand(&self) -> bool {
        self.constant.is_some()
            || self.boxed.is_some()
            || self.float.is_some()
            || self.integer.is_some()
            || self.pointer.is_some()
    }

    pub(super) fn constant_number(&self) -> Option<f64> {
        self.constant?.as_number()
    }

    pub(super) fn constant_integer(&self) -> Option<i64> {
        self.constant.filter(|&constant| Kinds::of(constant) == Kinds::INTEGER)?.as_integer().map(i64::from)
    }

    /// How many bits it takes, if it is at hand as an integer.
    pub(super) fn integer_bits(&self) -> Option<u32> {
        let of_constant = |integer: i64| 65 - (integer ^ integer >> 63).leading_zeros();
        self.constant_integer().map(of_constant).or(self.integer.map(|integer| integer.bits))
    }
}

#[derive(Clone, Copy, Default)]
pub(super) struct Held {
    pub(super) value: Val,
    /// Whether the slot's memory lacks the value.
    pub(super) is_dirty: bool,
}

/// Something about the object with a certain id, which holds until a store or a call may have changed it.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Fact {
    Array {
        items: Reg,
        size: Reg,
        known_size: usize,
    },
    /// The hash part, and a position that it is known to reach.
    Nodes {
        nodes: Reg,
        reach: u32,
    },
    Key {
        key: Gc<Str>,
        position: u32,
    },
    /// The field's own value, which is not nil.
    Field {
        key: Gc<Str>,
        value: Val,
    },
    Metatable(Option<Gc<Table>>),
    Unwatched,
    /// The object was made after the last checkpoint, so that changing it can be undone by forgetting it.
    Fresh,
    Proto(Gc<Proto>),
    Environment(Gc<Table>),
    /// An upvalue of a closure, or the content of a cell.
    Upvalue {
        index: usize,
        cell: Val,
    },
    Content(Val),
}

/// Values beyond those that an op names.
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) enum Open {
    #[default]
    None,
    /// They are the slots from the first place to the second.
    Known(usize, usize),
    /// They are in memory, up to the stack's top.
    Counted,
}

#[derive(Clone, Default)]
pub(super) struct State {
    /// The function, the unit's frame, and the frames of inlined functions, laid out as on the stack.
    pub(super) slots: Vec<Held>,
    pub(super) facts: Vec<(u32, Fact)>,
    pub(super) open: Open,
    /// Where a failed guard can go back to, unless something has happened that must not happen twice.
    pub(super) checkpoint: Option<Rc<Checkpoint>>,
    /// Whether the code here seldom runs.
    pub(super) is_cold: bool,
}

/// How many facts are kept. Each keeps registers alive.
const MAX_FACTS: usize = 64;

impl Translator<'_> {
    pub(super) fn new_value(&mut self, kinds: Kinds) -> Val {
        self.next_id += 1;
        Val { id: self.next_id, kinds, ..Val::default() }
    }

    pub(super) fn slot_address(&self, place: usize) -> Address {
        Address(self.ir.base, (place as i32 - 1) * size_of::<Value>() as i32)
    }

    pub(super) fn get(&self, slot: Slot) -> Val {
        self.get_at(self.place(slot))
    }

    pub(super) fn get_at(&self, place: usize) -> Val {
        let held = self.state.slots.get(place).copied().unwrap_or_default();
        let kinds = if held.value.id == 0 { Kinds::ANY } else { held.value.kinds };
        Val { kinds, home: (!held.is_dirty).then(|| self.slot_address(place)), ..held.value }
    }

    pub(super) fn put(&mut self, slot: Slot, value: Val) {
        self.put_at(self.place(slot), value);
    }

    pub(super) fn put_at(&mut self, place: usize, value: Val) {
        let value = self.fetch(value);
        let held = self.held(place);
        let is_dirty = held.is_dirty || held.value.id != value.id || value.id == 0;
        *held = Held { value, is_dirty };
    }

    fn held(&mut self, place: usize) -> &mut Held {
        if self.state.slots.len() <= place {
            self.state.slots.resize(place + 1, Held::default());
        }
        self.slots_needed = self.slots_needed.max(place);
        &mut self.state.slots[place]
    }

    /// Notes that something else has put values in the memory of these slots.
    pub(super) fn set_in_memory(&mut self, places: Range<usize>) {
        for place in places {
            let value = self.new_value(Kinds::ANY);
            *self.held(place) = Held { value, is_dirty: false };
        }
    }

    /// Shares what has been found out about a value with all that hold it.
    pub(super) fn refine(&mut self, value: Val) -> Val {
        let facts = self.state.facts.iter_mut().filter_map(|(_, fact)| match fact {
            Fact::Field { value, .. } | Fact::Content(value) => Some(value),
            _ => None,
        });
        for holder in self.state.slots.iter_mut().map(|held| &mut held.value).chain(facts) {
            if holder.id == value.id && value.id != 0 {
                *holder = Val { home: None, ..value };
            }
        }
        value
    }

    /// The value with all that is known about it by now.
    pub(super) fn latest(&self, value: Val) -> Val {
        let held =
            self.state.slots.iter().find(|held| held.value.id == value.id && value.id != 0 && held.value.is_at_hand());
        held.map_or(value, |held| Val { home: value.home, ..held.value })
    }

    /// Forgets the current function's slots that do not matter from its op `index` on.
    pub(super) fn drop_dead(&mut self, index: usize) {
        let here = self.here();
        let liveness = here.proto.liveness().expect("only functions with known liveness are translated");
        let open = if let Open::Known(first, end) = self.state.open { first..end } else { 0..0 };
        for (place, held) in self.state.slots.iter_mut().enumerate().skip(here.base) {
            if !liveness.is_live(index, place - here.base) && !open.contains(&place) {
                *held = Held::default();
            }
        }
    }

    /// Brings the memory of these slots up to date.
    pub(super) fn flush(&mut self, wanted: impl Fn(usize) -> bool) {
        for place in (0..self.state.slots.len()).filter(|&place| wanted(place)) {
            if std::mem::take(&mut self.state.slots[place].is_dirty) {
                self.store_value(self.slot_address(place), self.state.slots[place].value);
                self.state.checkpoint = None;
            }
        }
    }

    /// After a call, everything is in memory, and anything on the heap may have changed.
    pub(super) fn clobber(&mut self) {
        for held in &mut self.state.slots {
            // Reloading is as cheap as a spill, except for integers, which would have to be converted again.
            held.value = Val { boxed: None, float: None, pointer: None, ..held.value };
        }
        self.state.facts.retain(|(_, fact)| matches!(fact, Fact::Proto(_)));
        self.state.checkpoint = None;
    }

    pub(super) fn fact<T>(&self, object: Val, read: impl Fn(Fact) -> Option<T>) -> Option<T> {
        self.state.facts.iter().rev().filter(|&&(id, _)| id == object.id).find_map(|&(_, fact)| read(fact))
    }

    pub(super) fn knows(&self, object: Val, fact: Fact) -> bool {
        self.state.facts.contains(&(object.id, fact))
    }

    pub(super) fn learn(&mut self, object: Val, fact: Fact) {
        if self.state.facts.len() == MAX_FACTS {
            self.state.facts.remove(0);
        }
        if object.id != 0 {
            self.state.facts.push((object.id, fact));
        }
    }

    /// Drops the facts that a store may have changed, about any object, since two ids can be one object.
    pub(super) fn unlearn(&mut self, is_stale: impl Fn(Fact) -> bool) {
        self.state.facts.retain(|&(_, fact)| !is_stale(fact));
    }

    /// Notes that the code has changed an object.
    pub(super) fn has_changed(&mut self, object: Val) {
        if !self.knows(object, Fact::Fresh) {
            self.state.checkpoint = None;
        }
    }
}
