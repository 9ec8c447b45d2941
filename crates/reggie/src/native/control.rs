//! The collector, the limits and the accelerator.

use std::rc::Rc;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use super::{Call, Result, Throw};
use crate::limits::MAX_STRING_BYTES;
use crate::runtime::Accelerator;

impl Call<'_> {
    /// Fails unless that many more bytes may be taken.
    #[inline]
    pub(crate) fn check_memory(&self, bytes: usize) -> Result<()> {
        if bytes > MAX_STRING_BYTES { Err(Throw::Memory) } else { self.machine().heap.admit(bytes) }
    }

    /// Brings the next collection closer, as an allocation of that many bytes would.
    pub(crate) fn charge(&self, bytes: usize) {
        self.machine().heap.charge(bytes);
    }

    /// Counts work toward the step limit.
    #[inline]
    pub(crate) fn spend(&self, steps: usize) -> Result<()> {
        self.machine().spend(steps.min(u32::MAX as usize) as i64)
    }

    /// A full collection.
    pub(crate) fn collect(&mut self) -> Result<()> {
        self.machine().collect_and_restart()
    }

    /// Counts toward a collection, and says whether one has run.
    pub(crate) fn step_collector(&mut self, kilobytes: usize) -> Result<bool> {
        self.machine().step_collector(kilobytes)
    }

    pub(crate) fn stop_collector(&self, stopped: bool) {
        self.machine().stop_collector(stopped);
    }

    pub(crate) fn replace_collector_pause(&self, percent: usize) -> usize {
        self.machine().replace_pause(percent)
    }

    pub(crate) fn replace_step_multiplier(&self, percent: usize) -> usize {
        self.machine().replace_step_multiplier(percent)
    }

    pub(crate) fn memory_used(&self) -> usize {
        self.machine().heap.used()
    }

    pub(crate) fn set_memory_limit(&self, bytes: Option<usize>) {
        self.machine().set_memory_limit(bytes);
    }

    pub(crate) fn set_step_limit(&self, steps: Option<u64>) {
        self.machine().set_step_limit(steps);
    }

    pub(crate) fn set_interrupt(&self, flag: Option<Arc<AtomicBool>>) {
        self.machine().set_interrupt(flag);
    }

    /// Whether the step limit or the interrupt has stopped the machine.
    pub(crate) fn is_out_of_steps(&self) -> bool {
        self.machine().fuel < 0
    }

    /// Makes every safepoint after an allocation collect, which finds faults in the machine.
    pub(crate) fn set_collect_always(&self, always: bool) {
        self.machine().set_collect_always(always);
    }

    pub(crate) fn set_accelerator(&self, accelerator: Rc<dyn Accelerator>) {
        self.machine().set_accelerator(accelerator);
    }
}
