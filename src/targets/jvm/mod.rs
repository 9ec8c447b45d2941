//! What the commands do with JVM assembly and class files.

mod class_path;
mod jdk;

use std::ffi::OsString;
use std::path::PathBuf;

use lasm_base::Diagnostics;
use lasm_jvm::{AssembleOptions, ClassFile, DisassembleOptions};

use self::class_path::ClassPath;
use crate::batch::{Name, Outputs, Survey};
use crate::files::{Input, Kind};
use crate::report::Reporter;

/// The settings of the commands that take JVM assembly.
#[derive(Debug, clap::Args)]
#[command(next_help_heading = "JVM")]
pub(crate) struct AssemblerArguments {
    /// Compute max stack, max locals and the StackMapTable of every method, in place of any that are given
    #[arg(long)]
    frames: bool,

    /// Folders and jars with the classes that neither the inputs nor the JDK have, separated as for java
    #[arg(long, alias = "class-path", value_name = "PATHS")]
    classpath: Vec<OsString>,
}

impl AssemblerArguments {
    /// Opens the class path. If that fails, it is reported.
    pub(crate) fn assembler(&self, verifies: bool, reporter: &Reporter) -> Option<Assembler> {
        Some(Assembler { frames: self.frames, verifies, classes: ClassPath::open(&self.classpath, reporter)? })
    }
}

pub(crate) struct Assembler {
    frames: bool,
    verifies: bool,
    classes: ClassPath,
}

impl Assembler {
    /// What must see the inputs first, if one may need the classes of the others.
    pub(crate) fn survey(&self) -> Option<&dyn Survey> {
        (self.frames || self.verifies).then_some(&self.classes)
    }

    pub(crate) fn class_path(&self) -> &[PathBuf] {
        &self.classes.paths
    }

    pub(crate) fn assemble(&self, input: &Input, outputs: &mut Outputs) -> Result<(), Diagnostics> {
        for class in self.classes_of(input, outputs)? {
            outputs.write(Name::class(class.name, Kind::Class), class.bytes);
        }
        Ok(())
    }

    /// Verifies JVM assembly or a class file.
    pub(crate) fn check(&self, input: &Input, outputs: &mut Outputs) -> Result<(), Diagnostics> {
        if input.kind == Kind::JvmAssembly {
            return self.classes_of(input, outputs).map(drop);
        }
        outputs.report(lasm_jvm::verify(&input.bytes, &self.classes.seen_from(input)));
        Ok(())
    }

    pub(crate) fn classes_of(&self, input: &Input, outputs: &mut Outputs) -> Result<Vec<ClassFile>, Diagnostics> {
        let hierarchy = self.classes.seen_from(input);
        let mut options = AssembleOptions::default();
        (options.frames, options.verify, options.hierarchy) = (self.frames, self.verifies, &hierarchy);
        let assembly = lasm_jvm::assemble(&input.name, &input.bytes, &options)?;
        outputs.report(assembly.warnings);
        Ok(assembly.classes)
    }
}

/// The settings for disassembling class files.
#[derive(Debug, clap::Args)]
#[command(next_help_heading = "JVM")]
pub(crate) struct DisassemblerArguments {
    /// Refer to constants by their slots, so that assembling gives the very same bytes
    #[arg(short, long)]
    roundtrip: bool,

    /// Read the code of versions below 45.3 only in the usual layout, as Java 14 and later do
    #[arg(long)]
    no_short_code_attr: bool,
}

impl DisassemblerArguments {
    pub(crate) fn disassemble(&self, input: &Input, outputs: &mut Outputs) -> Result<(), Diagnostics> {
        let mut options = DisassembleOptions::default();
        (options.roundtrip, options.no_short_code) = (self.roundtrip, self.no_short_code_attr);
        let class = lasm_jvm::disassemble(&input.bytes, &options)?;
        outputs.write(Name::class(class.name, Kind::JvmAssembly), class.text);
        Ok(())
    }
}
