//! The command line. Each command has a module with its `Arguments`, which know how to `run`.

mod asm;
mod check;
mod compile;
mod convert;
mod diff;
mod dis;
mod dump;
mod explain;
mod fmt;
mod graph;
mod info;
mod lsp;
mod run;
mod shell;
mod strip;

use clap::{CommandFactory, Parser, Subcommand};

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

    /// When to use colour; auto is on a terminal, unless NO_COLOR is set
    #[arg(long, global = true, value_enum, default_value_t, value_name = "WHEN", display_order = 101)]
    pub(crate) color: clap::ColorChoice,
}

#[derive(Debug, Subcommand)]
pub(crate) enum Command {
    /// Assemble LASM to a Luau chunk, or JVM assembly to class files
    Asm(asm::Arguments),
    /// Disassemble a Luau chunk to LASM, or class files to JVM assembly
    Dis(dis::Arguments),
    /// Verify sources and binaries without writing anything
    Check(check::Arguments),
    /// Run LASM, a chunk or Luau source on the embedded Luau VM, or .rasm on Reggie
    Run(run::Arguments),
    /// Compile Luau source to a chunk
    Compile(compile::Arguments),
    /// Convert a chunk to another bytecode version
    Convert(convert::Arguments),
    /// Drop a chunk's lines, names, debug and type information
    Strip(strip::Arguments),
    /// Show a file's version and what its bytes are spent on
    Info(info::Arguments),
    /// Show every byte of a chunk with its meaning
    Dump(dump::Arguments),
    /// Show the page on an instruction or a diagnostic's code
    Explain(explain::Arguments),
    /// Compare two chunks, classes or sources, function by function
    Diff(diff::Arguments),
    /// Draw the control flow of functions as SVG or DOT
    Graph(graph::Arguments),
    /// Write a script that completes these commands in a shell
    Completions(shell::CompletionsArguments),
    /// Write the manual pages
    Man(shell::ManArguments),
    /// Format LASM source
    Fmt(fmt::Arguments),
    /// Serve an editor by the Language Server Protocol
    Lsp(lsp::Arguments),
}

impl Command {
    /// Does the work. Whatever goes wrong is told to `reporter`, which thereby knows the exit status.
    pub(crate) fn run(self, reporter: &Reporter) {
        match self {
            Self::Asm(arguments) => arguments.run(reporter),
            Self::Dis(arguments) => arguments.run(reporter),
            Self::Check(arguments) => arguments.run(reporter),
            Self::Run(arguments) => arguments.run(reporter),
            Self::Compile(arguments) => arguments.run(reporter),
            Self::Convert(arguments) => arguments.run(reporter),
            Self::Strip(arguments) => arguments.run(reporter),
            Self::Info(arguments) => arguments.run(reporter),
            Self::Dump(arguments) => arguments.run(reporter),
            Self::Explain(arguments) => arguments.run(reporter),
            Self::Diff(arguments) => arguments.run(reporter),
            Self::Graph(arguments) => arguments.run(reporter),
            Self::Completions(arguments) => arguments.run(Cli::command(), reporter),
            Self::Man(arguments) => arguments.run(Cli::command(), reporter),
            Self::Fmt(arguments) => arguments.run(reporter),
            Self::Lsp(arguments) => arguments.run(reporter),
        }
    }
}
