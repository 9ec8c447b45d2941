//! Bytecode outside any VM.

use lasm_base::{Diagnostics, decode_text};

use super::error::{Error, ErrorKind, Result};
use crate::instructions::Opcode;
use crate::library::{after_shebang, module_of_chunk};
use crate::model::Module;

/// Sound bytecode, which [`Context::load_chunk`](crate::Context::load_chunk) makes a function of.
#[derive(Clone, Debug)]
pub struct Chunk(pub(super) Module);

impl Chunk {
    /// The opcode of each instruction, function by function.
    pub fn opcodes(&self) -> impl Iterator<Item = Opcode> {
        self.0.functions.iter().flat_map(|function| &function.code).map(|instruction| instruction.opcode)
    }
}

/// Compiles Lua source, or reads and verifies a dumped function, as `loadstring` does. `name` is as in
/// [`Context::load`](crate::Context::load).
pub fn compile(name: impl AsRef<[u8]>, source: impl AsRef<[u8]>) -> Result<Chunk> {
    let module = module_of_chunk(source.as_ref(), name.as_ref());
    module.map(Chunk).map_err(|message| Error::new(ErrorKind::Load, String::from_utf8_lossy(&message)))
}

/// As [`compile`], for the content of a file, whose first line is skipped if it starts with `#`.
pub fn compile_file(name: impl AsRef<[u8]>, content: impl AsRef<[u8]>) -> Result<Chunk> {
    compile(name, after_shebang(content.as_ref()))
}

/// Assembles and verifies Reggie assembly, or returns all its errors. `name` is its path, for messages.
pub fn assemble(name: &str, source: impl AsRef<[u8]>) -> std::result::Result<Chunk, Diagnostics> {
    crate::rasm::assemble(name, &decode_text(source.as_ref())?).map(Chunk)
}

/// The Reggie assembly that assembles to `chunk`.
pub fn disassemble(chunk: &Chunk) -> String {
    std::fmt::from_fn(|text| crate::rasm::print(&chunk.0, text)).to_string()
}

/// What `string.dump` gives, and [`compile`] reads.
pub fn write(chunk: &Chunk) -> Vec<u8> {
    crate::dump::write(&chunk.0)
}
