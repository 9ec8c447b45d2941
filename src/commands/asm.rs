//! `lasm asm`: assembly to binaries.

use lasm_luau_vm::CompileOptions;

use crate::batch::{Name, Paths};
use crate::files::Kind;
use crate::report::Reporter;
use crate::targets::jvm;
use crate::targets::lasm;
use crate::targets::verification::Checks;

#[derive(Debug, clap::Args)]
pub(crate) struct Arguments {
    #[command(flatten)]
    paths: Paths,

    #[command(flatten)]
    checks: Checks,

    #[command(flatten)]
    lasm: lasm::AssemblerArguments,

    #[command(flatten)]
    jvm: jvm::AssemblerArguments,
}

impl Arguments {
    pub(crate) fn run(self, reporter: &Reporter) {
        reporter.deny_warnings(self.checks.deny_warnings);
        let Some(jvm) = self.jvm.assembler(false, reporter) else { return };
        let Some(lasm) = self.lasm.assembler(self.checks, &CompileOptions::default(), reporter) else { return };
        let batch = self.paths.batch(&[Kind::Lasm, Kind::JvmAssembly]).protecting(jvm.class_path());
        batch.with_resources(&[Kind::LuauChunk, Kind::Class]).with_survey(jvm.survey()).run(
            reporter,
            |input, outputs| {
                if input.kind == Kind::JvmAssembly {
                    return jvm.assemble(input, outputs);
                }
                let assembly = lasm.assemble_for(input, outputs)?;
                outputs.report(assembly.warnings);
                outputs.write(Name::of(Kind::LuauChunk), assembly.bytes);
                outputs.discard(assembly.chunk);
                Ok(())
            },
        );
    }
}
