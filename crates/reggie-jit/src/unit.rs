//! A piece of compiled code, and the records that it uses to hand its frames back to the interpreter.

use std::cell::Cell;
use std::fmt;
use std::rc::Rc;

use lasm_reggie::internals::{Gc, Op, Proto, Value, chunk_id};

use crate::backend::Code;
use crate::feedback::{Kinds, Profile};

/// How many parameters travel in registers.
const MAX_TYPED_PARAMETERS: usize = 4;

/// A field of a table; or with a nil key, the metatable of a table, the content of a cell, or a closure's environment.
pub(crate) type Subject = (Value, Value);

/// A place where compiled code can be entered.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Spot {
    pub(crate) proto: Gc<Proto>,
    /// The index of a loop's backward jump; without one, it is the function's start.
    pub(crate) jump: Option<usize>,
}

impl Spot {
    pub(crate) fn heat(&self) -> &Cell<i32> {
        self.jump.and_then(|index| self.proto.code[index].heat()).unwrap_or(&self.proto.heat)
    }

    /// The ops that code for the spot covers. It starts at the first.
    pub(crate) fn region(&self) -> std::ops::Range<usize> {
        match self.jump {
            Some(index) => self.proto.code[index].target(index).map_or(index, |target| target.min(index))..index + 1,
            None => 0..self.proto.code.len(),
        }
    }
}

impl fmt::Display for Spot {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let chunk = chunk_id(self.proto.source.bytes());
        let chunk = String::from_utf8_lossy(&chunk).replace(char::is_control, "?");
        match self.jump {
            Some(_) => {
                let first = self.proto.lines[self.region()].iter().copied().filter(|&line| line != 0).min();
                write!(f, "loop at {chunk}:{}", first.unwrap_or(0))
            }
            None if self.proto.first_line == 0 => write!(f, "main chunk of {chunk}"),
            None => write!(f, "function at {chunk}:{}", self.proto.first_line),
        }
    }
}

pub(crate) struct Unit {
    pub(crate) code: Code,
    pub(crate) health: Rc<Health>,
    pub(crate) references: References,
}

/// What a unit's code has built in. It is discarded if an object or a function dies, or an assumption fails.
#[derive(Default)]
pub(crate) struct References {
    #[expect(clippy::vec_box, reason = "the code holds their addresses")]
    pub(crate) sites: Vec<Box<Site>>,
    pub(crate) objects: Vec<Value>,
    pub(crate) protos: Vec<Gc<Proto>>,
    pub(crate) assumptions: Vec<Subject>,
    /// The units whose typed code it calls.
    pub(crate) callees: Vec<Rc<Health>>,
}

/// What a unit takes for granted when it is entered.
#[derive(Default)]
pub(crate) struct Signature {
    /// The only closure that it is for.
    pub(crate) closure: Option<Value>,
    /// The parameters that it takes in registers: the index of each, and its one type.
    pub(crate) parameters: Vec<(usize, Kinds)>,
}

impl Signature {
    /// What callers of the function have always passed.
    pub(crate) fn of(proto: &Proto, profile: &Profile) -> Self {
        let slots = profile.ops[0].as_ref().map_or(&[][..], |seen| &seen.slots).iter().take(proto.parameters.into());
        let typed = slots.enumerate().filter_map(|(index, &(kinds, _))| match kinds {
            _ if kinds.is(Kinds::NUMBER.without(Kinds::NAN)) => Some((index, Kinds::NUMBER)),
            _ => kinds.tag().map(|_| (index, kinds)),
        });
        let parameters = if proto.vararg { Vec::new() } else { typed.take(MAX_TYPED_PARAMETERS).collect() };
        Self { closure: profile.closure.always(), parameters }
    }
}

/// How to call a unit, and how well its guesses are holding up.
pub(crate) struct Health {
    pub(crate) spot: Spot,
    pub(crate) signature: Signature,
    /// The address of its typed code, for as long as that may be called, and otherwise zero.
    pub(crate) typed_code: Cell<usize>,
    pub(crate) failures: Cell<u32>,
    /// The number of failures at which compiling again pays.
    pub(crate) tolerance: Cell<u32>,
    /// Where the interpreter took over after the last failure.
    pub(crate) last_line: Cell<u32>,
}

impl Health {
    pub(crate) fn is_spent(&self) -> bool {
        self.failures.get() >= self.tolerance.get()
    }
}

/// A point in compiled code at which the interpreter's frames must be made exact.
pub(crate) struct Site {
    /// The `pc` of the unit's own frame.
    pub(crate) pc: *const Op,
    /// The frames of functions that have been inlined, outermost first.
    pub(crate) inlined: Vec<InlinedFrame>,
    /// The end of open values, in slots from the base, unless there are none or the stack has it already.
    pub(crate) top: Option<usize>,
    /// Whether there are open values, which a collection would lose.
    pub(crate) is_open: bool,
    /// What to blame, if leaving here means that a guess was wrong.
    pub(crate) health: Option<Rc<Health>>,
}

#[derive(Clone, Copy)]
pub(crate) struct InlinedFrame {
    /// In slots from the base of the unit's own frame.
    pub(crate) base: usize,
    pub(crate) pc: *const Op,
    pub(crate) results: u16,
    pub(crate) shift: u32,
}
