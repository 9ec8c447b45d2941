//! `lasm convert`: a chunk to another bytecode version.

use lasm_luau::Version;

use crate::batch::{Name, Paths};
use crate::files::Kind;
use crate::report::Reporter;
use crate::targets::luau;
use crate::targets::verification::Checks;

#[derive(Debug, clap::Args)]
pub(crate) struct Arguments {
    #[command(flatten)]
    paths: Paths,

    /// The bytecode version to convert to, from 1 to 14
    #[arg(long, value_name = "N", value_parser = luau::parse_version)]
    target_version: Version,

    #[command(flatten)]
    checks: Checks,
}

impl Arguments {
    pub(crate) fn run(self, reporter: &Reporter) {
        reporter.deny_warnings(self.checks.deny_warnings);
        let tag = format!("v{}", self.target_version);
        self.paths.batch(&[Kind::LuauChunk]).tagging(&tag).run(reporter, |input, outputs| {
            let chunk = self.checks.read_converted(&input.bytes, self.target_version)?;
            outputs.write(Name::rewritten(Kind::LuauChunk, &tag), luau::write(&chunk)?);
            outputs.discard(chunk);
            Ok(())
        });
    }
}
