//! Giving slots to strings, constants and functions: pinned ones where they ask, the others around them.

mod constants;
mod functions;
mod strings;

pub(crate) use constants::{Entry, Misplaced, Placed, Pool, Reach, Shape};
pub(crate) use functions::{Disorder, order_functions};
pub(crate) use strings::StringTable;

use foldhash::HashMap;

/// Finds free slots. Each taken slot points further up, and the pointers are shortened as they are followed.
#[derive(Clone, Default)]
struct Occupancy(HashMap<u32, u32>);

impl Occupancy {
    fn take(&mut self, slot: u32) {
        self.0.insert(slot, slot + 1);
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

    fn take_lowest(&mut self, from: u32) -> u32 {
        let slot = self.lowest_free(from);
        self.take(slot);
        slot
    }
}
