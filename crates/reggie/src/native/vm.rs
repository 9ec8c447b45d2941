//! Owning a machine.

use super::Call;
use crate::runtime::Machine;

/// A machine, and all that lives in it.
pub(crate) struct Vm(Box<Machine>);

impl Vm {
    pub(crate) fn new() -> Self {
        Self(Machine::new())
    }

    /// Lets the host work in a frame of its own, as a native function without arguments would.
    pub(crate) fn enter<R>(&mut self, work: impl for<'a> FnOnce(&mut Call<'a>) -> R) -> R {
        let checkpoint = self.0.checkpoint(self.0.stack.top);
        self.0.enter_host();
        // SAFETY: the innermost frame is a native function's.
        let result = work(&mut unsafe { Call::new(&mut self.0, 0) });
        self.0.unwind(checkpoint);
        result
    }
}

impl Drop for Vm {
    fn drop(&mut self) {
        if !std::thread::panicking() {
            self.enter(|cx| cx.machine().finalize_all());
        }
    }
}
