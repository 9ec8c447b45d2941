//! Giving floating constants their slots, in the order that makes the same bytes as Krakatau's.

use std::collections::VecDeque;
use std::ops::Range;

use crate::limits::MAX_U16;
use crate::pool::{Constant, Place, Pool, Ref};

/// The slots that `ldc` can reach are those below this.
const LOW_SLOTS: usize = 256;

/// The constant pool and the bootstrap table of a class that is being written.
pub(crate) struct Slots {
    /// The slot of each floating constant that has one.
    of_floating: Vec<Option<u16>>,
    /// The constant in each slot, up to the last one used.
    pub(crate) constants: Vec<Option<Ref>>,
    pub(crate) bootstraps: Vec<Option<Ref>>,
    /// Free slots without a free partner. They are used first, which leaves the pairs to longs and doubles.
    singles: VecDeque<usize>,
    /// Runs of free slots, in ascending order. Each starts out with an even length.
    runs: VecDeque<Range<usize>>,
    /// No slot below this is free, which saves looking again.
    full_below: usize,
    first_free_bootstrap: usize,
    /// The constants whose parts may have no slots yet.
    unexpanded: Vec<Ref>,
    /// Whether some constant got no slot.
    pub(crate) has_overflowed: bool,
}

impl Slots {
    pub(crate) fn new(pool: &Pool<'_>) -> Self {
        let mut slots = Self {
            of_floating: vec![None; pool.floating.len()],
            constants: vec![None; pool.slots.len().max(1)],
            bootstraps: (0..=u16::MAX)
                .zip(&pool.bootstraps)
                .map(|(slot, pinned)| pinned.as_ref().map(|_| Ref::bootstrap_slot(slot)))
                .collect(),
            singles: VecDeque::new(),
            runs: VecDeque::new(),
            full_below: 0,
            first_free_bootstrap: 0,
            unexpanded: Vec::new(),
            has_overflowed: false,
        };
        let mut free_from = 1;
        for (slot, pinned) in pool.pinned() {
            slots.free(free_from..slot.into());
            slots.constants[usize::from(slot)] = Some(Ref::slot(slot));
            slots.unexpanded.push(Ref::slot(slot));
            free_from = usize::from(slot) + 1 + usize::from(pinned.constant.is_wide());
        }
        slots.free(free_from..MAX_U16);
        slots
    }

    fn free(&mut self, mut run: Range<usize>) {
        if run.len() % 2 == 1 {
            self.singles.extend(run.next());
        }
        if !run.is_empty() {
            self.runs.push_back(run);
        }
    }

    /// The slot of `reference`, which gets one now if it has none.
    #[inline]
    pub(crate) fn of(&mut self, reference: Ref, pool: &Pool<'_>) -> u16 {
        self.below(MAX_U16, reference, pool).unwrap_or_else(|| {
            self.has_overflowed = true;
            0
        })
    }

    /// Whether `ldc` can reach `reference`, which gets a low slot now if it has none and one is left.
    pub(crate) fn make_low(&mut self, reference: Ref, pool: &Pool<'_>) -> bool {
        self.below(LOW_SLOTS, reference, pool).is_some_and(|slot| usize::from(slot) < LOW_SLOTS)
    }

    #[inline]
    fn below(&mut self, limit: usize, reference: Ref, pool: &Pool<'_>) -> Option<u16> {
        match pool.resolve(reference).place() {
            Place::Slot(slot) | Place::BootstrapSlot(slot) => Some(slot),
            Place::Floating(index) => {
                self.of_floating.get(index).copied().flatten().or_else(|| self.allocate(limit, index, pool))
            }
        }
    }

    fn allocate(&mut self, limit: usize, index: usize, pool: &Pool<'_>) -> Option<u16> {
        let constant = &pool.floating[index];
        let reference = Ref::floating(index);
        let slot = if let Constant::Bootstrap(_) = constant {
            let slot = self.take_bootstrap()?;
            put(&mut self.bootstraps, slot, Some(reference));
            self.expand(reference, pool);
            slot
        } else {
            let slot = if constant.is_wide() { self.take_from_runs(2, limit) } else { self.take_single(limit) }?;
            if constant.is_wide() {
                put(&mut self.constants, slot + 1, None);
            }
            put(&mut self.constants, slot, Some(reference));
            self.unexpanded.push(reference);
            slot
        };
        put(&mut self.of_floating, index, Some(slot as u16));
        Some(slot as u16)
    }

    fn take_single(&mut self, limit: usize) -> Option<usize> {
        if limit <= self.full_below {
            return None;
        }
        let single = self.singles.iter().position(|&slot| slot < limit).and_then(|index| self.singles.remove(index));
        let slot = single.or_else(|| self.take_from_runs(1, limit));
        if slot.is_none() {
            self.full_below = limit;
        }
        slot
    }

    fn take_from_runs(&mut self, count: usize, limit: usize) -> Option<usize> {
        if let Some(too_short) = self.runs.pop_front_if(|run| run.len() < count) {
            self.singles.extend(too_short);
        }
        let run = self.runs.front_mut().filter(|run| run.start < limit)?;
        let slot = run.start;
        run.start += count;
        // A pair comes from the very start of a run, even if that slot was set aside as a single.
        match self.singles.iter().take(LOW_SLOTS).position(|&single| single == slot - 1) {
            Some(index) if count == 2 => {
                self.singles[index] = slot + 1;
                Some(slot - 1)
            }
            _ => Some(slot),
        }
    }

    fn take_bootstrap(&mut self) -> Option<usize> {
        let taken = self.bootstraps[self.first_free_bootstrap..].iter().take_while(|entry| entry.is_some());
        self.first_free_bootstrap += taken.count();
        Some(self.first_free_bootstrap).filter(|&slot| slot < MAX_U16)
    }

    fn expand(&mut self, reference: Ref, pool: &Pool<'_>) {
        for &part in pool.get(reference).map_or(&[][..], Constant::parts) {
            self.of(part, pool);
        }
    }

    /// Gives slots to the parts of every constant, always those of the latest first.
    pub(crate) fn complete(&mut self, pool: &Pool<'_>) {
        for slot in (0..pool.bootstraps.len()).rev() {
            self.expand(Ref::bootstrap_slot(slot as u16), pool);
        }
        while let Some(reference) = self.unexpanded.pop() {
            self.expand(reference, pool);
        }
    }
}

fn put<T: Clone>(table: &mut Vec<Option<T>>, index: usize, value: Option<T>) {
    if table.len() <= index {
        table.resize(index + 1, None);
    }
    table[index] = value;
}
