//! `lasm asm`: assembly to binaries.

use super::jvm;
use crate::batch::Paths;
use crate::files::Kind;
use crate::report::Reporter;

#[derive(Debug, clap::Args)]
pub(crate) struct Arguments {
    #[command(flatten)]
    paths: Paths,

    #[command(flatten)]
    jvm: jvm::AssemblerArguments,
}

impl Arguments {
    pub(crate) fn run(self, reporter: &Reporter) {
        let Some(jvm) = self.jvm.assembler(false, reporter) else { return };
        let batch = self.paths.batch(&[Kind::JvmAssembly]).with_resources().with_survey(jvm.survey());
        batch.run(reporter, |input, outputs| jvm.assemble(input, outputs));
    }
}
