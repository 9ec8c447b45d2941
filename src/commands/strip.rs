//! `lasm strip`: a chunk without what it does not need in order to run.

use lasm_luau::StripOptions;

use crate::batch::{Name, Paths};
use crate::files::Kind;
use crate::report::Reporter;
use crate::targets::luau;

const TAG: &str = "stripped";

#[derive(Debug, clap::Args)]
pub(crate) struct Arguments {
    #[command(flatten)]
    paths: Paths,

    /// Keep line numbers, for error messages
    #[arg(long)]
    keep_lines: bool,

    /// Keep the names of functions, for tracebacks
    #[arg(long)]
    keep_names: bool,

    /// Keep type information, for the native code generator
    #[arg(long)]
    keep_types: bool,
}

impl Arguments {
    pub(crate) fn run(self, reporter: &Reporter) {
        let mut options = StripOptions::default();
        options.keep_lines = self.keep_lines;
        options.keep_names = self.keep_names;
        options.keep_types = self.keep_types;
        self.paths.batch(&[Kind::LuauChunk]).tagging(TAG).run(reporter, |input, outputs| {
            let mut chunk = lasm_luau::read(&input.bytes)?;
            lasm_luau::strip(&mut chunk, options);
            outputs.write(Name::rewritten(Kind::LuauChunk, TAG), luau::write(&chunk)?);
            outputs.discard(chunk);
            Ok(())
        });
    }
}
