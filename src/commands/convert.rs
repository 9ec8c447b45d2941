//! `lasm convert`: a chunk to another bytecode version.

use lasm_luau::Version;

use super::luau;
use crate::batch::{Name, Paths};
use crate::files::Kind;
use crate::report::Reporter;

#[derive(Debug, clap::Args)]
pub(crate) struct Arguments {
    #[command(flatten)]
    paths: Paths,

    /// The bytecode version to convert to, from 1 to 14
    #[arg(long, value_name = "N", value_parser = luau::parse_version)]
    target_version: Version,

    /// Convert a chunk even if it could crash the VM
    #[arg(long)]
    no_verify: bool,
}

impl Arguments {
    pub(crate) fn run(self, reporter: &Reporter) {
        let name = Name::rewritten(Kind::LuauChunk, format!("v{}", self.target_version));
        self.paths.batch(&[Kind::LuauChunk]).run(reporter, |input, outputs| {
            let chunk = luau::read(&input.bytes)?;
            outputs.write(name.clone(), luau::write(&luau::convert(chunk, self.target_version)?)?);
            Ok(())
        });
    }
}
