//! The classes into which each language's text is sorted for colouring.

/// What a stretch of assembly is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Highlight {
    /// A keyword or a directive.
    Keyword,
    /// A mnemonic.
    Instruction,
    /// A register, an upvalue or a slot.
    Register,
    /// The name of a label, where it is placed or used.
    Label,
    /// The identifier of a function.
    Function,
    /// A part of the path to a global.
    Global,
    /// A string, with its quotes.
    String,
    /// A number, a boolean or nil.
    Literal,
    /// The name of an attribute, a type or a kind of constant.
    Annotation,
    /// A comment.
    Comment,
}
