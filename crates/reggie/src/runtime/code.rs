//! Fused code: loaded functions, and their three-address operations, which in turn make closures of functions.

use std::cell::{Cell, OnceCell};
use std::ptr::NonNull;
use std::rc::Rc;

use super::{Arithmetic, Gc, Str, Table, Value};
use crate::instructions::Type;
use crate::model::{Capture, Module};

/// A place in a function's frame.
pub type Slot = u16;

/// In place of a count of values: as many as there are, up to the top of the stack.
pub const OPEN: u16 = u16::MAX;

/// A loaded function: fused code, and what is known about it.
#[repr(C)]
pub struct Proto {
    pub code: Box<[Op]>,
    /// Machine code for a call, once there is some.
    pub entry: Cell<Option<Entry>>,
    /// Calls left until the accelerator is asked.
    pub heat: Cell<i32>,
    /// The code uses no slot from this one on.
    pub frame_size: Slot,
    pub parameters: u8,
    pub vararg: bool,
    /// Whether it was translated literally, so that its `GetItem` ops read argument registers.
    pub(crate) is_literal: bool,
    /// With this many arguments or more, a call has only to push a frame of at most [`Proto::MAX_DIRECT_FRAME`] slots.
    /// It is 255 if that is never so.
    pub direct_arguments: u8,
    /// The source line of each op, or 0.
    pub lines: Box<[u32]>,
    pub locals: Box<[LocalName]>,
    pub captures: Box<[Capture]>,
    pub upvalue_names: Box<[Gc<Str>]>,
    pub source: Gc<Str>,
    pub first_line: u32,
    pub last_line: u32,
    pub(crate) origin: Rc<Origin>,
    /// Its index in the module that it came from.
    pub(crate) index: usize,
    pub(crate) liveness: OnceCell<Option<Liveness>>,
}

/// A local variable's slot over a range of ops.
pub struct LocalName {
    pub name: Gc<Str>,
    pub slot: Slot,
    pub start: u32,
    pub end: u32,
}

/// What a chunk was loaded from. Source text is far smaller than its module, which `string.dump` compiles again.
pub(crate) struct Origin {
    pub(crate) text: Box<[u8]>,
    pub(crate) module: OnceCell<Module>,
}

/// For each op, the slots that matter before it runs: those read later, and variables in scope, which the debug
/// library can read.
pub struct Liveness {
    pub(super) words: usize,
    pub(super) bits: Vec<u64>,
}

/// The address of machine code for a function or a loop, which the accelerator has made.
#[derive(Clone, Copy)]
#[repr(transparent)]
pub struct Entry(pub NonNull<u8>);

impl Proto {
    pub const MAX_DIRECT_FRAME: Slot = 48;

    /// The index of the op that `pc` points to.
    #[inline]
    pub fn index_of(&self, pc: *const Op) -> usize {
        (pc as usize - self.code.as_ptr() as usize) / size_of::<Op>()
    }

    /// The variables in scope at an op, in the order of their declaration.
    pub fn locals_at(&self, index: usize) -> impl Iterator<Item = &LocalName> {
        self.locals.iter().filter(move |local| (local.start..local.end).contains(&(index as u32)))
    }

    pub(crate) fn owned_bytes(&self) -> usize {
        let text = if self.index == 0 { self.origin.text.len() } else { 0 };
        size_of_val(&*self.code) + size_of_val(&*self.lines) + size_of_val(&*self.locals) + text
    }
}

/// One operation. A jump's `offset` counts from the next op, and only the three with a `heat` go backward. A `hint` is
/// the position at which the key was last found. A conditional jump is taken if its test gives `when`.
#[derive(Debug)]
#[repr(u8)]
#[rustfmt::skip]
pub enum Op {
    Move { dst: Slot, src: Slot },
    Const { dst: Slot, value: Value },

    GetUpvalue { index: u8, dst: Slot },
    SetUpvalue { index: u8, src: Slot },
    NewCell { dst: Slot, src: Slot },
    GetCell { dst: Slot, cell: Slot },
    SetCell { cell: Slot, src: Slot },
    Closure { dst: Slot, proto: Gc<Proto> },

    GetGlobal { dst: Slot, hint: Cell<u16>, key: Gc<Str> },
    SetGlobal { src: Slot, hint: Cell<u16>, key: Gc<Str> },
    GetField { dst: Slot, object: Slot, hint: Cell<u16>, key: Gc<Str> },
    SetField { raw: bool, object: Slot, src: Slot, hint: Cell<u16>, key: Gc<Str> },
    /// Puts the method in `dst`, and the object after it.
    Method { dst: Slot, object: Slot, hint: Cell<u16>, key: Gc<Str> },
    GetIndex { dst: Slot, object: Slot, key: Slot },
    SetIndex { raw: bool, object: Slot, key: Slot, src: Slot },
    /// `index` is the key less one.
    GetItem { dst: Slot, object: Slot, index: u32 },
    SetItem { object: Slot, src: Slot, index: u32 },
    NewTable { dst: Slot, items: u32, template: Option<Gc<Table>> },
    /// Stores `count` slots under the keys from `index + 1` on.
    SetList { object: Slot, first: Slot, count: u16, index: u32 },

