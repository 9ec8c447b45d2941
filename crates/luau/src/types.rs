//! Type information: hints for the native code generator, which the interpreter ignores.

use std::ops::Range;

/// A type, as the byte that stands for it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Type(pub u8);

const NAMES: [(&str, u8); 14] = [
    ("nil", 0),
    ("boolean", 1),
    ("number", 2),
    ("string", 3),
    ("table", 4),
    ("function", Type::FUNCTION.0),
    ("thread", 6),
    ("userdata", Type::USERDATA.0),
    ("vector", 8),
    ("buffer", 9),
    ("integer", 10),
    ("class", 11),
    ("object", 12),
    ("any", Type::ANY.0),
];
const FIRST_USERDATA: u8 = 64;
const OPTIONAL: u8 = 128;

impl Type {
    /// Any value.
    pub const ANY: Self = Self(15);
    /// Userdata of any kind.
    pub const USERDATA: Self = Self(7);
    /// A function. It also opens a signature.
    pub const FUNCTION: Self = Self(5);
    /// How many userdata types a chunk can name.
    pub const MAX_USERDATA: u8 = 32;

    /// The types that Luau itself names.
    pub fn builtins() -> impl Iterator<Item = (&'static str, Self)> {
        NAMES.into_iter().map(|(name, byte)| (name, Self(byte)))
    }

    /// The userdata type with this index among the chunk's.
    pub fn userdata(index: u8) -> Option<Self> {
        (index < Self::MAX_USERDATA).then(|| Self(FIRST_USERDATA + index))
    }

    /// Luau's name for the type, without any `?`.
    pub fn builtin_name(self) -> Option<&'static str> {
        Self::builtins().find(|&(_, builtin)| builtin == self.with_optional(false)).map(|(name, _)| name)
    }

    /// The index among the chunk's userdata types, if it is one.
    pub fn userdata_index(self) -> Option<u8> {
        self.with_optional(false).0.checked_sub(FIRST_USERDATA).filter(|&index| index < Self::MAX_USERDATA)
    }

    /// Whether nil is allowed too.
    pub fn is_optional(self) -> bool {
        self.0 & OPTIONAL != 0
    }

    /// The same type, with or without nil.
    #[must_use]
    pub fn with_optional(self, optional: bool) -> Self {
        Self(if optional { self.0 | OPTIONAL } else { self.0 & !OPTIONAL })
    }
}

/// A function's type block.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Types {
    /// A block that follows the format.
    Known(TypeInfo),
    /// The bytes of one that does not.
    Malformed(Vec<u8>),
}

/// The types in a function. Types version 1 has only the signature.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct TypeInfo {
    /// The type of each parameter.
    pub signature: Option<Vec<Type>>,
    /// The type of each upvalue.
    pub upvalues: Vec<Type>,
    /// The types of registers.
    pub ranges: Vec<TypedRange>,
}

impl TypeInfo {
    /// What `types_version` can hold of this, or `None` if that is nothing. Userdata types lose their names below 3.
    pub fn for_version(mut self, types_version: u8) -> Option<Types> {
        if types_version < 2 {
            self.upvalues.clear();
            self.ranges.clear();
        }
        if types_version < 3 {
            self.for_each_type(|ty| {
                if ty.userdata_index().is_some() {
                    *ty = Type::USERDATA.with_optional(ty.is_optional());
                }
            });
        }
        (types_version > 0 && self != Self::default()).then_some(Types::Known(self))
    }

    /// Calls `visit` with each type, to look at or to change.
    pub fn for_each_type(&mut self, visit: impl FnMut(&mut Type)) {
        let ranges = self.ranges.iter_mut().map(|range| &mut range.ty);
        self.signature.iter_mut().flatten().chain(&mut self.upvalues).chain(ranges).for_each(visit);
    }
}

/// The type of a register over a stretch of code.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct TypedRange {
    /// The type.
    pub ty: Type,
    /// The register.
    pub register: u8,
    /// The first word.
    pub start: u32,
    /// The word after the last. A chunk stores the length, which wraps at 32 bits.
    pub end: u32,
}

impl TypedRange {
    /// Says that `register` has the type `ty` during these words of code.
    pub fn new(ty: Type, register: u8, words: Range<u32>) -> Self {
        Self { ty, register, start: words.start, end: words.end }
    }
}
