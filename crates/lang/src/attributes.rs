//! The attribute table: names, where each may stand, and how it is written.

use std::ops::RangeInclusive;

use lasm_luau::Proto;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Attr {
    Allow,
    Anonymous,
    AuxLine,
    Children,
    Cost,
    Debug,
    EndLocal,
    EndType,
    Feedback,
    /// One of a function's flags.
    Flag(u8),
    Flags,
    Flip,
    Include,
    Line,
    LineBlocks,
    Lines,
    Local,
    Main,
    Name,
    RawTypes,
    Spelling,
    Stack,
    Tail,
    Type,
    TypesVersion,
    UpvalueCount,
    UpvalueNames,
    UpvalueTypes,
    Userdata,
    Verbatim,
    Version,
}

/// What an attribute stands before.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Place {
    Chunk,
    Function,
    Macro,
    Statement,
}

impl Place {
    pub(crate) fn describe(self) -> &'static str {
        match self {
            Self::Chunk => "at the top level, after `@!`",
            Self::Function => "before a function",
            Self::Macro => "before a macro",
            Self::Statement => "before a statement",
        }
    }
}

pub(crate) struct Row {
    pub(crate) name: &'static str,
    pub(crate) attr: Attr,
    pub(crate) places: &'static [Place],
    pub(crate) arguments: RangeInclusive<usize>,
    /// How its arguments are written.
    pub(crate) usage: &'static str,
    pub(crate) description: &'static str,
}

const MANY: usize = usize::MAX;
const CHUNK: &[Place] = &[Place::Chunk];
const FUNCTION: &[Place] = &[Place::Function];
const STATEMENT: &[Place] = &[Place::Statement];
const CHUNK_OR_FUNCTION: &[Place] = &[Place::Chunk, Place::Function];

/// The most frequent come first.
#[rustfmt::skip]
pub(crate) static ATTRIBUTES: &[Row] = &[
    row("line", Attr::Line, &[Place::Statement, Place::Function], 1..=1, "(number)",
        "Sets the line of the instructions that follow, or the line on which a function is defined."),
    row("local", Attr::Local, STATEMENT, 1..=4, "(register[, name[, start, end]])",
        "Names a register for debuggers, from here on or between two labels."),
    row("end_local", Attr::EndLocal, STATEMENT, 1..=MANY, "(register, …)",
        "Ends the names of these registers."),
    row("type", Attr::Type, STATEMENT, 2..=4, "(register, type[, start, end])",
        "States the type of a register for the native code generator, from here on or between two labels."),
    row("end_type", Attr::EndType, STATEMENT, 1..=MANY, "(register, …)",
        "Ends the stated types of these registers."),
    row("anonymous", Attr::Anonymous, FUNCTION, 0..=0, "",
        "Leaves the function without a debug name."),
    row("name", Attr::Name, FUNCTION, 1..=1, "(string)",
        "Sets the function's debug name."),
    row("stack", Attr::Stack, FUNCTION, 1..=1, "(size)",
        "Gives the function at least this many registers."),
    row("upvalue_names", Attr::UpvalueNames, FUNCTION, 0..=MANY, "(name, …)",
        "Names the function's upvalues for debuggers."),
    row("upvalue_types", Attr::UpvalueTypes, FUNCTION, 0..=MANY, "(type, …)",
        "States the types of the function's upvalues."),
    row("upvalue_count", Attr::UpvalueCount, FUNCTION, 1..=1, "(count)",
        "Gives the function at least this many upvalues."),
    row("native_module", Attr::Flag(Proto::NATIVE_MODULE), FUNCTION, 0..=0, "",
        "Asks for native code for the whole module."),
    row("cold", Attr::Flag(Proto::COLD), FUNCTION, 0..=0, "",
        "Says that native code would not pay for this function."),
    row("native", Attr::Flag(Proto::NATIVE), FUNCTION, 0..=0, "",
        "Asks for native code for this function."),
    row("inlinable", Attr::Flag(Proto::INLINABLE), FUNCTION, 0..=0, "",
        "Says that the function may be inlined."),
    row("exports", Attr::Flag(Proto::EXPORTS), FUNCTION, 0..=0, "",
        "Says that the module has exports."),
    row("cost", Attr::Cost, FUNCTION, 1..=1, "(number)",
        "Sets the cost of inlining the function."),
    row("children", Attr::Children, FUNCTION, 0..=MANY, "(function, …)",
        "Lists the function's children, in the order of their slots."),
    row("main", Attr::Main, CHUNK_OR_FUNCTION, 0..=1, "",
        "Chooses the function that the chunk starts with."),
    row("lines", Attr::Lines, CHUNK_OR_FUNCTION, 1..=1, "(boolean)",
        "Says whether line information is written."),
    row("allow", Attr::Allow, &[Place::Statement, Place::Function, Place::Macro, Place::Chunk], 1..=MANY, "(code, …)",
        "Silences the warnings with these codes."),
    row("version", Attr::Version, CHUNK, 1..=1, "(number)",
        "Sets the bytecode version."),
    row("types_version", Attr::TypesVersion, CHUNK, 1..=1, "(number)",
        "Sets the version of the type information."),
    row("userdata", Attr::Userdata, CHUNK, 1..=2, "(name[, index])",
        "Declares a userdata type, for annotations to use."),
    row("include", Attr::Include, CHUNK, 1..=1, "(path)",
        "Brings in the declarations of another file, once. The path is relative to this file."),
    row("feedback", Attr::Feedback, FUNCTION, 0..=MANY, "(label, …)",
        "Lists the calls that have feedback slots, in the order of the slots."),
    row("debug", Attr::Debug, FUNCTION, 0..=0, "",
        "Writes debug information even if it names nothing."),
    row("verbatim", Attr::Verbatim, FUNCTION, 0..=0, "",
        "Leaves the function's sizes and prologue just as they are stated."),
    row("flags", Attr::Flags, FUNCTION, 1..=1, "(bits)",
        "Sets bits of the function's flags."),
    row("flip", Attr::Flip, STATEMENT, 1..=2, "(bits[, aux_bits])",
        "Inverts bits of the next instruction."),
    row("aux_line", Attr::AuxLine, STATEMENT, 1..=1, "(number)",
        "Gives the next instruction's AUX word a line of its own."),
    row("line_blocks", Attr::LineBlocks, FUNCTION, 1..=MANY, "(gap, base, …)",
        "States how the function's lines are packed."),
    row("raw_types", Attr::RawTypes, FUNCTION, 1..=1, "(bytes)",
        "Gives the function's type information as bytes."),
    row("spelling", Attr::Spelling, CHUNK_OR_FUNCTION, 2..=2, "(field, bytes)",
        "Stores one number of the chunk or function as these bytes."),
    row("tail", Attr::Tail, CHUNK_OR_FUNCTION, 1..=1, "(bytes)",
        "Appends bytes to the chunk or function."),
];

const fn row(
    name: &'static str,
    attr: Attr,
    places: &'static [Place],
    arguments: RangeInclusive<usize>,
    usage: &'static str,
    description: &'static str,
) -> Row {
    Row { name, attr, places, arguments, usage, description }
}

impl Attr {
    pub(crate) fn name(self) -> &'static str {
        ATTRIBUTES.iter().find(|row| row.attr == self).map_or("", |row| row.name)
    }
}
