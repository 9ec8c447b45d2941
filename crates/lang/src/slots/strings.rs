//! The chunk's string table. A string that is not pinned gets the lowest free slot when it is first used.

use lasm_luau::{StringRef, predicted_slot};

use crate::syntax::{Symbol, Symbols};

#[derive(Default)]
pub(crate) struct StringTable {
    slots: Vec<Slot>,
    /// For each symbol, its lowest slot.
    by_symbol: Vec<StringRef>,
    /// No slot below this is free.
    lowest_free: usize,
}

#[derive(Clone, Copy, Default)]
struct Slot {
    text: Option<Symbol>,
    pinned: bool,
    /// Worked out when it is first needed, since a key is often used many thousand times.
    predicted: Option<u8>,
}

impl StringTable {
    /// Keeps `slot` for a pinned string whose text is not known yet.
    pub(crate) fn reserve(&mut self, slot: u32) {
        self.slot_mut(slot as usize).pinned = true;
    }

    pub(crate) fn pin(&mut self, slot: u32, text: Symbol) {
        self.slot_mut(slot as usize).text = Some(text);
        let (lowest, pinned) = (self.reference_mut(text), StringRef::to_slot(slot as usize));
        if *lowest == StringRef::NONE || pinned.0 < lowest.0 {
            *lowest = pinned;
        }
    }

    #[inline]
    pub(crate) fn intern(&mut self, text: Symbol) -> StringRef {
        if *self.reference_mut(text) == StringRef::NONE {
            while self.slot_mut(self.lowest_free).pinned {
                self.lowest_free += 1;
            }
            self.slots[self.lowest_free].text = Some(text);
            *self.reference_mut(text) = StringRef::to_slot(self.lowest_free);
            self.lowest_free += 1;
        }
        *self.reference_mut(text)
    }

    pub(crate) fn is_pinned(&self, string: StringRef) -> bool {
        self.get(string).is_some_and(|slot| slot.pinned)
    }

    #[inline]
    pub(crate) fn predicted_slot(&mut self, string: StringRef, symbols: &Symbols<'_>) -> Option<u8> {
        let slot = self.slots.get_mut(string.slot()?)?;
        let text = slot.text?;
        Some(*slot.predicted.get_or_insert_with(|| predicted_slot(&symbols[text])))
    }

    /// The table, with an empty string in each slot that nothing took.
    pub(crate) fn to_table(&self, symbols: &Symbols<'_>) -> Vec<Vec<u8>> {
        self.slots.iter().map(|slot| slot.text.map(|text| symbols[text].to_vec()).unwrap_or_default()).collect()
    }

    fn get(&self, string: StringRef) -> Option<&Slot> {
        self.slots.get(string.slot()?)
    }

    fn slot_mut(&mut self, slot: usize) -> &mut Slot {
        grown_to(&mut self.slots, slot)
    }

    #[inline]
    fn reference_mut(&mut self, text: Symbol) -> &mut StringRef {
        grown_to(&mut self.by_symbol, text.0 as usize)
    }
}

#[inline]
fn grown_to<T: Clone + Default>(items: &mut Vec<T>, index: usize) -> &mut T {
    if items.len() <= index {
        items.resize(index + 1, T::default());
    }
    &mut items[index]
}
