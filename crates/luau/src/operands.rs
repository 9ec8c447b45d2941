//! The vocabulary of the instruction table: where an operand is stored, and what it means.

use std::ops::RangeInclusive;

/// A run of bits in an instruction's first word or in its AUX word.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Field {
    shift: u8,
    width: u8,
    signed: bool,
    name: &'static str,
}

impl Field {
    /// The second byte.
    pub const A: Self = Self::unsigned("A", 8, 8);
    /// The third byte.
    pub const B: Self = Self::unsigned("B", 16, 8);
    /// The fourth byte.
    pub const C: Self = Self::unsigned("C", 24, 8);
    /// The upper half, signed.
    pub const D: Self = Self { signed: true, ..Self::unsigned("D", 16, 16) };
    /// The upper three bytes, signed.
    pub const E: Self = Self { signed: true, ..Self::unsigned("E", 8, 24) };
    /// The whole AUX word.
    pub const AUX: Self = Self::unsigned("AUX", 32, 32);
    pub(crate) const AUX_BYTE0: Self = Self::unsigned("AUX bits 0-7", 32, 8);
    pub(crate) const AUX_BYTE1: Self = Self::unsigned("AUX bits 8-15", 40, 8);
    pub(crate) const AUX_LOW16: Self = Self::unsigned("AUX bits 0-15", 32, 16);
    pub(crate) const AUX_LOW24: Self = Self::unsigned("AUX bits 0-23", 32, 24);
    pub(crate) const AUX_BIT0: Self = Self::unsigned("AUX bit 0", 32, 1);
    pub(crate) const AUX_BIT31: Self = Self::unsigned("AUX bit 31", 63, 1);

    const fn unsigned(name: &'static str, shift: u8, width: u8) -> Self {
        Self { shift, width, signed: false, name }
    }

    /// What Luau's documentation calls these bits.
    pub fn name(self) -> &'static str {
        self.name
    }

    /// The values that fit.
    #[inline]
    pub fn range(self) -> RangeInclusive<i64> {
        let low = if self.signed { -(1 << (self.width - 1)) } else { 0 };
        low..=low + (1 << self.width) - 1
    }

    /// The bits covered, with the first word in the low half and the AUX word in the high half.
    #[inline]
    pub const fn mask(self) -> u64 {
        ((1 << self.width) - 1) << self.shift
    }

    #[inline]
    pub(crate) fn extract(self, bits: u64) -> i64 {
        let at_top = bits << (64 - self.shift - self.width);
        if self.signed { at_top as i64 >> (64 - self.width) } else { (at_top >> (64 - self.width)) as i64 }
    }

    #[inline]
    pub(crate) fn insert(self, bits: u64, value: i64) -> u64 {
        bits & !self.mask() | (value as u64) << self.shift & self.mask()
    }
}

/// One operand of an instruction.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Operand {
    /// Its name in the instruction's description.
    pub name: &'static str,
    /// Where it is stored.
    pub field: Field,
    /// What it means.
    pub kind: OperandKind,
    /// What the field holds if LASM leaves the operand out; `None` if it is required. Labels and slots that the
    /// assembler works out have 0 here.
    pub default: Option<u8>,
}

/// What an operand means.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum OperandKind {
    /// A register.
    Register(Access),
    /// An upvalue.
    Upvalue,
    /// A slot of the function's constants.
    Constant(ConstantKind),
    /// A slot of the function's children.
    Child,
    /// A jump, in words from the word after the instruction's first.
    Label,
    /// The distance to the `CALL` that a fast call stands in for. LASM names the place after that `CALL`.
    AfterCall,
    /// A number, stored as it is.
    Number,
    /// A count, stored plus one; 0 means up to the top of the stack.
    Count,
    /// A table index, stored less one.
    TableIndex,
    /// A number of hash slots, stored as 0 or as one more than its logarithm.
    HashSize,
    /// True or false.
    Boolean,
    /// A bit that LASM sets with this word.
    Flag(&'static str),
    /// 0 to capture a value, 1 a reference, 2 an upvalue.
    CaptureKind,
    /// A register, or an upvalue if the capture kind says so.
    Captured,
    /// The id of a builtin function.
    Builtin,
    /// 0 for `pcall`, 1 for `xpcall`.
    Protector,
    /// How many arguments of the coming `CALL` are not part of an open list.
    FixedArguments,
    /// A slot of the function's feedback table; all ones means sealed.
    Feedback,
}

/// What an instruction does with a register operand.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Access {
    /// Reads it.
    Read,
    /// Writes it.
    Write,
    /// Takes it as one end of a run of registers, by a rule of its own.
    Run,
}

/// Which constants an operand takes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ConstantKind {
    /// Any.
    Any,
    /// A number.
    Number,
    /// A string.
    String,
    /// Nil, a boolean, a number or a string.
    Comparable,
    /// An import path.
    Import,
    /// A table template.
    Table,
    /// A function.
    Closure,
}

impl ConstantKind {
    /// The kind in words, to follow "needs".
    pub fn describe(self) -> &'static str {
        match self {
            Self::Any => "a constant",
            Self::Number => "a number",
            Self::String => "a string",
            Self::Comparable => "nil, a boolean, a number or a string",
            Self::Import => "an import",
            Self::Table => "a table",
            Self::Closure => "a function",
        }
    }
}

/// Bits of an instruction that follow from its constant operand.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Derived {
    /// C is the [`predicted_slot`](crate::predicted_slot) of the key.
    PredictedSlot,
    /// AUX is a copy of the import.
    ImportWord,
}

impl Derived {
    /// Where the bits are.
    pub const fn field(self) -> Field {
        match self {
            Self::PredictedSlot => Field::C,
            Self::ImportWord => Field::AUX,
        }
    }
}
