//! The command line. Each command has a module with its `Arguments`, which know how to `run`.

use clap::{Parser, Subcommand};

use crate::report::{MessageFormat, Reporter};

/// Assembler, disassembler, verifier and runner for Luau and JVM bytecode.
#[derive(Debug, Parser)]
#[command(name = "lasm", version, propagate_version = true)]
pub(crate) struct Cli {
    #[command(subcommand)]
    pub(crate) command: Command,

    /// How errors and warnings are written
    #[arg(long, global = true, value_enum, default_value_t, value_name = "FORMAT", display_order = 100)]
    pub(crate) message_format: MessageFormat,
}

#[derive(Debug, Subcommand)]
pub(crate) enum Command {}

impl Command {
    /// Does the work. Whatever goes wrong is told to `reporter`, which thereby knows the exit status.
    pub(crate) fn run(self, _reporter: &Reporter) {
        match self {}
    }
}
