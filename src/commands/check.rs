//! `lasm check`: verifies sources and binaries without writing anything.

use std::path::PathBuf;

use super::jvm;
use crate::batch::Batch;
use crate::files::Kind;
use crate::report::Reporter;

#[derive(Debug, clap::Args)]
pub(crate) struct Arguments {
    /// Files, folders, .jar or .zip archives, or - for standard input
    #[arg(required = true, value_name = "INPUT")]
    inputs: Vec<PathBuf>,

    #[command(flatten)]
    jvm: jvm::AssemblerArguments,
}

impl Arguments {
    pub(crate) fn run(self, reporter: &Reporter) {
        reporter.treat_json_as_output();
        let Some(jvm) = self.jvm.assembler(true, reporter) else { return };
        let batch = Batch::new(&self.inputs, &[Kind::JvmAssembly, Kind::Class]).with_survey(jvm.survey());
        batch.run(reporter, |input, outputs| jvm.check(input, outputs));
    }
}
