//! Bytecode outside any VM.

use std::fmt;

use lasm_base::Diagnostics;

use super::error::{Error, ErrorKind, Result};
use crate::instructions::Opcode;
use crate::library::{after_shebang, module_of_chunk};
use crate::model::Module;

/// Sound bytecode, which [`Context::load_chunk`](crate::Context::load_chunk) makes a function of. It displays as
/// Reggie assembly.
#[derive(Clone, Debug)]
pub struct Chunk(pub(super) Module);

impl Chunk {
    /// Compiles Lua source, or reads and verifies a dumped function. `name` is as in
    /// [`Context::load`](crate::Context::load).
    pub fn compile(source: impl AsRef<[u8]>, name: impl AsRef<[u8]>) -> Result<Self> {
        let module = module_of_chunk(source.as_ref(), name.as_ref());
        module.map(Self).map_err(|message| Error::new(ErrorKind::Load, String::from_utf8_lossy(&message)))
    }

    /// As [`Chunk::compile`], for the content of a file, whose first line is skipped if it starts with `#`.
    pub fn compile_file(content: &[u8], name: impl AsRef<[u8]>) -> Result<Self> {
        Self::compile(after_shebang(content), name)
    }

    /// Assembles and verifies Reggie assembly. Messages call it `file`.
    pub fn assemble(text: &str, file: &str) -> std::result::Result<Self, Diagnostics> {
        crate::rasm::assemble(file, text).map(Self)
    }

    /// The opcode of each instruction, function by function.
    pub fn opcodes(&self) -> impl Iterator<Item = Opcode> {
        self.0.functions.iter().flat_map(|function| &function.code).map(|instruction| instruction.opcode)
    }

    /// What `string.dump` gives.
    pub fn to_bytes(&self) -> Vec<u8> {
        crate::dump::write(&self.0)
    }
}

impl fmt::Display for Chunk {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        crate::rasm::print(&self.0, f)
    }
}
