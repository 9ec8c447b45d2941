//! `lasm compile`: Luau source to a chunk.

use lasm_luau::Version;

use crate::batch::{Name, Paths};
use crate::files::Kind;
use crate::report::Reporter;
use crate::targets::luau::{self, CompilerArguments};

#[derive(Debug, clap::Args)]
pub(crate) struct Arguments {
    #[command(flatten)]
    paths: Paths,

    /// Convert the compiler's output to this bytecode version
    #[arg(long, value_name = "N", value_parser = luau::parse_version)]
    target_version: Option<Version>,

    #[command(flatten)]
    compiler: CompilerArguments,
}

impl Arguments {
    pub(crate) fn run(self, reporter: &Reporter) {
        let options = self.compiler.options();
        self.paths.batch(&[Kind::LuauSource]).run(reporter, |input, outputs| {
            let mut bytes = luau::compile(input, &options)?;
            if let Some(target) = self.target_version {
                bytes = luau::write(&luau::convert(lasm_luau::read(&bytes)?, target)?)?;
            }
            outputs.write(Name::of(Kind::LuauChunk), bytes);
            Ok(())
        });
    }
}
