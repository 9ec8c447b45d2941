//! `lasm run`: LASM, a chunk or Luau source on the embedded VM, and Reggie assembly on Reggie.

mod console;
mod host;
mod program;
mod reggie;
mod supervise;
mod trace;

use std::ffi::OsString;
use std::path::PathBuf;
use std::time::Duration;

use lasm_base::{Diagnostic, Diagnostics, Location};
use lasm_luau_vm::{Cause, Frame, RunError, RunOptions};

use self::console::Console;
use self::host::FileHost;
use self::program::Loader;
use self::trace::{TraceArguments, Tracer};
use super::lasm::{Assembler, AssemblerArguments};
use super::luau::CompilerArguments;
use super::verification::Checks;
use crate::files::{Input, Kind, reason};
use crate::report::Reporter;

#[derive(Debug, clap::Args)]
pub(crate) struct Arguments {
    /// A LASM file, a chunk, Luau source or Reggie assembly, or - for standard input
    input: PathBuf,

    /// What the program gets as `...`
    #[arg(value_name = "ARG")]
    arguments: Vec<OsString>,

    /// Print what the main function returns
    #[arg(long)]
    print: bool,

    /// Stop the program after this time
    #[arg(long, value_name = "SECONDS", value_parser = parse_seconds)]
    timeout: Option<Duration>,

    /// Stop the program when it needs more memory than this
    #[arg(long, value_name = "MIB", value_parser = clap::value_parser!(u32).range(1..))]
    max_memory: Option<u32>,

    /// Compile every function to machine code first
    #[arg(long)]
    native: bool,

    /// Leave the libraries writable and share the globals among modules; fast calls then take their slow path
    #[arg(long)]
    no_sandbox: bool,

    #[command(flatten)]
    checks: Checks,

    #[command(flatten)]
    trace: TraceArguments,

    #[command(flatten)]
    lasm: AssemblerArguments,

    #[command(flatten)]
    compiler: CompilerArguments,
}

impl Arguments {
    pub(crate) fn run(self, reporter: &Reporter) {
        if let Err(errors) = self.execute(reporter) {
            reporter.report(&Input::name_of(&self.input), &errors);
        }
    }

    fn execute(&self, reporter: &Reporter) -> Result<(), Diagnostics> {
        let input = Input::read(&self.input, &[program::KINDS, &[Kind::Rasm]].concat())?;
        if input.kind == Kind::Rasm {
            return self.execute_on_reggie(&input, reporter);
        }
        let (compiler, is_traced) = (self.compiler.options(), self.trace.is_on());
        let checks = self.checks;
        reporter.deny_warnings(checks.deny_warnings);
        let Some(assembler) = self.lasm.assembler(checks, &compiler, reporter) else { return Ok(()) };
        let loader = Loader { compiler, checks, keeps_chunks: is_traced, reporter };
        let program = loader.load(&input, &assembler)?;

        let advice = match (checks.no_verify, self.native) {
            (true, _) => "`lasm check` finds the cause",
            (_, true) => "native code trusts type information, and more than the verifier checks; run without --native",
            _ => "this is a bug; please report it",
        };
        let crash = Diagnostic::error("the program crashed the Luau VM").with_help(advice);
        lasm_luau_vm::exit_on_crash(reporter.prepare_error(&input.name, &crash).leak());

        // What is held back would be lost in a crash, and out of step with a trace.
        let console = Console::new(checks.no_verify || is_traced);
        let tracer = is_traced.then(|| Tracer::new(&self.trace));
        let mut host = FileHost::new(&input, loader, Assembler::plain(checks), &console, tracer);
        let chunk = host.admit(&input.name, program);
        let options = self.options();
        let run = || lasm_luau_vm::run(&input.name, &chunk, &options, &mut host);
        let abandon = || {
            console.try_flush();
            let cause = "it is in a loop of JUMPs or a call that the VM cannot interrupt";
            reporter.report(&input.name, &self.timed_out().with_note(cause, Location::Whole).into());
        };
        let ended = supervise::run(run, self.timeout.zip(options.stop.as_deref()), &console, abandon);
        if let Some(tracer) = host.tracer {
            reporter.report(&input.name, &tracer.finish());
        }
        conclude(ended.map(|result| result.map_err(|error| self.explain(&error).into())), &console)
    }

    fn options(&self) -> RunOptions {
        let mut options = RunOptions::default();
        options.arguments = self.arguments.iter().map(|argument| argument.as_encoded_bytes().to_vec()).collect();
        options.sandbox = !self.no_sandbox;
        options.native = self.native;
        options.trace = self.trace.is_on();
        options.print_results = self.print;
        options.max_memory = self.max_memory.map(|mib| (mib as usize).saturating_mul(1 << 20));
        options.stop = self.timeout.map(|_| Default::default());
        options
    }

    fn explain(&self, error: &RunError) -> Diagnostic {
        let diagnostic = match (error.cause, self.max_memory) {
            (Cause::Stopped, _) => self.timed_out(),
            (Cause::OutOfMemory, Some(mib)) => out_of_memory(mib),
            _ => Diagnostic::error(&error.message),
        };
        if error.traceback.is_empty() {
            return diagnostic;
        }
        let line = |frame: &Option<Frame>| frame.as_ref().map_or("\n...".to_owned(), |frame| format!("\n{frame}"));
        diagnostic
            .with_note(format!("traceback:{}", error.traceback.iter().map(line).collect::<String>()), Location::Whole)
    }

    fn timed_out(&self) -> Diagnostic {
        let seconds = self.timeout.unwrap_or_default().as_secs_f64();
        Diagnostic::error(format!("the program timed out after {seconds} s (--timeout)"))
    }
}

/// What to report once the VM's thread has ended, or has failed to start.
fn conclude(ended: std::io::Result<Result<(), Diagnostics>>, console: &Console) -> Result<(), Diagnostics> {
    match (ended, console.finish()) {
        (_, Err(error)) if error.kind() == std::io::ErrorKind::BrokenPipe => Ok(()),
        (_, Err(error)) => Err(Diagnostic::error(format!("cannot write standard output: {}", reason(&error))).into()),
        (Err(error), _) => Err(Diagnostic::error(format!("cannot start the VM: {}", reason(&error))).into()),
        (Ok(result), _) => result,
    }
}

fn out_of_memory(mib: u32) -> Diagnostic {
    Diagnostic::error(format!("not enough memory: the program passed the limit of {mib} MiB (--max-memory)"))
}

fn parse_seconds(text: &str) -> Result<Duration, &'static str> {
    let duration = text.parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    duration.filter(|duration| !duration.is_zero()).ok_or("a time is a number of seconds above 0")
}
