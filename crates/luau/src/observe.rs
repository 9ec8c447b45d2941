//! Watching the reader at work. Sizes, offsets and the annotated dump all come from the one reader this way.

use crate::constant::Import;
use crate::string::StringRef;

/// What a chunk spends a byte on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Section {
    /// Versions, counts of functions, their frames and flags, and their lists of children.
    Headers,
    /// The string table.
    Strings,
    /// Instructions.
    Code,
    /// Constants.
    Constants,
    /// Type information and the names of userdata types.
    Types,
    /// The names of functions, and the lines on which they are defined.
    Names,
    /// The line of each instruction.
    Lines,
    /// The names and scopes of locals and upvalues.
    Debug,
    /// Feedback slots and costs.
    Feedback,
    /// Bytes that the VM skips.
    Ignored,
}

impl Section {
    /// Every section.
    pub const ALL: &[Self] = &[
        Self::Headers,
        Self::Strings,
        Self::Code,
        Self::Constants,
        Self::Types,
        Self::Names,
        Self::Lines,
        Self::Debug,
        Self::Feedback,
        Self::Ignored,
    ];

    /// Its name, in one lower-case word.
    pub fn name(self) -> &'static str {
        match self {
            Self::Headers => "headers",
            Self::Strings => "strings",
            Self::Code => "code",
            Self::Constants => "constants",
            Self::Types => "types",
            Self::Names => "names",
            Self::Lines => "lines",
            Self::Debug => "debug",
            Self::Feedback => "feedback",
            Self::Ignored => "ignored",
        }
    }
}

/// What a field holds.
#[derive(Clone, Copy)]
pub(crate) enum Value<'a> {
    Number(u64),
    /// The length of the list that follows.
    Count(u64),
    Signed(i64),
    Float(f64),
    /// The first byte of a constant.
    Tag(u8),
    String(StringRef),
    Import(Import),
    /// An entry of the string table.
    Text(&'a [u8]),
    Code(&'a [u8]),
    Opaque,
}

impl Value<'_> {
    pub(crate) fn float32(bytes: [u8; 4]) -> Self {
        Self::Float(f32::from_le_bytes(bytes).into())
    }

    pub(crate) fn float64(bytes: [u8; 8]) -> Self {
        Self::Float(f64::from_le_bytes(bytes))
    }
}

/// Is told of each field as it is read. `()` ignores all, at no cost.
pub(crate) trait Observer<'a> {
    /// The coming fields belong to this function, or to none.
    fn function(&mut self, _index: Option<usize>) {}

    /// The coming fields belong to this section.
    fn section(&mut self, _section: Section) {}

    /// A field has been read. It starts where the last one ended, and may be empty.
    fn field(&mut self, _end: usize, _what: &'static str, _value: Value<'a>) {}
}

impl Observer<'_> for () {}
