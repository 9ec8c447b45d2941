//! Keeping track of what the slots hold, and of the facts about it.

use std::ops::Range;

use lasm_reggie::internals::{Slot, Value};

use super::state::{Fact, Held, Open, Val};
use super::translator::Translator;
use crate::feedback::Kinds;
use crate::ir::Address;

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
