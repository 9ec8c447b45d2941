//! From a file of any kind to bytes that the embedded VM can be trusted with.

use lasm_base::{Diagnostic, Diagnostics};
use lasm_luau::Version;
use lasm_luau_vm::CompileOptions;

use crate::commands::luau;
use crate::files::{Input, Kind};
use crate::report::Reporter;

/// What can be run or required.
pub(super) const KINDS: &[Kind] = &[Kind::LuauSource, Kind::Lasm, Kind::LuauChunk];

/// The oldest version that the embedded VM loads.
const OLDEST_VERSION: Version = Version::V3;

/// The main file or a module, ready to be loaded.
pub(super) struct Program {
    pub(super) bytes: Vec<u8>,
    /// For each function, the file that its lines refer to. Empty unless it was assembled.
    pub(super) files: Vec<String>,
}

#[allow(dead_code)]
pub(super) struct Loader<'a> {
    pub(super) compiler: CompileOptions,
    pub(super) verify: bool,
    pub(super) reporter: &'a Reporter,
}

impl Loader<'_> {
    pub(super) fn load(&self, input: &Input) -> Result<Program, Diagnostics> {
        let (chunk, files) = match input.kind {
            Kind::LuauSource => return Ok(Program { bytes: luau::compile(input, &self.compiler)?, files: Vec::new() }),
            _ => (luau::read(&input.bytes)?, Vec::new()),
        };
        let version = chunk.version.max(OLDEST_VERSION);
        let bytes = lasm_luau::write_with_current_classes(luau::convert(chunk, version)?);
        Ok(Program { bytes: bytes.map_err(|error| Diagnostic::error(error.to_string()))?, files })
    }
}
