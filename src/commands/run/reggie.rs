//! Running Reggie assembly.

use std::io::{self, Write};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use lasm_base::{Diagnostic, Diagnostics, Location};
use lasm_reggie::{Chunk, Error, ErrorKind, Lua, Options, Value};

use super::console::Console;
use super::{Arguments, supervise};
use crate::files::Input;
use crate::report::Reporter;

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

impl Arguments {
    pub(super) fn execute_on_reggie(&self, input: &Input, reporter: &Reporter) -> Result<(), Diagnostics> {
        let chunk = lasm_reggie::assemble(&input.name, &input.bytes)?;
        let (console, stop) = (Arc::new(Console::new(true)), Arc::new(AtomicBool::new(false)));
        let output = Output { console: Arc::clone(&console), stop: Arc::clone(&stop) };
        let run = || self.run_chunk(&chunk, output).map_err(|error| self.explain_lua_error(&error).into());
        let abandon = || reporter.report(&input.name, &self.timed_out().into());
        let ended = supervise::run(run, self.timeout.map(|time| (time, &*stop)), &console, abandon);
        super::conclude(ended, &console)
    }

    fn run_chunk(&self, chunk: &Chunk, output: Output) -> Result<(), Error> {
        let stop = Arc::clone(&output.stop);
        let mut options = Options::default();
        options.output = Box::new(output);
        let mut lua = Lua::with_options(options);
        lua.set_interrupt(Some(stop));
        lua.set_memory_limit(self.options().max_memory);
        let (main, print) = (lua.load_chunk(chunk)?, lua.global::<Value>("print")?);
        let arguments: Vec<Value> = self.arguments.iter().map(|argument| argument.as_encoded_bytes().into()).collect();
        let table = lua.create_table()?;
        lua.raw_set(&table, 0, self.input.as_os_str().as_encoded_bytes())?;
        for (index, argument) in (1..).zip(&arguments) {
            lua.raw_set(&table, index, argument.clone())?;
        }
        lua.set_global("arg", table)?;
        let results: Vec<Value> = lua.call(main, arguments)?;
        if self.print && !results.is_empty() { lua.call(print, results) } else { Ok(()) }
    }

    fn explain_lua_error(&self, error: &Error) -> Diagnostic {
        let diagnostic = match (error.kind(), self.max_memory) {
            (ErrorKind::Steps, _) => self.timed_out(),
            (ErrorKind::Memory, Some(mib)) => super::out_of_memory(mib),
            _ => Diagnostic::error(error.message()),
        };
        error.traceback().into_iter().fold(diagnostic, |diagnostic, calls| diagnostic.with_note(calls, Location::Whole))
    }
}
