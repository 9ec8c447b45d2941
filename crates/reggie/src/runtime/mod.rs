//! The machine: values, the heap, fused code and the interpreter.
//!
//! Everything here rests on one invariant: **a [`Value`] or [`Gc`] is used only while its object is alive.** Objects
//! die only in a collection, and a collection runs only at a safepoint: after an instruction that allocates, after a
//! native function, and therefore inside any call. Allocation itself never collects. So code in this module may hold
//! values freely, except across a call, where they must be on the stack. `crate::native` has the compiler check that
//! rule for library code.
//!
//! Every stack slot always holds a valid, tagged value, whatever the type of the register that it stands for. Memory
//! safety thus depends only on slot numbers and jumps being in range, which the loader guarantees.
//!
//! The files form three layers, each of which knows only those before it:
//!
//! 1. Data: `gc`, `throw`, `heap`, `value`, `string`, `table`, `code`, `object`, `stack`, `thread` and their helpers.
//! 2. `machine`, which holds the data, and `native`, whose functions are given the machine.
//! 3. What the machine does, a subject to a file. `interpret` is the place to start.
#![allow(unsafe_code)]
#![allow(missing_docs, reason = "what is public here is so only through `crate::internals`")]

mod accelerator;
mod access;
mod arithmetic;
mod budget;
mod builtin;
mod call;
mod code;
mod collect;
mod collector;
mod coroutine;
mod create;
mod error;
mod event;
mod gc;
mod heap;
mod hook;
mod inspect;
mod intern;
mod interpret;
mod large;
mod liveness;
mod machine;
mod mark;
mod metamethod;
mod native;
mod object;
mod operands;
mod perform;
mod primitive;
mod quick;
mod shortcut;
mod stack;
mod steps;
mod string;
mod table;
mod thread;
mod throw;
mod value;

pub use accelerator::Outcome;
pub use arithmetic::Arithmetic;
pub use builtin::Builtin;
pub use code::{Entry, OPEN, Op, Proto, Slot};
pub(crate) use code::{Liveness, LocalName, Origin, Primitive};
pub use event::Event;
pub use gc::Gc;
pub use heap::{Heap, Run};
pub(crate) use inspect::Level;
pub use machine::{Accelerator, Machine};
pub use native::Native;
pub(crate) use native::{Call, NativeFn};
pub use object::{Closure, Upvalue, Userdata};
pub use operands::Input;
pub use stack::Frame;
pub(crate) use stack::Stack;
pub use string::Str;
pub use table::{Node, Table};
pub(crate) use thread::{Hook, Status, Thread};
pub use throw::Result;
pub(crate) use throw::Throw;
pub use value::{Object, Value};
