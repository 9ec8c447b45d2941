//! What is known at one point of the code: about each slot, and about the objects that slots refer to.

use std::cell::{Cell, OnceCell};
use std::rc::Rc;

use cranelift_codegen::ir::Block;
use lasm_reggie::internals::{Gc, Proto, Str, Table, Value};

use crate::feedback::Kinds;
use crate::ir::{Address, Reg};
use crate::unit::Site;

/// A Lua value, in whichever forms it is at hand.
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) struct Val {
    /// Values with the same id are the same. Zero marks a slot that does not matter.
    pub(super) id: u32,
    /// What it can be.
    pub(super) kinds: Kinds,
    pub(super) constant: Option<Value>,
    pub(super) boxed: Option<Reg>,
    pub(super) float: Option<Reg>,
    pub(super) integer: Option<Integer>,
    /// The address of an object, whose kind is known.
    pub(super) pointer: Option<Reg>,
    /// Where it can be loaded from, for as long as the current op stores nothing.
    pub(super) home: Option<Address>,
}

/// A whole number that a float holds exactly, and that is not minus zero.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Integer {
    pub(super) reg: Reg,
    /// How many bits it takes at most, with its sign.
    pub(super) bits: u32,
}

impl Val {
    /// Whether using it needs no load.
    pub(super) fn is_at_hand(&self) -> bool {
        self.constant.is_some()
            || self.boxed.is_some()
            || self.float.is_some()
            || self.integer.is_some()
            || self.pointer.is_some()
    }

    pub(super) fn constant_number(&self) -> Option<f64> {
        self.constant?.as_number()
    }

    pub(super) fn constant_integer(&self) -> Option<i64> {
        self.constant.filter(|&constant| Kinds::of(constant) == Kinds::INTEGER)?.as_integer().map(i64::from)
    }

    /// How many bits it takes, if it is at hand as an integer.
    pub(super) fn integer_bits(&self) -> Option<u32> {
        let of_constant = |integer: i64| 65 - (integer ^ integer >> 63).leading_zeros();
        self.constant_integer().map(of_constant).or(self.integer.map(|integer| integer.bits))
    }
}

#[derive(Clone, Copy, Default)]
pub(super) struct Held {
    pub(super) value: Val,
    /// Whether the slot's memory lacks the value.
    pub(super) is_dirty: bool,
}

/// Something about the object with a certain id, which holds until a store or a call may have changed it.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Fact {
    Array {
        items: Reg,
        size: Reg,
        known_size: usize,
    },
    /// The hash part, and a position that it is known to reach.
    Nodes {
        nodes: Reg,
        reach: u32,
    },
    Key {
        key: Gc<Str>,
        position: u32,
    },
    /// The field's own value, which is not nil.
    Field {
        key: Gc<Str>,
        value: Val,
    },
    Metatable(Option<Gc<Table>>),
    Unwatched,
    /// The object was made after the last checkpoint, so that changing it can be undone by forgetting it.
    Fresh,
    Proto(Gc<Proto>),
    Environment(Gc<Table>),
    /// An upvalue of a closure, or the content of a cell.
    Upvalue {
        index: usize,
        cell: Val,
    },
    Content(Val),
}

/// Values beyond those that an op names.
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) enum Open {
    #[default]
    None,
    /// They are the slots from the first place to the second.
    Known(usize, usize),
    /// They are in memory, up to the stack's top.
    Counted,
}

#[derive(Clone, Default)]
pub(super) struct State {
    /// The function, the unit's frame, and the frames of inlined functions, laid out as on the stack.
    pub(super) slots: Vec<Held>,
    pub(super) facts: Vec<(u32, Fact)>,
    pub(super) open: Open,
    /// Where a failed guard can go back to, unless something has happened that must not happen twice.
    pub(super) checkpoint: Option<Rc<Checkpoint>>,
    /// Whether the code here seldom runs.
    pub(super) is_cold: bool,
}

/// Tells the inlined copies of functions apart: a hash of the calls that lead to one.
pub(super) type Path = u64;

/// A point from which the interpreter can take over.
pub(super) struct Checkpoint {
    /// The slots that must be stored first.
    pub(super) dirty: Vec<(usize, Val)>,
    pub(super) site: Cell<Option<Site>>,
    /// The inlined call that makes it useless, because it lies inside.
    pub(super) inside: Option<Path>,
    /// How many ops had been translated when it was taken.
    pub(super) age: usize,
    pub(super) block: OnceCell<Block>,
}

impl Checkpoint {
    pub(super) fn is_inside(&self, call: Path) -> bool {
        self.inside == Some(call)
    }
}

/// The form in which a value passes from one block to another.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Shape {
    Integer,
    Float,
    Object(Kinds),
    Boxed,
}

impl Shape {
    pub(super) fn of(value: Val) -> Self {
        match value.kinds {
            _ if value.integer_bits().is_some() => Self::Integer,
            kinds if kinds.is(Kinds::NUMBER) => Self::Float,
            kinds if kinds.tag().is_some() => Self::Object(kinds),
            _ => Self::Boxed,
        }
    }

    pub(super) fn join(self, other: Self) -> Self {
        match (self, other) {
            _ if self == other => self,
            (Self::Integer | Self::Float, Self::Integer | Self::Float) => Self::Float,
            _ => Self::Boxed,
        }
    }
}
