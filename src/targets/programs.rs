//! What `graph` and `diff` share: from an input of any kind to its chunk or its classes.

use lasm_base::Diagnostics;
use lasm_jvm::{Outline, outline};
use lasm_luau::Chunk;
use lasm_luau_vm::CompileOptions;

use super::luau::CompilerArguments;
use super::verification::Checks;
use super::{jvm, lasm, luau};
use crate::batch::{Outputs, Survey};
use crate::files::{Input, Kind};
use crate::report::Reporter;

pub(crate) const KINDS: &[Kind] = &[Kind::LuauChunk, Kind::Lasm, Kind::LuauSource, Kind::Class, Kind::JvmAssembly];

/// The settings for the inputs that are source.
#[derive(Debug, clap::Args)]
pub(crate) struct SourceArguments {
    #[command(flatten)]
    lasm: lasm::AssemblerArguments,

    #[command(flatten)]
    compiler: CompilerArguments,

    #[command(flatten)]
    jvm: jvm::AssemblerArguments,
}

impl SourceArguments {
    /// Nothing is verified, since wrong code is what one most wants to look at. A failure is reported.
    pub(crate) fn loader(&self, reporter: &Reporter) -> Option<Loader> {
        let compiler = self.compiler.options();
        let lasm = self.lasm.assembler(Checks { no_verify: true, ..Checks::default() }, &compiler, reporter)?;
        Some(Loader { lasm, compiler, jvm: self.jvm.assembler(false, reporter)? })
    }
}

pub(crate) struct Loader {
    lasm: lasm::Assembler,
    compiler: CompileOptions,
    jvm: jvm::Assembler,
}

pub(crate) enum Program {
    Chunk(Chunk),
    Classes(Vec<Outline>),
}

impl Loader {
    pub(crate) fn survey(&self) -> Option<&dyn Survey> {
        self.jvm.survey()
    }

    pub(crate) fn load(&self, input: &Input, outputs: &mut Outputs) -> Result<Program, Diagnostics> {
        Ok(match input.kind {
            Kind::Class => Program::Classes(vec![outline(&input.bytes)?]),
            Kind::JvmAssembly => {
                let classes = self.jvm.classes_of(input, outputs)?;
                Program::Classes(classes.iter().map(|class| outline(&class.bytes)).collect::<Result<_, _>>()?)
            }
            Kind::Lasm => Program::Chunk(self.lasm.assemble_for(input, outputs)?.chunk),
            Kind::LuauSource => Program::Chunk(lasm_luau::read(&luau::compile(input, &self.compiler)?)?),
            _ => Program::Chunk(lasm_luau::read(&input.bytes)?),
        })
    }
}
