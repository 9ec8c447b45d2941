//! Counting steps. Running code only counts `fuel` down, and the budget deals it out.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use super::{Machine, Result};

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
        let limited = self.budget.is_limited();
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
        self.fuel = self.budget.withdraw(owed).map_err(|message| self.fail(message))?;
        Ok(())
    }
}
