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
//! The module is public for `lasm-reggie-jit` alone, and is no part of the stable interface.
#![allow(unsafe_code)]

mod accelerator;
mod budget;
mod builtin;
mod call;
mod collect;
mod coroutine;
mod error;
mod heap;
mod hook;
mod inspect;
mod interpret;
mod liveness;
mod machine;
mod metamethod;
mod object;
mod op;
mod perform;
mod primitive;
mod stack;
mod string;
mod table;
mod value;

pub use accelerator::{Accelerator, Entry, Outcome};
pub use builtin::Builtin;
pub use error::{Result, Throw, chunk_id};
pub use heap::{Heap, Run};
pub(crate) use hook::Hook;
pub(crate) use inspect::Level;
pub use liveness::Liveness;
pub use machine::{Event, Machine};
pub use object::{Closure, LocalName, Native, NativeFn, Proto, Thread, Upvalue, Userdata};
pub(crate) use object::{Origin, Status};
pub use op::{Arithmetic, Input, OPEN, Op, Primitive, Slot};
pub use stack::{Frame, Stack};
pub use string::Str;
pub use table::{Node, Table};
pub use value::{Gc, Object, Value};
