//! Type feedback: what the interpreter was seen to do at each op.

use std::ops::{BitAnd, BitOr, BitOrAssign};

use lasm_reggie::internals::{Closure, Gc, Native, Object, Op, Proto, Slot, Str, Table, Upvalue, Value};

macro_rules! flag_set {
    ($(#[$doc:meta])* $set:ident { $($(#[$flag_doc:meta])* $flag:ident = $bits:expr,)* }) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
        pub(crate) struct $set(u16);

        impl $set {
            $($(#[$flag_doc])* pub(crate) const $flag: Self = Self($bits);)*

            /// Whether nothing but `other` is in the set, which also holds if it is empty.
            pub(crate) fn within(self, other: Self) -> bool {
                self.0 & !other.0 == 0
            }

            pub(crate) fn meets(self, other: Self) -> bool {
                self.0 & other.0 != 0
            }
        }

        impl BitOr for $set {
            type Output = Self;

            fn bitor(self, other: Self) -> Self {
                Self(self.0 | other.0)
            }
        }

        impl BitOrAssign for $set {
            fn bitor_assign(&mut self, other: Self) {
                self.0 |= other.0;
            }
        }
    };
}

flag_set! {
    /// A set of kinds of value.
    Kinds {
        NONE = 0,
        NIL = 1,
        FALSE = 2,
        TRUE = 4,
        /// An integer of 32 bits, and not minus zero.
        INTEGER = 8,
        NAN = 32,
        NUMBER = 8 | 16 | 32,
        STRING = 64,
        TABLE = 128,
        CLOSURE = 256,
        NATIVE = 512,
        CELL = 1024,
        /// A userdata or a thread.
        OPAQUE = 2048,
        FALSY = 1 | 2,
        ANY = 4095,
    }
}

impl BitAnd for Kinds {
    type Output = Self;

    fn bitand(self, other: Self) -> Self {
        Self(self.0 & other.0)
    }
}

impl Kinds {
    const FRACTION: Self = Self(16);

    pub(crate) fn of(value: Value) -> Self {
        match value {
            Value::NIL => Self::NIL,
            Value::FALSE => Self::FALSE,
            Value::TRUE => Self::TRUE,
            _ if value.as_exact_integer().is_some() => Self::INTEGER,
            _ if value.is_number() && value.float().is_nan() => Self::NAN,
            _ if value.is_number() => Self::FRACTION,
            _ if value.is::<Str>() => Self::STRING,
            _ if value.is::<Table>() => Self::TABLE,
            _ if value.is::<Closure>() => Self::CLOSURE,
            _ if value.is::<Native>() => Self::NATIVE,
            _ if value.is::<Upvalue>() => Self::CELL,
            _ => Self::OPAQUE,
        }
    }

    pub(crate) fn without(self, other: Self) -> Self {
        Self(self.0 & !other.0)
    }

    /// Whether something is in the set, and nothing but `other`.
    pub(crate) fn is(self, other: Self) -> bool {
        self != Self::NONE && self.within(other)
    }

    /// The tag of the one kind of object that the set is, if it is one.
    pub(crate) fn tag(self) -> Option<u64> {
        match self {
            Self::STRING => Some(Str::TAG),
            Self::TABLE => Some(Table::TAG),
            Self::CLOSURE => Some(Closure::TAG),
            Self::NATIVE => Some(Native::TAG),
            Self::CELL => Some(Upvalue::TAG),
            _ => None,
        }
    }
}

flag_set! {
    /// The ways that an op has gone.
    Paths {
        /// The key was in the array part.
        ARRAY = 1,
        /// The key had a node of its own.
        NODE = 2,
        /// The table had no place for the key, and no metatable had a say.
        ABSENT = 4,
        /// The answer came through tables in `__index`.
        INHERITED = 8,
        /// The table had a metatable.
        METATABLE = 16,
        /// The table's filter could not tell that the key was absent.
        UNFILTERED = 32,
        /// It took a metamethod, a coercion or a change hook, or it failed.
        GENERAL = 64,
        /// A builtin's arguments were not its usual ones.
        UNUSUAL = 128,
        /// A store went to a table without a metatable.
        BARE = 256,
    }
}

/// Whether something has always been the same.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Sameness<T> {
    #[default]
    Unseen,
    Always(T),
    Varies,
}

impl<T: Copy + PartialEq> Sameness<T> {
    pub(crate) fn note(&mut self, item: T) {
        *self = if matches!(*self, Self::Unseen) || *self == Self::Always(item) {
            Self::Always(item)
        } else {
            Self::Varies
        };
    }

    pub(crate) fn always(self) -> Option<T> {
        if let Self::Always(item) = self { Some(item) } else { None }
    }

    pub(crate) fn keep_if(&mut self, keep: impl FnOnce(T) -> bool) {
        if self.always().is_some_and(|item| !keep(item)) {
            *self = Self::Varies;
        }
    }
}

/// How many metatables one op tells apart.
pub(crate) const MAX_METATABLES: usize = 4;

/// What one op was seen to do.
#[derive(Clone, Default, PartialEq)]
pub(crate) struct Seen {
    pub(crate) count: u32,
    /// The kinds in the slots that it reads.
    pub(crate) inputs: Vec<(Slot, Kinds)>,
    /// The kinds that it computed, or that a store replaced.
    pub(crate) result: Kinds,
    pub(crate) paths: Paths,
    /// The function that it called, or the environment that it used.
    pub(crate) target: Sameness<Value>,
    pub(crate) proto: Sameness<Gc<Proto>>,
    /// The metatables that decided it; with too many, one more than the limit.
    pub(crate) metatables: Vec<Gc<Table>>,
    /// Where the key's node was.
    pub(crate) position: Sameness<u32>,
    /// How many open values it produced.
    pub(crate) values: Sameness<usize>,
    /// At the start of the function and at the head of a loop, what every slot held.
    pub(crate) slots: Vec<(Kinds, Sameness<Value>)>,
}

impl Seen {
    pub(crate) fn kinds(&self, slot: Slot) -> Kinds {
        self.inputs.iter().find(|&&(input, _)| input == slot).map_or(Kinds::NONE, |&(_, kinds)| kinds)
    }
}

/// What one function was seen to do.
pub(crate) struct Profile {
    pub(crate) ops: Vec<Option<Box<Seen>>>,
    pub(crate) closure: Sameness<Value>,
    /// For each op, whether a loop can start there.
    pub(crate) loop_heads: Vec<bool>,
    /// The index of the op that was seen last.
    pub(crate) last: usize,
}

impl Profile {
    pub(crate) fn new(proto: &Proto) -> Self {
        use Op::{ForLoop, IteratorCall};
        let mut loop_heads: Vec<_> =
            proto.code.iter().map(|op| matches!(op, ForLoop { .. } | IteratorCall { .. })).collect();
        for (index, op) in proto.code.iter().enumerate().filter(|(_, op)| op.heat().is_some()) {
            op.target(index).into_iter().for_each(|target| loop_heads[target] = true);
        }
        Self { ops: vec![None; proto.code.len()], closure: Sameness::Unseen, loop_heads, last: usize::MAX }
    }

    /// How often the op at `index` was seen.
    pub(crate) fn count(&self, index: usize) -> u32 {
        self.ops[index].as_ref().map_or(0, |seen| seen.count)
    }

    /// How many different ops were seen.
    pub(crate) fn size(&self) -> usize {
        self.ops.iter().flatten().count()
    }
}
