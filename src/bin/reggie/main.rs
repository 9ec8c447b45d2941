//! The `reggie` program, which stands in for `lua` 5.1.

mod arguments;
mod console;
mod prompt;
mod session;

use std::ffi::OsString;
use std::fmt::Display;
use std::io::{self, IsTerminal, Read, Write};
use std::process::ExitCode;

use lasm_reggie::{Lua, Options};

use self::arguments::{Action, Arguments, Request, VERSION};
use self::console::{Output, complain};
use self::session::Session;

fn main() -> ExitCode {
    let words: Vec<OsString> = std::env::args_os().collect();
    let program = words.first().map_or("reggie".into(), |name| name.to_string_lossy().into_owned());
    let fail = |error: &dyn Display| {
        complain(Some(&program), error.to_string());
        false
    };
    let succeeded = match Arguments::parse(words) {
        Ok(Request::Run(arguments)) => run(&program, &arguments).unwrap_or_else(|error| fail(&error)),
        Ok(Request::List(arguments)) => list(&arguments).map_or_else(|error| fail(&error), |()| true),
        Ok(Request::Help) => writeln!(Output, "{}", arguments::usage(&program)).is_ok(),
        Ok(Request::Version) => writeln!(Output, "{VERSION}").is_ok(),
        Err(mistake) => {
            complain(None, arguments::usage(&program));
            fail(&mistake)
        }
    };
    if succeeded { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}

/// Does what the arguments ask for, and says whether it went well.
fn run(program: &str, arguments: &Arguments) -> lasm_reggie::Result<bool> {
    let mut options = Options::default();
    options.output = Box::new(Output);
    let mut lua = Lua::with_options(options);
    if !arguments.no_jit {
        lasm_reggie_jit::install(&mut lua, jit_options(arguments));
    }
    let mut session = Session::new(lua, program)?;
    if !session.run(arguments)? {
        return Ok(false);
    }
    let idle = arguments.is_idle();
    if idle && !io::stdin().is_terminal() {
        // `lua` reports a failure here, but not in its exit status.
        session.run_file(None, Vec::new());
    } else if idle || arguments.interactive {
        if idle {
            complain(None, VERSION);
        }
        prompt::interact(&mut session);
    }
    Ok(true)
}

fn jit_options(arguments: &Arguments) -> lasm_reggie_jit::Options {
    let mut options = lasm_reggie_jit::Options::default();
    options.threshold = arguments.jit_threshold.unwrap_or(options.threshold);
    if arguments.jit_report {
        options.report = Some(Box::new(|event| complain(Some("jit"), event.to_string())));
    }
    options
}

/// Prints the bytecode of each `-e` statement and of the script, or else of standard input.
fn list(arguments: &Arguments) -> Result<(), Box<dyn std::error::Error>> {
    let mut chunks = Vec::new();
    for action in &arguments.actions {
        if let Action::Execute(statement) = action {
            chunks.push(lasm_reggie::compile(session::COMMAND_LINE, statement)?);
        }
    }
    if let Some(path) = arguments.script_path() {
        let text = std::fs::read(path).map_err(|error| format!("cannot open {}: {error}", path.display()))?;
        chunks.push(lasm_reggie::compile_file([b"@", path.as_os_str().as_encoded_bytes()].concat(), &text)?);
    } else if chunks.is_empty() || arguments.script.is_some() {
        let mut text = Vec::new();
        io::stdin().read_to_end(&mut text)?;
        chunks.push(lasm_reggie::compile_file("=stdin", &text)?);
    }
    let mut output = io::BufWriter::new(Output);
    chunks.iter().try_for_each(|chunk| output.write_all(lasm_reggie::disassemble(chunk).as_bytes()))?;
    Ok(output.flush()?)
}
