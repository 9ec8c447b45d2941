//! `lasm dis`: binaries to assembly.

use crate::batch::{Name, Paths};
use crate::files::Kind;
use crate::report::Reporter;
use crate::targets::jvm;
use crate::targets::luau::{self, CompilerArguments};

#[derive(Debug, clap::Args)]
pub(crate) struct Arguments {
    #[command(flatten)]
    paths: Paths,

    #[command(flatten)]
    compiler: CompilerArguments,

    #[command(flatten)]
    jvm: jvm::DisassemblerArguments,
}

impl Arguments {
    pub(crate) fn run(self, reporter: &Reporter) {
        let batch = self.paths.batch(&[Kind::LuauChunk, Kind::LuauSource, Kind::Class]);
        batch.with_resources(&[Kind::Lasm, Kind::JvmAssembly]).run(reporter, |input, outputs| {
            let chunk = match input.kind {
                Kind::Class => return self.jvm.disassemble(input, outputs),
                Kind::LuauSource => lasm_luau::read(&luau::compile(input, &self.compiler.options())?)?,
                _ => lasm_luau::read(&input.bytes)?,
            };
            outputs.stream(Name::of(Kind::Lasm), |writer| lasm_lang::disassemble_to(&chunk, writer));
            outputs.discard(chunk);
            Ok(())
        });
    }
}
