//! A compiler to machine code for Reggie, on Cranelift.
//!
//! Functions and loops that run often are compiled for the types, globals and metatables that they were seen to use.
//! Whenever a guess turns out wrong the interpreter takes over, so programs behave just as they do without it.
//!
#![doc = include_str!("../../../docs/reggie/jit.md")]
#![allow(unsafe_code)]

mod backend;
mod feedback;
mod helpers;
mod observe;
mod policy;
mod translate;
mod unit;
mod watch;

use std::fmt;

/// How the compiler behaves.
#[non_exhaustive]
pub struct Options {
    /// How many calls of a function, or passes through a loop, make it worth compiling. With 0 everything is compiled
    /// the first time that it runs, which is slow and meant for testing.
    pub threshold: u32,
    /// Is told what the compiler does.
    pub report: Option<Listener>,
}

/// What [`Options::report`] holds.
pub type Listener = Box<dyn Fn(&Event)>;

impl Default for Options {
    fn default() -> Self {
        Self { threshold: 8000, report: None }
    }
}

/// Something that the compiler did. It displays as one line.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Event {
    /// What was done.
    pub action: Action,
    /// To which function or loop, such as `loop at main.lua:12`.
    pub place: String,
    /// Why; or for compiled code, its size and what it assumes.
    pub detail: String,
}

/// What the compiler did with a function or a loop.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Action {
    /// It has machine code now.
    Compiled,
    /// Its machine code was thrown away.
    Discarded,
    /// It is left to the interpreter for good.
    Refused,
}

impl fmt::Display for Event {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let action = match self.action {
            Action::Compiled => "compiled",
            Action::Discarded => "discarded",
            Action::Refused => "refused",
        };
        write!(f, "{action} {}: {}", self.place, self.detail)
    }
}

/// Switches the compiler on for `lua`, unless it is on already. On a processor that Cranelift does not support, the
/// interpreter goes on running everything.
pub fn install(lua: &mut lasm_reggie::Lua, options: Options) {
    lua.set_accelerator(std::rc::Rc::new(policy::Jit::new(options)));
}
