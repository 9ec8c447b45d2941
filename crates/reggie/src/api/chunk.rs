//! Bytecode outside any VM.

use lasm_base::Diagnostics;
use lasm_base::internals::decode_text;

use super::error::{Error, ErrorKind, Result};
use crate::model::Module;
use crate::source::{Source, undump};

/// Sound bytecode, which [`Context::load_chunk`](crate::Context::load_chunk) makes a function of.
#[derive(Clone, Debug)]
pub struct Chunk(pub(super) Module);

/// Compiles Lua source, or reads and verifies a dumped function, as `loadstring` does. `name` is as in
/// [`Context::load`](crate::Context::load).
pub fn compile(name: impl AsRef<[u8]>, source: impl AsRef<[u8]>) -> Result<Chunk> {
    chunk(Source::string(source.as_ref()).module(name.as_ref()))
}

/// As [`compile`], for the content of a file, as `loadfile` takes it: it may have a byte order mark or be in UTF-16, and
/// its first line is skipped if it starts with `#`.
pub fn compile_file(name: impl AsRef<[u8]>, content: impl AsRef<[u8]>) -> Result<Chunk> {
    chunk(Source::file(content.as_ref()).module(name.as_ref()))
}

/// How to assemble. There is nothing to set yet; it lets settings come without a change to [`assemble`].
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct AssembleOptions {}

/// Assembles and verifies Reggie assembly, or returns all its errors. `name` is its path, for messages.
pub fn assemble(name: &str, source: impl AsRef<[u8]>, _: &AssembleOptions) -> std::result::Result<Chunk, Diagnostics> {
    crate::rasm::assemble(name, &decode_text(source.as_ref())?).map(Chunk)
}

/// The Reggie assembly that assembles to `chunk`.
pub fn disassemble(chunk: &Chunk) -> String {
    std::fmt::from_fn(|text| crate::rasm::print(&chunk.0, text)).to_string()
}

/// Reads and verifies a dumped function. Unlike [`compile`], it takes no Lua source.
pub fn read(bytes: &[u8]) -> Result<Chunk> {
    chunk(undump(bytes, b"=binary string"))
}

/// What `string.dump` gives, and [`read`] takes.
pub fn write(chunk: &Chunk) -> Vec<u8> {
    crate::dump::write(&chunk.0)
}

fn chunk(module: std::result::Result<Module, Vec<u8>>) -> Result<Chunk> {
    module.map(Chunk).map_err(|message| Error::new(ErrorKind::Load, String::from_utf8_lossy(&message)))
}
