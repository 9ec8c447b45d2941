//! The command line. It is read by hand because it must be `lua`'s: options act in their order, and end at the script.

use std::ffi::OsString;
use std::path::Path;

pub(crate) const VERSION: &str = concat!("Lua 5.1 (Reggie ", env!("CARGO_PKG_VERSION"), ")");

pub(crate) fn usage(program: &str) -> String {
    format!(
        "usage: {program} [options] [script [args]].
Available options are:
  -e stat    run the statement 'stat'
  -l name    require the module 'name'
  -i         go on to the prompt after running 'script'
  -v         show the version
  --list     print the bytecode as Reggie assembly, and run nothing
  --no-jit   interpret, and compile nothing to machine code
  --jit-report        say what is compiled and discarded, and why
  --jit-threshold=N   compile after N calls or passes; 0 is at once
  --         end the options
  -          run standard input, and end the options"
    )
}

#[derive(Debug)]
pub(crate) enum Request {
    Run(Arguments),
    List(Arguments),
    Help,
    Version,
}

#[derive(Debug)]
pub(crate) enum Action {
    Execute(Vec<u8>),
    Require(Vec<u8>),
}

#[derive(Debug, Default)]
pub(crate) struct Arguments {
    /// The whole command line, for `arg`.
    pub(crate) words: Vec<OsString>,
    /// The script's place among the words.
    pub(crate) script: Option<usize>,
    pub(crate) actions: Vec<Action>,
    pub(crate) interactive: bool,
    pub(crate) version: bool,
    pub(crate) no_jit: bool,
    pub(crate) jit_report: bool,
    pub(crate) jit_threshold: Option<u32>,
}

impl Arguments {
    pub(crate) fn parse(words: Vec<OsString>) -> Result<Request, String> {
        let (mut arguments, mut list) = (Self::default(), false);
        let mut rest = words.iter().map(|word| word.as_encoded_bytes()).enumerate().skip(1);
        while let Some((index, word)) = rest.next() {
            match word {
                b"--" => {
                    arguments.script = rest.next().map(|(index, _)| index);
                    break;
                }
                b"-i" => (arguments.interactive, arguments.version) = (true, true),
                b"-v" => arguments.version = true,
                b"--list" => list = true,
                b"--no-jit" => arguments.no_jit = true,
                b"--jit-report" => arguments.jit_report = true,
                _ if let Some(value) = word.strip_prefix(b"--jit-threshold=") => {
                    let threshold = str::from_utf8(value).ok().and_then(|value| value.parse().ok());
                    arguments.jit_threshold =
                        Some(threshold.ok_or("'--jit-threshold' needs a whole number, such as 1000")?);
                }
                b"--help" => return Ok(Request::Help),
                b"--version" => return Ok(Request::Version),
                [b'-', letter @ (b'e' | b'l'), joined @ ..] => {
                    let value = if joined.is_empty() { rest.next().map(|(_, value)| value) } else { Some(joined) };
                    let value = value.ok_or_else(|| format!("'{}' needs an argument", word.escape_ascii()))?.to_vec();
                    arguments.actions.push(if *letter == b'e' {
                        Action::Execute(value)
                    } else {
                        Action::Require(value)
                    });
                }
                [b'-', _, ..] => return Err(format!("unknown option '{}'", word.escape_ascii())),
                _ => {
                    arguments.script = Some(index);
                    break;
                }
            }
        }
        arguments.words = words;
        Ok(if list { Request::List(arguments) } else { Request::Run(arguments) })
    }

    /// The script's file, unless there is no script or it is standard input.
    pub(crate) fn script_path(&self) -> Option<&Path> {
        let index = self.script?;
        (self.words[index] != "-" || self.words[index - 1] == "--").then(|| Path::new(&self.words[index]))
    }

    /// Whether nothing is asked for, so that standard input is the program.
    pub(crate) fn is_idle(&self) -> bool {
        self.script.is_none()
            && !self.version
            && !self.actions.iter().any(|action| matches!(action, Action::Execute(_)))
    }
}
