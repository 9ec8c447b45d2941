//! What a running program needs from outside the VM, and what it shows of itself.

use std::{fmt, io};

/// The world of a running program. A `Vec<u8>` is one that keeps what is printed and has no modules.
pub trait Host {
    /// Takes one line of `print`, with its line feed. An error stops the program.
    fn print(&mut self, line: &[u8]) -> io::Result<()>;

    /// The name of the module that the chunk called `from` means by `require(path)`, or why there is none.
    /// Each name is loaded once.
    fn find_module(&mut self, from: &str, path: &str) -> Result<String, String> {
        Err(format!("{from} cannot require `{path}`: there are no modules"))
    }

    /// The chunk of a module that [`find_module`](Self::find_module) has named, or why there is none.
    fn load_module(&mut self, name: &str) -> Result<Vec<u8>, String> {
        Err(format!("there is no module {name}"))
    }

    /// The file that the lines of one function refer to, if it is not that of the chunk called `name`. Errors,
    /// frames and `require` then go by that file.
    fn file_of(&mut self, _name: &str, _proto: usize) -> Option<String> {
        None
    }

    /// With [`RunOptions::trace`](crate::RunOptions::trace), sees each instruction before it is executed.
    /// Returns whether to see more.
    fn step(&mut self, _step: &Step<'_>) -> bool {
        false
    }
}

impl Host for Vec<u8> {
    fn print(&mut self, line: &[u8]) -> io::Result<()> {
        self.extend_from_slice(line);
        Ok(())
    }
}

/// A function on the call stack.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Frame {
    /// The name of its chunk, or its [own file](Host::file_of). A built-in function has none.
    pub file: Option<String>,
    /// Its name, if it has one.
    pub function: Option<String>,
    /// The line that it has reached, if its chunk has lines.
    pub line: Option<u32>,
}

impl fmt::Display for Frame {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.file.as_deref().unwrap_or("[built in]"))?;
        self.line.iter().try_for_each(|line| write!(f, ":{line}"))?;
        self.function.iter().try_for_each(|function| write!(f, " in function {function}"))
    }
}

/// An instruction that is about to be executed.
#[non_exhaustive]
pub struct Step<'a> {
    /// The function that it is in.
    pub frame: Frame,
    /// The name of that function's chunk.
    pub chunk: &'a str,
    /// That function's index in its chunk.
    pub proto: usize,
    /// The index of its first word in that function's code.
    pub pc: usize,
    /// How many calls lie between the main function and this one.
    pub depth: usize,
    /// The function's place on the call stack of its coroutine. Unlike the depth, it stays the same over a yield.
    pub level: usize,
    /// The register after an open list of values, if the last instruction left one.
    pub top: usize,
    /// The same for all steps of one coroutine, and for no other that is alive.
    pub coroutine: usize,
    pub(crate) register: &'a dyn Fn(usize) -> Option<Value<'a>>,
}

impl<'a> Step<'a> {
    /// The value in a register of the function, or in an open list of values that reaches past them.
    pub fn register(&self, index: usize) -> Option<Value<'a>> {
        (self.register)(index)
    }
}

impl fmt::Debug for Step<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Step").field("frame", &self.frame).field("pc", &self.pc).finish_non_exhaustive()
    }
}

/// What a register holds.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Value<'a> {
    /// `nil`.
    Nil,
    /// `true` or `false`.
    Boolean(bool),
    /// A number.
    Number(f64),
    /// A 64-bit integer.
    Integer(i64),
    /// A vector.
    Vector([f32; 3]),
    /// A string.
    String(&'a [u8]),
    /// A function, with its name, which may be empty.
    Function(&'a [u8]),
    /// A table, or any other value that is known by its identity.
    #[non_exhaustive]
    Object {
        /// What `type` says of it.
        type_name: &'a str,
        /// Its identity while it is alive.
        address: u64,
    },
}