    Add { dst: Slot, a: Slot, b: Slot },
    Subtract { dst: Slot, a: Slot, b: Slot },
    Multiply { dst: Slot, a: Slot, b: Slot },
    Divide { dst: Slot, a: Slot, b: Slot },
    Modulo { dst: Slot, a: Slot, b: Slot },
    Power { dst: Slot, a: Slot, b: Slot },
    /// With `swapped`, the constant is the left operand.
    AddConst { swapped: bool, dst: Slot, a: Slot, k: f64 },
    MultiplyConst { swapped: bool, dst: Slot, a: Slot, k: f64 },
    SubtractConst { dst: Slot, a: Slot, k: f64 },
    DivideConst { dst: Slot, a: Slot, k: f64 },
    ModuloConst { dst: Slot, a: Slot, k: f64 },
    PowerConst { dst: Slot, a: Slot, k: f64 },
    SubtractFromConst { dst: Slot, a: Slot, k: f64 },
    DivideIntoConst { dst: Slot, a: Slot, k: f64 },
    Negate { dst: Slot, src: Slot },
    Not { dst: Slot, src: Slot },
    Length { dst: Slot, src: Slot },
    /// Joins `count` slots, and may overwrite them.
    Concat { dst: Slot, first: Slot, count: u16 },
    ConcatPair { dst: Slot, a: Slot, b: Slot },

    Jump { offset: i32 },
    JumpIf { when: bool, src: Slot, offset: i32 },
    JumpEqual { when: bool, a: Slot, b: Slot, offset: i32 },
    /// The constant is no number.
    JumpSame { when: bool, a: Slot, offset: i32, value: Value },
    JumpLess { when: bool, a: Slot, b: Slot, offset: i32 },
    JumpLessEqual { when: bool, a: Slot, b: Slot, offset: i32 },
    JumpEqualConst { when: bool, a: Slot, offset: i32, k: f64 },
    JumpLessConst { when: bool, a: Slot, offset: i32, k: f64 },
    JumpLessEqualConst { when: bool, a: Slot, offset: i32, k: f64 },
    JumpGreaterConst { when: bool, a: Slot, offset: i32, k: f64 },
    JumpGreaterEqualConst { when: bool, a: Slot, offset: i32, k: f64 },

    Loop { offset: i32, heat: Cell<i32> },
    /// The slots from `state` are the counter, the limit, the step and the variable.
    ForPrepare { state: Slot, offset: i32 },
    ForLoop { state: Slot, offset: i32, heat: Cell<i32> },
    /// The slots from `state` are the iterator, its subject, the control value, the position that `next` has
    /// reached or 0, and the variables.
    IteratorCall { state: Slot, results: u16 },
    IteratorLoop { state: Slot, offset: i32, heat: Cell<i32> },

    /// The arguments follow the function, and the results replace it.
    Call { function: Slot, arguments: u16, results: u16 },
    /// Followed by a `Return` of the results, for when the function is native.
    TailCall { function: Slot, arguments: u16 },
    Return { first: Slot, count: u16 },
    ReturnOne { src: Slot },
    Varargs { skip: u8, dst: Slot, count: u16 },
    VarargTable { skip: u8, dst: Slot },

    Primitive { kind: Primitive, dst: Slot, a: Slot, b: Slot },
}

const _: () = assert!(size_of::<Op>() == 16);

/// An operation that only hand-written code needs. The argument registers of a type are a table, called a file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Primitive {
    /// `dst = a op b`, on 32 bits.
    Integer(Arithmetic),
    /// `dst = tostring(a)`, for a number or a string.
    ToString,
    /// `dst = rawget(a, b)`.
    RawGet,
    /// `dst = rawequal(a, b)`.
    RawEqual,
    /// Stores `b` in the first gap of the table `a`.
    Push,
    /// `dst` = whether `a` has the type.
    HasType(Type),
    /// `dst = type(a)`.
    TypeName,
    /// Fails unless `a`, the global named `b`, has the type.
    ExpectType(Type),
    /// `dst` = the running function's environment.
    Environment,
    /// `dst = a`, which must be a valid count of values.
    Count,
    /// Puts nil in the slots from `a` to `b`.
    Clear,
    /// Moves the file `a` up by `b` places.
    Shift,
    /// Copies `b` values of the file `a` to `dst` and on, as open values.
    Spread,
    /// Copies the open values from `b` on to the file `a`, and their count to `dst`.
    Gather,
    /// Fails to read the key `b` of `a`.
    FailLookup,
    /// Fails to assign to the key `b` of `a`.
    FailAssign,
}
