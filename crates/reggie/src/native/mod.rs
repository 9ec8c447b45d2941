//! The safe interface that library functions are written against.
//!
//! The collector runs only inside methods that take `&mut Call`. A value that a `&self` method returns borrows the
//! `Call`, so it cannot be kept across a collection. Arguments and pinned values are rooted for the whole call, and
//! have its lifetime `'a`. Values of one machine must not be given to another; the embedding API checks its handles.
#![allow(unsafe_code)]

mod arguments;
mod call;
mod debug;
mod value;

pub(crate) use call::Call;
pub(crate) use call::Vm;
pub(crate) use debug::{FunctionInfo, HookSettings};
pub(crate) use value::{Kind, Str, Table, Thread, Userdata, Value};

pub(crate) use crate::runtime::{NativeFn as Native, Result, Throw};
