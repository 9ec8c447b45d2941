//! Which slots of a table are taken.

use foldhash::HashMap;

/// Finds free slots. Each taken slot points further up, and the pointers are shortened as they are followed.
#[derive(Clone, Default)]
pub(super) struct Occupancy(HashMap<u32, u32>);

impl Occupancy {
    pub(super) fn take(&mut self, slot: u32) {
        self.0.entry(slot).or_insert(slot + 1);
    }

    fn lowest_free(&mut self, from: u32) -> u32 {
        let mut free = from;
        while let Some(&next) = self.0.get(&free) {
            free = next;
        }
        let mut slot = from;
        while let Some(next) = self.0.get_mut(&slot) {
            slot = std::mem::replace(next, free);
        }
        free
    }

    pub(super) fn take_lowest(&mut self, from: u32) -> u32 {
        let slot = self.lowest_free(from);
        self.take(slot);
        slot
    }
}
