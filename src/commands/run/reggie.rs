//! Running Reggie assembly.

use std::io::{self, Write};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use lasm_base::{Diagnostic, Diagnostics, Location};
use lasm_reggie::{Chunk, Error, ErrorKind, Lua, Options, Value};

use super::arguments::Arguments;
use super::console::Console;
use super::supervise;
use crate::files::Input;
use crate::report::Reporter;

pub(super) fn run(input: &Input, arguments: &Arguments, reporter: &Reporter) -> Result<(), Diagnostics> {
    let chunk = lasm_reggie::assemble(&input.name, &input.bytes, &Default::default())?;
    let (console, stop) = (Arc::new(Console::new(true)), Arc::new(AtomicBool::new(false)));
    let output = Output { console: Arc::clone(&console), stop: Arc::clone(&stop) };
    let run = || run_chunk(&chunk, arguments, output).map_err(|error| explain(&error, arguments).into());
    let abandon = || reporter.report(&input.name, &arguments.timed_out().into());
    let ended = supervise::run(run, arguments.timeout.map(|time| (time, &*stop)), &console, abandon);
    supervise::conclude(ended, &console)
}

fn run_chunk(chunk: &Chunk, arguments: &Arguments, output: Output) -> Result<(), Error> {
    let stop = Arc::clone(&output.stop);
    let mut options = Options::default();
    options.output = Box::new(output);
    let mut lua = Lua::with_options(options);
    lua.set_interrupt(Some(stop));
    lua.set_memory_limit(arguments.max_memory_bytes());
    let (main, print) = (lua.load_chunk(chunk)?, lua.global::<Value>("print")?);
    let values: Vec<Value> = arguments.arguments.iter().map(|argument| argument.as_encoded_bytes().into()).collect();
    let table = lua.create_table()?;
    lua.raw_set(&table, 0, arguments.input.as_os_str().as_encoded_bytes())?;
    for (index, argument) in (1..).zip(&values) {
        lua.raw_set(&table, index, argument.clone())?;
    }
    lua.set_global("arg", table)?;
    let results: Vec<Value> = lua.call(main, values)?;
    if arguments.print && !results.is_empty() { lua.call(print, results) } else { Ok(()) }
}

fn explain(error: &Error, arguments: &Arguments) -> Diagnostic {
    let diagnostic = match error.kind() {
        ErrorKind::Steps => arguments.timed_out(),
        ErrorKind::Memory => arguments.out_of_memory(),
        _ => Diagnostic::error(error.message()),
    };
    error.traceback().into_iter().fold(diagnostic, |diagnostic, calls| diagnostic.with_note(calls, Location::Whole))
}

/// The VM's standard output. A failure stops the program, since `print` ignores it.
struct Output {
    console: Arc<Console>,
    stop: Arc<AtomicBool>,
}

impl Write for Output {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.console.print(bytes).map(|()| bytes.len()).inspect_err(|_| self.stop.store(true, Ordering::Relaxed))
    }

    fn flush(&mut self) -> io::Result<()> {
        self.console.try_flush();
        Ok(())
    }
}
