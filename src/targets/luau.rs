//! What the commands on Luau files share: from an input to a chunk, and from a chunk to bytes.

use lasm_base::{Diagnostic, Diagnostics};
use lasm_luau::{Chunk, Version};
use lasm_luau_vm::CompileOptions;

use crate::files::Input;

/// The settings of Luau's compiler, for the commands that take Luau source.
#[derive(Debug, clap::Args)]
#[command(next_help_heading = "Luau compiler")]
pub(crate) struct CompilerArguments {
    /// Optimization: 0 none, 1 what does not hinder debugging, 2 also inlining and unrolling
    #[arg(short = 'O', value_name = "LEVEL", default_value_t = 1, value_parser = clap::value_parser!(u8).range(..=2))]
    optimization: u8,

    /// Debug information: 0 none, 1 lines and function names, 2 also locals and upvalues
    #[arg(short = 'g', value_name = "LEVEL", default_value_t = 1, value_parser = clap::value_parser!(u8).range(..=2))]
    debug: u8,

    /// Type information: 0 in native modules only, 1 in all
    #[arg(short = 't', value_name = "LEVEL", default_value_t = 0, value_parser = clap::value_parser!(u8).range(..=1))]
    type_info: u8,

    /// Coverage counters: 0 none, 1 on statements, 2 also on expressions
    #[arg(long, value_name = "LEVEL", default_value_t = 0, value_parser = clap::value_parser!(u8).range(..=2))]
    coverage: u8,
}

impl CompilerArguments {
    pub(crate) fn options(&self) -> CompileOptions {
        let mut options = CompileOptions::default();
        options.optimization = self.optimization;
        options.debug = self.debug;
        options.type_info = self.type_info;
        options.coverage = self.coverage;
        options
    }
}

pub(crate) fn parse_version(text: &str) -> Result<Version, String> {
    let number: u32 = text.parse().map_err(|_| format!("a version is a number from 1 to {}", Version::NEWEST))?;
    Version::try_from(number).map_err(|unknown| unknown.to_string())
}

/// Compiles an input that is Luau source.
pub(crate) fn compile(input: &Input, options: &CompileOptions) -> Result<Vec<u8>, Diagnostics> {
    lasm_luau_vm::compile(&input.name, &input.bytes, options)
}

pub(crate) fn write(chunk: &Chunk) -> Result<Vec<u8>, Diagnostics> {
    lasm_luau::write(chunk).map_err(|error| Diagnostic::error(error.to_string()).into())
}

pub(crate) fn convert(chunk: Chunk, target: Version) -> Result<Chunk, Diagnostics> {
    lasm_luau::convert(chunk, target).map_err(|error| Diagnostic::error(error.to_string()).into())
}
