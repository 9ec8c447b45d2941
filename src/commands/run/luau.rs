//! Running LASM, a chunk or Luau source.

use lasm_base::{Diagnostic, Diagnostics, Location};
use lasm_luau_vm::{Cause, Frame, RunError, RunOptions};

use super::arguments::Arguments;
use super::console::Console;
use super::host::FileHost;
use super::program::Loader;
use super::supervise;
use super::trace::Tracer;
use crate::files::Input;
use crate::report::Reporter;
use crate::targets::lasm::Assembler;

pub(super) fn run(input: &Input, arguments: &Arguments, reporter: &Reporter) -> Result<(), Diagnostics> {
    let (compiler, is_traced) = (arguments.compiler.options(), arguments.trace.is_on());
    let checks = arguments.checks;
    reporter.deny_warnings(checks.deny_warnings);
    let Some(assembler) = arguments.lasm.assembler(checks, &compiler, reporter) else { return Ok(()) };
    let loader = Loader { compiler, checks, keeps_chunks: is_traced, reporter };
    let program = loader.load(input, &assembler)?;

    let advice = match (checks.no_verify, arguments.native) {
        (true, _) => "`lasm check` finds the cause",
        (_, true) => "native code trusts type information, and more than the verifier checks; run without --native",
        _ => "this is a bug; please report it",
    };
    let crash = Diagnostic::error("the program crashed the Luau VM").with_help(advice);
    lasm_luau_vm::internals::exit_on_crash(reporter.prepare_error(&input.name, &crash).leak());

    // What is held back would be lost in a crash, and out of step with a trace.
    let console = Console::new(checks.no_verify || is_traced);
    let tracer = is_traced.then(|| Tracer::new(&arguments.trace));
    let mut host = FileHost::new(input, loader, Assembler::plain(checks), &console, tracer);
    let chunk = host.admit(&input.name, program);
    let options = options(arguments);
    let run = || lasm_luau_vm::run(&input.name, &chunk, &options, &mut host);
    let abandon = || {
        console.try_flush();
        let cause = "it is in a loop of JUMPs or a call that the VM cannot interrupt";
        reporter.report(&input.name, &arguments.timed_out().with_note(cause, Location::Whole).into());
    };
    let ended = supervise::run(run, arguments.timeout.zip(options.stop.as_deref()), &console, abandon);
    if let Some(tracer) = host.tracer {
        reporter.report(&input.name, &tracer.finish());
    }
    supervise::conclude(ended.map(|result| result.map_err(|error| explain(&error, arguments).into())), &console)
}

fn options(arguments: &Arguments) -> RunOptions {
    let mut options = RunOptions::default();
    options.arguments = arguments.arguments.iter().map(|argument| argument.as_encoded_bytes().to_vec()).collect();
    // The loader has seen to this, with messages that say where.
    options.verify = false;
    options.sandbox = !arguments.no_sandbox;
    options.native = arguments.native;
    options.trace = arguments.trace.is_on();
    options.print_results = arguments.print;
    options.max_memory = arguments.max_memory_bytes();
    options.stop = arguments.timeout.map(|_| Default::default());
    options
}

fn explain(error: &RunError, arguments: &Arguments) -> Diagnostic {
    let diagnostic = match error.cause {
        Cause::Stopped => arguments.timed_out(),
        Cause::OutOfMemory => arguments.out_of_memory(),
        _ => Diagnostic::error(&error.message),
    };
    if error.traceback.is_empty() {
        return diagnostic;
    }
    let line = |frame: &Option<Frame>| frame.as_ref().map_or("\n...".to_owned(), |frame| format!("\n{frame}"));
    diagnostic.with_note(format!("traceback:{}", error.traceback.iter().map(line).collect::<String>()), Location::Whole)
}
