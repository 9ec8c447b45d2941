//! The safe interface that library functions are written against.
//!
//! The collector runs only inside methods that take `&mut Call`. A value that a `&self` method returns borrows the
//! `Call`, so it cannot be kept across a collection. Arguments and pinned values are rooted for the whole call, and
//! have its lifetime `'a`. Values of one machine must not be given to another; the embedding API checks its handles.
#![allow(unsafe_code)]

mod arguments;
mod call;
mod code;
mod control;
mod debug;
mod objects;
mod value;
mod vm;

pub(crate) use debug::{FunctionInfo, HookSettings};
pub(crate) use value::{Kind, Str, Table, Thread, Userdata, Value};
pub(crate) use vm::Vm;

pub(crate) use crate::runtime::{Call, NativeFn as Native, Result, Throw};
