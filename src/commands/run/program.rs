//! From a file of any kind to bytes that the embedded VM can be trusted with.

use lasm_base::{Diagnostic, Diagnostics};
use lasm_luau::Chunk;
use lasm_luau_vm::CompileOptions;
use lasm_luau_vm::internals::OLDEST_VERSION;

use crate::files::{Input, Kind};
use crate::report::Reporter;
use crate::targets::lasm::Assembler;
use crate::targets::luau;
use crate::targets::verification::Checks;

/// What can be run or required.
pub(super) const KINDS: &[Kind] = &[Kind::LuauSource, Kind::Lasm, Kind::LuauChunk];

/// The main file or a module, ready to be loaded.
pub(super) struct Program {
    pub(super) bytes: Vec<u8>,
    /// For each function, the file that its lines refer to. Empty unless it was assembled.
    pub(super) files: Vec<String>,
    /// What the bytes hold, if the loader is to keep it.
    pub(super) chunk: Option<Chunk>,
}

pub(super) struct Loader<'a> {
    pub(super) compiler: CompileOptions,
    pub(super) checks: Checks,
    pub(super) keeps_chunks: bool,
    pub(super) reporter: &'a Reporter,
}

impl Loader<'_> {
    pub(super) fn load(&self, input: &Input, assembler: &Assembler) -> Result<Program, Diagnostics> {
        let (chunk, files) = match input.kind {
            Kind::LuauSource => {
                let bytes = luau::compile(input, &self.compiler)?;
                let chunk = self.keeps_chunks.then(|| lasm_luau::read(&bytes)).transpose()?;
                return Ok(Program { bytes, files: Vec::new(), chunk });
            }
            Kind::Lasm => {
                let assembly = assembler.assemble(input)?;
                self.reporter.report(&input.name, &assembly.warnings);
                let files = (0..assembly.chunk.protos.len()).map(|index| assembly.file_of(index).to_owned()).collect();
                (assembly.chunk, files)
            }
            _ => (self.checks.read(&input.bytes)?, Vec::new()),
        };
        let version = chunk.version.max(OLDEST_VERSION);
        let chunk = self.checks.convert(chunk, version)?;
        let kept = self.keeps_chunks.then(|| chunk.clone());
        let bytes =
            lasm_luau::write_with_current_classes(chunk).map_err(|error| Diagnostic::error(error.to_string()))?;
        Ok(Program { bytes, files, chunk: kept })
    }
}
