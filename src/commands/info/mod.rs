//! `lasm info`: a file's version, which releases load it, and what its bytes are spent on.

mod jvm;
mod luau;

use lasm_luau_vm::CompileOptions;

use crate::batch::Paths;
use crate::files::Kind;
use crate::report::{MessageFormat, Reporter};
use crate::targets::luau::compile;

#[derive(Debug, clap::Args)]
pub(crate) struct Arguments {
    #[command(flatten)]
    paths: Paths,

    /// Write one JSON object a line for each input, as `--message-format json` does too
    #[arg(long)]
    json: bool,
}

impl Arguments {
    pub(crate) fn run(self, reporter: &Reporter) {
        let as_json = self.json || reporter.format() == MessageFormat::Json;
        let takes = [Kind::LuauChunk, Kind::LuauSource, Kind::Class, Kind::JvmAssembly];
        self.paths.batch(&takes).run(reporter, |input, outputs| match input.kind {
            Kind::Class | Kind::JvmAssembly => jvm::describe(input, as_json, outputs),
            Kind::LuauSource => luau::describe(input, &compile(input, &CompileOptions::default())?, as_json, outputs),
            _ => luau::describe(input, &input.bytes, as_json, outputs),
        });
    }
}
