//! A chunk as data. Nothing here is checked: an index may be out of range, just as it may in a file.

use std::ops::Range;

use crate::code::Instructions;
use crate::constant::Constant;
use crate::limits::MAX_QUOTED_BYTES;
use crate::lines::Lines;
use crate::string::StringRef;
use crate::types::Types;
use crate::version::Version;

/// A whole chunk.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Chunk {
    /// The bytecode version.
    pub version: Version,
    /// How type information is encoded: 1 to 3, or 0 in a version without any.
    pub types_version: u8,
    /// The string table.
    pub strings: Vec<Vec<u8>>,
    /// The names of userdata types. Only types version 3 has them.
    pub userdata: Vec<UserdataName>,
    /// The functions. The VM needs each to come after those that it names.
    pub protos: Vec<Proto>,
    /// The index of the function that loading the chunk gives.
    pub main: u32,
    /// Bytes after the end, which the VM ignores.
    pub tail: Vec<u8>,
    /// Unusual spellings of the fields outside the functions.
    pub spellings: Vec<Spelling>,
}

impl Chunk {
    /// A chunk with nothing in it.
    pub fn new(version: Version) -> Self {
        Self {
            version,
            types_version: version.usual_types_version(),
            strings: Vec::new(),
            userdata: Vec::new(),
            protos: Vec::new(),
            main: 0,
            tail: Vec::new(),
            spellings: Vec::new(),
        }
    }

    /// The string that `reference` names, if there is one.
    #[inline]
    pub fn string(&self, reference: StringRef) -> Option<&[u8]> {
        self.strings.get(reference.slot()?).map(Vec::as_slice)
    }

    /// A function as messages name it: ``function 3 (`name`)``, `function 3 (main)` or `function 3`.
    pub fn describe_function(&self, index: usize) -> String {
        match self.protos.get(index).and_then(|proto| self.string(proto.name)) {
            Some(name) => {
                let name = String::from_utf8_lossy(&name[..name.len().min(MAX_QUOTED_BYTES)]);
                format!("function {index} (`{}`)", name.escape_debug())
            }
            None if index == self.main as usize => format!("function {index} (main)"),
            None => format!("function {index}"),
        }
    }
}

/// One function.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Proto {
    /// How many registers it has.
    pub stack_size: u8,
    /// How many named parameters it takes.
    pub parameters: u8,
    /// How many upvalues its closures have.
    pub upvalues: u8,
    /// Whether it takes `...`.
    pub vararg: bool,
    /// [`Proto::NATIVE_MODULE`] and its kin, from version 4.
    pub flags: u8,
    /// Hints for the native code generator, from version 4.
    pub types: Option<Types>,
    /// The instructions, AUX words included.
    pub code: Vec<u32>,
    /// The constants.
    pub constants: Vec<Constant>,
    /// The functions that `NEWCLOSURE` can name, as indices into the chunk's.
    pub children: Vec<u32>,
    /// The line on which it is defined, from version 2.
    pub line_defined: u32,
    /// Its name in tracebacks.
    pub name: StringRef,
    /// The source line of each word of code.
    pub lines: Option<Lines>,
    /// The names of its locals and upvalues.
    pub debug: Option<DebugInfo>,
    /// The feedback slots, from version 11.
    pub feedback: Vec<FeedbackSlot>,
    /// The compiler's estimate of its cost, from version 12 and only with [`Proto::INLINABLE`].
    pub cost: u64,
    /// Bytes after its last field, which the VM skips; from version 12.
    pub tail: Vec<u8>,
    /// Unusual spellings of its fields.
    pub spellings: Vec<Spelling>,
}

impl Proto {
    /// On main: the whole module asks to be compiled to native code.
    pub const NATIVE_MODULE: u8 = 1;
    /// Not worth compiling to native code.
    pub const COLD: u8 = 2;
    /// Asks to be compiled to native code; on main, some function does.
    pub const NATIVE: u8 = 4;
    /// May be inlined at run time.
    pub const INLINABLE: u8 = 8;
    /// On main: the module returns what it exports.
    pub const EXPORTS: u8 = 16;

    /// The instructions, as `version` reads them.
    pub fn instructions(&self, version: Version) -> Instructions<'_> {
        Instructions::new(&self.code, version)
    }

    /// The constant in `slot`, if there is one.
    #[inline]
    pub fn constant(&self, slot: i64) -> Option<&Constant> {
        self.constants.get(usize::try_from(slot).ok()?)
    }

    /// Calls `visit` with each reference to the string table, to look at or to change.
    pub fn for_each_string(&mut self, mut visit: impl FnMut(&mut StringRef)) {
        for constant in &mut self.constants {
            if let Constant::String(string) = constant {
                visit(string);
            }
        }
        visit(&mut self.name);
        if let Some(debug) = &mut self.debug {
            debug.locals.iter_mut().map(|local| &mut local.name).chain(&mut debug.upvalues).for_each(visit);
        }
    }

    /// The indices of the functions that this one names, as children or as constants.
    pub fn named_functions(&self) -> impl Iterator<Item = u32> {
        let closures = self.constants.iter().filter_map(|constant| match constant {
            Constant::Closure(index) => Some(*index),
            _ => None,
        });
        self.children.iter().copied().chain(closures)
    }
}

/// The name of a userdata type.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct UserdataName {
    /// The argument of [`Type::userdata`](crate::Type::userdata) that it names; below 255.
    pub index: u8,
    /// The name.
    pub name: StringRef,
}

impl UserdataName {
    /// Gives the userdata type with this index a name.
    pub fn new(index: u8, name: StringRef) -> Self {
        Self { index, name }
    }
}

/// Names for a debugger.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct DebugInfo {
    /// The local variables.
    pub locals: Vec<Local>,
    /// The name of each upvalue.
    pub upvalues: Vec<StringRef>,
}

/// A local variable.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Local {
    /// Its name.
    pub name: StringRef,
    /// The register that holds it.
    pub register: u8,
    /// The first word of its scope.
    pub start: u32,
    /// The word after its scope.
    pub end: u32,
}

impl Local {
    /// A variable that is in `register` during these words of code.
    pub fn new(name: StringRef, register: u8, scope: Range<u32>) -> Self {
        Self { name, register, start: scope.start, end: scope.end }
    }
}

/// A place where the VM notes what happens at run time.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum FeedbackSlot {
    /// The callees of the `CALLFB` at this word.
    CallTarget(u32),
}

impl FeedbackSlot {
    /// The slot operand of an instruction that gives no feedback.
    pub const SEALED: u32 = u32::MAX;
}

/// Bytes that the VM reads as a field's value, but that no compiler would write: a padded number, or a truth other
/// than 1. The writer uses them only while they still stand for the field's value, so a stale one does no harm.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Spelling {
    /// Which field, counting from 0 those that have more than one spelling. A list is in the order of its fields.
    pub field: u32,
    /// The bytes.
    pub bytes: Vec<u8>,
}

impl Spelling {
    /// Spells this field as `bytes`.
    pub fn new(field: u32, bytes: Vec<u8>) -> Self {
        Self { field, bytes }
    }
}
