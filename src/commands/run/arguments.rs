//! The arguments of `lasm run`, and the messages about the limits that they set.

use std::ffi::OsString;
use std::path::PathBuf;
use std::time::Duration;

use lasm_base::Diagnostic;

use super::trace::TraceArguments;
use crate::targets::lasm::AssemblerArguments;
use crate::targets::luau::CompilerArguments;
use crate::targets::verification::Checks;

#[derive(Debug, clap::Args)]
pub(crate) struct Arguments {
    /// A LASM file, a chunk, Luau source or Reggie assembly, or - for standard input
    pub(super) input: PathBuf,

    /// What the program gets as `...`
    #[arg(value_name = "ARG")]
    pub(super) arguments: Vec<OsString>,

    /// Print what the main function returns
    #[arg(long)]
    pub(super) print: bool,

    /// Stop the program after this time
    #[arg(long, value_name = "SECONDS", value_parser = parse_seconds)]
    pub(super) timeout: Option<Duration>,

    /// Stop the program when it needs more memory than this
    #[arg(long, value_name = "MIB", value_parser = clap::value_parser!(u32).range(1..))]
    max_memory: Option<u32>,

    /// Compile every function to machine code first
    #[arg(long)]
    pub(super) native: bool,

    /// Leave the libraries writable and share the globals among modules; fast calls then take their slow path
    #[arg(long)]
    pub(super) no_sandbox: bool,

    #[command(flatten)]
    pub(super) checks: Checks,

    #[command(flatten)]
    pub(super) trace: TraceArguments,

    #[command(flatten)]
    pub(super) lasm: AssemblerArguments,

    #[command(flatten)]
    pub(super) compiler: CompilerArguments,
}

impl Arguments {
    pub(super) fn max_memory_bytes(&self) -> Option<usize> {
        self.max_memory.map(|mib| (mib as usize).saturating_mul(1 << 20))
    }

    pub(super) fn out_of_memory(&self) -> Diagnostic {
        let limit = self.max_memory.map(|mib| format!(": the program passed the limit of {mib} MiB (--max-memory)"));
        Diagnostic::error(format!("not enough memory{}", limit.unwrap_or_default()))
    }

    pub(super) fn timed_out(&self) -> Diagnostic {
        let seconds = self.timeout.unwrap_or_default().as_secs_f64();
        Diagnostic::error(format!("the program timed out after {seconds} s (--timeout)"))
    }
}

fn parse_seconds(text: &str) -> Result<Duration, &'static str> {
    let duration = text.parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    duration.filter(|duration| !duration.is_zero()).ok_or("a time is a number of seconds above 0")
}
