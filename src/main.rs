//! The `lasm` program: arguments, files, threads and the rendering of diagnostics around the libraries.

mod batch;
mod commands;
mod files;
mod limits;
mod report;

use std::process::ExitCode;

use clap::Parser;

use crate::commands::Cli;
use crate::report::Reporter;

fn main() -> ExitCode {
    // A write past the file size limit then fails like any other, instead of killing the process.
    #[cfg(unix)]
    let _ = signal_hook::flag::register(signal_hook::consts::SIGXFSZ, std::sync::Arc::default());

    let cli = Cli::parse();
    report::choose_colour(cli.color);
    let reporter = Reporter::new(cli.message_format);
    cli.command.run(&reporter);
    ExitCode::from(reporter.status())
}
