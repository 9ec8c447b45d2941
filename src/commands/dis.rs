//! `lasm dis`: binaries to assembly.

use super::jvm;
use crate::batch::Paths;
use crate::files::Kind;
use crate::report::Reporter;

#[derive(Debug, clap::Args)]
pub(crate) struct Arguments {
    #[command(flatten)]
    paths: Paths,

    #[command(flatten)]
    jvm: jvm::DisassemblerArguments,
}

impl Arguments {
    pub(crate) fn run(self, reporter: &Reporter) {
        let batch = self.paths.batch(&[Kind::Class]).with_resources();
        batch.run(reporter, |input, outputs| self.jvm.disassemble(input, outputs));
    }
}
