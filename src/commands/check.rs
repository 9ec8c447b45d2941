//! `lasm check`: verifies sources and binaries without writing anything.

use std::path::PathBuf;

use crate::batch::Batch;
use crate::files::Kind;
use crate::report::Reporter;
use crate::targets::verification::{self, Checks};
use crate::targets::{jvm, lasm, luau};

const KINDS: &[Kind] = &[Kind::Lasm, Kind::LuauChunk, Kind::LuauSource, Kind::JvmAssembly, Kind::Class, Kind::Rasm];

#[derive(Debug, clap::Args)]
pub(crate) struct Arguments {
    /// Files, folders, .jar or .zip archives, or - for standard input
    #[arg(required = true, value_name = "INPUT")]
    inputs: Vec<PathBuf>,

    /// Treat warnings as errors
    #[arg(long)]
    deny_warnings: bool,

    #[command(flatten)]
    lasm: lasm::AssemblerArguments,

    #[command(flatten)]
    compiler: luau::CompilerArguments,

    #[command(flatten)]
    jvm: jvm::AssemblerArguments,
}

impl Arguments {
    pub(crate) fn run(self, reporter: &Reporter) {
        reporter.treat_json_as_output();
        reporter.deny_warnings(self.deny_warnings);
        let compiler = self.compiler.options();
        let Some(jvm) = self.jvm.assembler(true, reporter) else { return };
        let Some(lasm) = self.lasm.assembler(Checks::default(), &compiler, reporter) else { return };
        Batch::new(&self.inputs, KINDS).with_survey(jvm.survey()).run(reporter, |input, outputs| {
            let findings = match input.kind {
                Kind::Lasm => lasm.assemble(input)?.warnings,
                Kind::LuauChunk => verification::check(&input.bytes, outputs)?,
                Kind::LuauSource => verification::check(&luau::compile(input, &compiler)?, outputs)?,
                Kind::Rasm => return lasm_reggie::assemble(&input.name, &input.bytes, &Default::default()).map(drop),
                _ => return jvm.check(input, outputs),
            };
            outputs.report(findings);
            Ok(())
        });
    }
}
