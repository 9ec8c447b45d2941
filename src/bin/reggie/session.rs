//! Running chunks and reporting their errors.

use std::path::Path;

use lasm_reggie::{Context, Error, Function, Lua, Result, Table, Value};

use crate::arguments::{Action, Arguments, VERSION};
use crate::console::complain;

pub(crate) const COMMAND_LINE: &str = "=(command line)";

pub(crate) struct Session<'a> {
    pub(crate) lua: Lua,
    /// What errors start with; nothing at the prompt.
    pub(crate) program: Option<&'a str>,
    handler: Function,
}

impl<'a> Session<'a> {
    pub(crate) fn new(mut lua: Lua, program: &'a str) -> Result<Self> {
        let handler = lua.create_function(add_traceback)?;
        Ok(Self { lua, program: Some(program), handler })
    }

    /// Runs LUA_INIT, the options and the script up to the first that fails, and says whether none did.
    pub(crate) fn run(&mut self, arguments: &Arguments) -> Result<bool> {
        if !self.run_init() {
            return Ok(false);
        }
        if arguments.version {
            complain(None, VERSION);
        }
        if !arguments.actions.iter().all(|action| self.act(action)) {
            return Ok(false);
        }
        let Some(script) = arguments.script else { return Ok(true) };
        let mut words: Vec<Value> = arguments.words.iter().map(|word| word.as_encoded_bytes().into()).collect();
        let table = self.lua.create_table()?;
        for (index, word) in (-(script as i64)..).zip(&words) {
            self.lua.raw_set(&table, index, word.clone())?;
        }
        self.lua.set_global("arg", table)?;
        Ok(self.run_file(arguments.script_path(), words.split_off(script + 1)))
    }

    fn run_init(&mut self) -> bool {
        let Some(init) = std::env::var_os("LUA_INIT") else { return true };
        match init.to_string_lossy().strip_prefix('@') {
            Some(path) => self.run_file(Some(Path::new(path)), Vec::new()),
            None => self.run_text(init.as_encoded_bytes(), "=LUA_INIT"),
        }
    }

    fn act(&mut self, action: &Action) -> bool {
        match action {
            Action::Execute(statement) => self.run_text(statement, COMMAND_LINE),
            Action::Require(name) => {
                let require = self.lua.global("require");
                self.call(require, vec![name[..].into()]).is_some()
            }
        }
    }

    fn run_text(&mut self, text: &[u8], name: &str) -> bool {
        let chunk = self.lua.load(name, text);
        self.call(chunk, Vec::new()).is_some()
    }

    /// Runs a file, or standard input.
    pub(crate) fn run_file(&mut self, path: Option<&Path>, arguments: Vec<Value>) -> bool {
        let chunk = self.lua.load_file(path);
        self.call(chunk, arguments).is_some()
    }

    /// Calls a function that may have failed to load, and gives its results or reports the error.
    pub(crate) fn call(&mut self, function: Result<Function>, arguments: Vec<Value>) -> Option<Vec<Value>> {
        let results = function.and_then(|function| self.lua.call_with_handler(&function, arguments, &self.handler));
        results.map_err(|error| self.report(&error)).ok()
    }

    fn report(&mut self, error: &Error) {
        match self.lua.thrown(error) {
            Some(Value::Nil) => {}
            Some(Value::String(message)) => complain(self.program, message),
            Some(Value::Number(_)) | None => complain(self.program, error.message()),
            Some(_) => complain(self.program, "(error object is not a string)"),
        }
    }
}

/// The message handler. It goes by the global `debug.traceback`, which scripts replace to get their own.
fn add_traceback(cx: &mut Context<'_>, message: Value) -> Result<Value> {
    if matches!(message, Value::String(_) | Value::Number(_))
        && let Ok(debug) = cx.global::<Table>("debug")
        && let Ok(traceback) = cx.get::<Function>(&debug, "traceback")
    {
        return cx.call(&traceback, (message, 2));
    }
    Ok(message)
}
