//! The `lasm` program: arguments, files, threads and the rendering of diagnostics around the libraries.

mod batch;
mod commands;
mod files;
mod limits;
mod report;
mod targets;

use std::process::ExitCode;

use clap::Parser;

use crate::commands::Cli;
use crate::report::Reporter;

fn main() -> ExitCode {
    #[cfg(unix)]
    survive_exhaustion();
    let cli = Cli::parse();
    report::choose_colour(cli.color);
    let reporter = Reporter::new(cli.message_format);
    cli.command.run(&reporter);
    ExitCode::from(reporter.status())
}

/// Makes running out of a resource an ordinary failure, and not a death by signal.
#[cfg(unix)]
fn survive_exhaustion() {
    use std::sync::Arc;

    use signal_hook::consts::{SIGABRT, SIGXFSZ};
    use signal_hook::flag;

    // A write past the file size limit then fails like any other.
    let _ = flag::register(SIGXFSZ, Arc::default());
    // When memory runs out, Rust says so and aborts.
    let _ = flag::register_conditional_shutdown(SIGABRT, report::FAILURE.into(), Arc::new(true.into()));
}
