//! The sizes and versions of a class.

use lasm_base::ReadError;

use crate::flags::{self, Owner};
use crate::model::{Class, Code};
use crate::{mutf8, read};

/// The sizes and versions of a class. Its names may hold any character.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Summary {
    /// Its name, if it has one.
    pub name: Option<String>,
    /// Its major and minor version.
    pub version: (u16, u16),
    /// The words for its access flags.
    pub flags: Vec<&'static str>,
    /// The name of its superclass, if it has one.
    pub superclass: Option<String>,
    /// The names of its interfaces, cut short if they are very long.
    pub interfaces: Vec<String>,
    /// How many constants its pool has.
    pub constants: usize,
    /// How many fields it has.
    pub fields: usize,
    /// Its methods, in order.
    pub methods: Vec<MethodSummary>,
}

/// One method of a [`Summary`]. The sizes are 0 if it has no code.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct MethodSummary {
    /// Its name and descriptor, cut short if they are very long.
    pub title: String,
    /// How many instructions it has.
    pub instructions: usize,
    /// How many bytes they take.
    pub code_bytes: usize,
    /// Its limit on words of stack.
    pub max_stack: u16,
    /// Its limit on locals.
    pub max_locals: u16,
}

/// Reads the sizes and versions of a class file.
pub fn summarize(bytes: &[u8]) -> Result<Summary, ReadError> {
    let Class { pool, header, fields, methods, .. } = read::read(bytes, true)?.class;
    let no_code = Code::default();
    let methods = methods.iter().map(|method| {
        let code = method.code().unwrap_or(&no_code);
        MethodSummary {
            title: method.title(&pool),
            instructions: code.instructions.len(),
            code_bytes: code.labels.len().saturating_sub(1),
            max_stack: code.max_stack,
            max_locals: code.max_locals,
        }
    });
    Ok(Summary {
        name: pool.class_name(header.this).map(mutf8::decode_lossy),
        version: (header.version.major, header.version.minor),
        flags: flags::words(header.flags, Owner::ClassOrField).collect(),
        superclass: pool.class_name(header.superclass).map(mutf8::decode_lossy),
        interfaces: header.interfaces.iter().map(|&it| mutf8::show(pool.class_name(it).unwrap_or(b"?"))).collect(),
        constants: pool.pinned().count(),
        fields: fields.len(),
        methods: methods.collect(),
    })
}
