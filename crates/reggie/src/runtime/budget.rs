//! The step limit and the interrupt flag. Running code only counts `fuel` down; this deals the fuel out.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use super::{Machine, Result};

/// How many steps are taken between two looks at the interrupt flag.
const STEPS_BETWEEN_LOOKS: i64 = 10_000;

#[derive(Default)]
pub(super) struct Budget {
    /// The steps that the limit allows beyond the fuel.
    spare: Option<i64>,
    interrupt: Option<Arc<AtomicBool>>,
}

impl Machine {
    pub(crate) fn set_step_limit(&mut self, steps: Option<u64>) {
        self.budget.spare = steps.map(|steps| steps.try_into().unwrap_or(i64::MAX));
        self.fuel = 0;
        self.budget_changed();
    }

    pub(crate) fn set_interrupt(&mut self, flag: Option<Arc<AtomicBool>>) {
        self.budget.interrupt = flag;
        self.budget.spare = self.budget.spare.map(|spare| spare + self.fuel.max(0));
        self.fuel = 0;
        self.budget_changed();
    }

    fn budget_changed(&mut self) {
        let limited = self.budget.spare.is_some() || self.budget.interrupt.is_some();
        if std::mem::replace(&mut self.step_limited, limited) != limited {
            self.discard_compiled_code("the step limit changed");
        }
    }

    /// Counts steps toward the limit.
    #[inline(always)]
    pub(crate) fn spend(&mut self, steps: i64) -> Result<()> {
        self.fuel -= steps;
        if self.fuel < 0 { self.refuel() } else { Ok(()) }
    }

    /// Pays off the negative fuel and adds more, or fails. The fuel then stays below zero, so that every further step
    /// fails too, and catching the error gains nothing.
    #[cold]
    pub(super) fn refuel(&mut self) -> Result<()> {
        let owed = -std::mem::replace(&mut self.fuel, -1);
        let Budget { spare, interrupt } = &mut self.budget;
        if interrupt.as_ref().is_some_and(|flag| flag.load(Ordering::Relaxed)) {
            return Err(self.fail("interrupted!"));
        }
        let left = spare.map_or(i64::MAX, |spare| spare - owed);
        let fuel = if interrupt.is_some() { left.min(STEPS_BETWEEN_LOOKS) } else { left }.max(0);
        *spare = spare.map(|_| (left - fuel).max(0));
        if left < 0 {
            return Err(self.fail("step limit exceeded"));
        }
        self.fuel = fuel;
        Ok(())
    }
}
