//! What `lasm-reggie-jit` needs of the machine. It is no promise: any release may change any of it.

use std::rc::Rc;

use crate::api::Context;
pub use crate::model::Capture;
pub use crate::runtime::{
    Accelerator, Arithmetic, Builtin, Closure, Entry, Event, Frame, Gc, Heap, Input, Machine, Native, Node, OPEN,
    Object, Op, Outcome, Proto, Result, Run, Slot, Str, Table, Upvalue, Userdata, Value,
};
pub use crate::text::chunk_id;

/// Gives a VM its accelerator, unless it has one.
pub fn set_accelerator(vm: &mut Context<'_>, accelerator: Rc<dyn Accelerator>) {
    vm.enter(|cx| cx.set_accelerator(accelerator));
}
