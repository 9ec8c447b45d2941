//! The interactive prompt.

use std::io::{self, BufRead, IsTerminal, Write};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use lasm_reggie::{Function, Lua, Result, Value};
use rustyline::DefaultEditor;
use rustyline::error::ReadlineError;

use crate::console::{Output, complain};
use crate::session::Session;

/// Reads statements and runs them until the input ends.
pub(crate) fn interact(session: &mut Session<'_>) {
    let interrupt = catch_interrupts();
    session.lua.set_interrupt(Some(Arc::clone(&interrupt)));
    session.program = None;
    let mut editor = io::stdin().is_terminal().then(DefaultEditor::new).and_then(|editor| editor.ok());
    while let Some(chunk) = read_statement(&mut session.lua, &mut editor) {
        if let Some(results) = session.call(chunk, Vec::new())
            && !results.is_empty()
            && let Err(error) = print(&mut session.lua, results)
        {
            complain(None, format!("error calling 'print' ({error})"));
        }
        interrupt.store(false, Ordering::Relaxed);
    }
    writeln!(Output).ok();
}

/// A flag that Ctrl-C sets. A second Ctrl-C ends the program if nothing has heeded the first.
fn catch_interrupts() -> Arc<AtomicBool> {
    let interrupt = Arc::new(AtomicBool::new(false));
    #[cfg(unix)]
    {
        use signal_hook::{consts::SIGINT, flag};
        // Without the handlers, Ctrl-C ends the program.
        flag::register_conditional_default(SIGINT, Arc::clone(&interrupt)).ok();
        flag::register(SIGINT, Arc::clone(&interrupt)).ok();
    }
    interrupt
}

fn print(lua: &mut Lua, values: Vec<Value>) -> Result<()> {
    let print: Value = lua.global("print")?;
    lua.call(print, values)
}

/// Reads lines until they make a statement or a mistake. Gives `None` at the end of the input.
fn read_statement(lua: &mut Lua, editor: &mut Option<DefaultEditor>) -> Option<Result<Function>> {
    let mut text = Vec::new();
    loop {
        let (variable, default) = if text.is_empty() { ("_PROMPT", "> ") } else { ("_PROMPT2", ">> ") };
        let prompt: String = lua.global(variable).unwrap_or_else(|_| default.to_owned());
        match read_line(editor, &prompt) {
            Ok(line) if text.is_empty() && line.starts_with(b"=") => text = [b"return ", &line[1..]].concat(),
            Ok(line) => text.extend(line),
            Err(ReadlineError::Interrupted) => text.clear(),
            Err(_) => return None,
        }
        match lua.load("=stdin", &text) {
            Err(error) if error.message().ends_with("'<eof>'") => text.push(b'\n'),
            chunk => return Some(chunk),
        }
    }
}

fn read_line(editor: &mut Option<DefaultEditor>, prompt: &str) -> rustyline::Result<Vec<u8>> {
    if let Some(editor) = editor {
        let line = editor.readline(prompt)?;
        editor.add_history_entry(&line)?;
        return Ok(line.into());
    }
    write!(Output, "{prompt}")?;
    Output.flush()?;
    Ok(io::stdin().lock().split(b'\n').next().ok_or(ReadlineError::Eof)??)
}
