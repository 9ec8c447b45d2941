//! What expressions evaluate to.

use crate::syntax::{Run, Symbol};

/// A value while assembling. What does not fit here is in the expander's arrays, so values are cheap to copy.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Value {
    Nil,
    Boolean(bool),
    Number(f64),
    Integer(i64),
    String(Text),
    /// Four numbers.
    Vector(Run<Value>),
    DoubleVector(Run<Value>),
    /// Keys and values in turn.
    Table(Run<Value>),
    /// The names of the path.
    Import(Run<Value>),
    /// The name, the names of `fields` fields, then those of the methods.
    Class {
        names: Run<Value>,
        fields: u32,
    },
    /// `raw("…")`: a constant as its bytes.
    RawConstant(Symbol),
    /// `raw(n)`: what a field holds, unchecked.
    Raw(i64),
    Register(u8),
    Upvalue(u8),
    Label(Label),
    /// A function, by id.
    Function(u32),
    /// A `const`, by its index among the expander's.
    Const(u32),
    /// `_`.
    Blank,
    /// `...`.
    Ellipsis,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Text {
    pub(crate) symbol: Symbol,
    /// Its slot, if it was named as `S<n>`.
    pub(crate) pin: Option<u32>,
}

/// A label of the current function. Each expansion of a block makes its own.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Label(pub(crate) u32);

impl Value {
    pub(crate) fn string(symbol: Symbol) -> Self {
        Self::String(Text { symbol, pin: None })
    }

    /// The name of its type, as annotations write it.
    pub(crate) fn type_name(self) -> &'static str {
        match self {
            Self::Nil => "nil",
            Self::Boolean(_) => "boolean",
            Self::Number(_) => "number",
            Self::Integer(_) => "integer",
            Self::String(_) => "string",
            Self::Vector(_) | Self::DoubleVector(_) => "vector",
            Self::Table(_) => "table",
            Self::Import(_) => "import",
            Self::Class { .. } => "class",
            Self::RawConstant(_) | Self::Const(_) => "constant",
            Self::Register(_) => "register",
            Self::Upvalue(_) => "upvalue",
            Self::Label(_) => "label",
            Self::Function(_) => "function",
            Self::Raw(_) | Self::Blank | Self::Ellipsis => "any",
        }
    }

    /// Whether a function can hold it as a constant.
    pub(crate) fn is_constant(self) -> bool {
        !matches!(
            self,
            Self::Raw(_) | Self::Register(_) | Self::Upvalue(_) | Self::Label(_) | Self::Blank | Self::Ellipsis
        )
    }
}

/// A number as Luau's `tostring` writes it: the shortest digits that read back, in exponent form when far from 1.
pub(crate) fn number_to_text(number: f64) -> String {
    if !number.is_finite() {
        return number.to_string().to_lowercase();
    }
    let scientific = format!("{number:e}");
    match scientific.split_once('e').map(|(digits, exponent)| (digits, exponent.parse::<i32>())) {
        Some((digits, Ok(exponent))) if !(-6..=20).contains(&exponent) => format!("{digits}e{exponent:+03}"),
        _ => number.to_string(),
    }
}
