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
}

const MANY: usize = usize::MAX;
const CHUNK: &[Place] = &[Place::Chunk];
const FUNCTION: &[Place] = &[Place::Function];
const STATEMENT: &[Place] = &[Place::Statement];
const CHUNK_OR_FUNCTION: &[Place] = &[Place::Chunk, Place::Function];

/// The most frequent come first.
pub(crate) static ATTRIBUTES: &[Row] = &[
    row("line", Attr::Line, &[Place::Statement, Place::Function], 1..=1, "(number)"),
    row("local", Attr::Local, STATEMENT, 1..=4, "(register[, name[, start, end]])"),
    row("end_local", Attr::EndLocal, STATEMENT, 1..=MANY, "(register, …)"),
    row("type", Attr::Type, STATEMENT, 2..=4, "(register, type[, start, end])"),
    row("end_type", Attr::EndType, STATEMENT, 1..=MANY, "(register, …)"),
    row("anonymous", Attr::Anonymous, FUNCTION, 0..=0, ""),
    row("name", Attr::Name, FUNCTION, 1..=1, "(string)"),
    row("stack", Attr::Stack, FUNCTION, 1..=1, "(size)"),
    row("upvalue_names", Attr::UpvalueNames, FUNCTION, 0..=MANY, "(name, …)"),
    row("upvalue_types", Attr::UpvalueTypes, FUNCTION, 0..=MANY, "(type, …)"),
    row("upvalue_count", Attr::UpvalueCount, FUNCTION, 1..=1, "(count)"),
    row("native_module", Attr::Flag(Proto::NATIVE_MODULE), FUNCTION, 0..=0, ""),
    row("cold", Attr::Flag(Proto::COLD), FUNCTION, 0..=0, ""),
    row("native", Attr::Flag(Proto::NATIVE), FUNCTION, 0..=0, ""),
    row("inlinable", Attr::Flag(Proto::INLINABLE), FUNCTION, 0..=0, ""),
    row("exports", Attr::Flag(Proto::EXPORTS), FUNCTION, 0..=0, ""),
    row("cost", Attr::Cost, FUNCTION, 1..=1, "(number)"),
    row("children", Attr::Children, FUNCTION, 0..=MANY, "(function, …)"),
    row("main", Attr::Main, CHUNK_OR_FUNCTION, 0..=1, ""),
    row("lines", Attr::Lines, CHUNK_OR_FUNCTION, 1..=1, "(boolean)"),
    row("allow", Attr::Allow, &[Place::Statement, Place::Function, Place::Macro, Place::Chunk], 1..=MANY, "(code, …)"),
    row("version", Attr::Version, CHUNK, 1..=1, "(number)"),
    row("types_version", Attr::TypesVersion, CHUNK, 1..=1, "(number)"),
    row("userdata", Attr::Userdata, CHUNK, 1..=2, "(name[, index])"),
    row("include", Attr::Include, CHUNK, 1..=1, "(path)"),
    row("feedback", Attr::Feedback, FUNCTION, 0..=MANY, "(label, …)"),
    row("debug", Attr::Debug, FUNCTION, 0..=0, ""),
    row("verbatim", Attr::Verbatim, FUNCTION, 0..=0, ""),
    row("flags", Attr::Flags, FUNCTION, 1..=1, "(bits)"),
    row("flip", Attr::Flip, STATEMENT, 1..=2, "(bits[, aux_bits])"),
    row("aux_line", Attr::AuxLine, STATEMENT, 1..=1, "(number)"),
    row("line_blocks", Attr::LineBlocks, FUNCTION, 1..=MANY, "(gap, base, …)"),
    row("raw_types", Attr::RawTypes, FUNCTION, 1..=1, "(bytes)"),
    row("spelling", Attr::Spelling, CHUNK_OR_FUNCTION, 2..=2, "(field, bytes)"),
    row("tail", Attr::Tail, CHUNK_OR_FUNCTION, 1..=1, "(bytes)"),
];

const fn row(
    name: &'static str,
    attr: Attr,
    places: &'static [Place],
    arguments: RangeInclusive<usize>,
    usage: &'static str,
) -> Row {
    Row { name, attr, places, arguments, usage }
}

impl Attr {
    pub(crate) fn name(self) -> &'static str {
        ATTRIBUTES.iter().find(|row| row.attr == self).map_or("", |row| row.name)
    }
}
