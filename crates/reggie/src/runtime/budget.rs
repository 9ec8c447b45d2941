//! The step limit and the interrupt flag.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

/// How many steps are taken between two looks at the interrupt flag.
const STEPS_BETWEEN_LOOKS: i64 = 10_000;

#[derive(Default)]
pub(super) struct Budget {
    /// The steps that the limit allows beyond the machine's fuel.
    pub(super) spare: Option<i64>,
    pub(super) interrupt: Option<Arc<AtomicBool>>,
}

impl Budget {
    pub(super) fn is_limited(&self) -> bool {
        self.spare.is_some() || self.interrupt.is_some()
    }

    /// Pays for `owed` steps and gives fuel for more, or else the message of an error.
    pub(super) fn withdraw(&mut self, owed: i64) -> Result<i64, &'static str> {
        if self.interrupt.as_ref().is_some_and(|flag| flag.load(Ordering::Relaxed)) {
            return Err("interrupted!");
        }
        let left = self.spare.map_or(i64::MAX, |spare| spare - owed);
        let fuel = if self.interrupt.is_some() { left.min(STEPS_BETWEEN_LOOKS) } else { left }.max(0);
        self.spare = self.spare.map(|_| (left - fuel).max(0));
        if left < 0 { Err("step limit exceeded") } else { Ok(fuel) }
    }
}
