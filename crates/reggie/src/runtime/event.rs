//! The keys of metatables.

use super::Arithmetic;

/// A key that the machine looks for in metatables.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Event {
    Add,
    Subtract,
    Multiply,
    Divide,
    Modulo,
    Power,
    Negate,
    Index,
    NewIndex,
    Call,
    Concat,
    Length,
    Equal,
    Less,
    LessEqual,
    Finalize,
    Mode,
    Metatable,
}

impl Event {
    pub fn of_arithmetic(operator: Arithmetic) -> Self {
        [Self::Add, Self::Subtract, Self::Multiply, Self::Divide, Self::Modulo, Self::Power][operator as usize]
    }
}

pub(super) const EVENT_NAMES: [&str; Event::Metatable as usize + 1] = [
    "__add",
    "__sub",
    "__mul",
    "__div",
    "__mod",
    "__pow",
    "__unm",
    "__index",
    "__newindex",
    "__call",
    "__concat",
    "__len",
    "__eq",
    "__lt",
    "__le",
    "__gc",
    "__mode",
    "__metatable",
];
