//! The standard library.

mod base;
mod bit;
mod buffer;
mod coroutine;
mod debug;
mod file;
mod io;
mod math;
mod os;
mod package;
mod state;
mod string;
mod system;
mod table;

use std::io::Write;

pub(crate) use self::file::load_file;
pub(crate) use self::io::streams;
pub(crate) use self::state::Slot;
use crate::native::{Call, Result, Value};

/// A part of the standard library. The basic functions, such as `print` and `pcall`, are always there.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Library {
    /// `coroutine`.
    Coroutine,
    /// `package`, `require` and `module`. Files are searched only if [`Library::Io`] is there too.
    Package,
    /// `table`.
    Table,
    /// `io`, `dofile` and `loadfile`: files and other programs.
    Io,
    /// `os`: files, other programs, the environment, the clock and `os.exit`.
    Os,
    /// `string`, and the methods of strings.
    String,
    /// `math`.
    Math,
    /// `debug`, with which a script can read and change any variable.
    Debug,
    /// LuaJIT's `bit`, for `require`; without [`Library::Package`], as a global.
    Bit,
}

impl Library {
    /// What `lua` has, and `bit`.
    pub const ALL: &[Self] = &[
        Self::Coroutine,
        Self::Package,
        Self::Table,
        Self::Io,
        Self::Os,
        Self::String,
        Self::Math,
        Self::Debug,
        Self::Bit,
    ];

    /// The libraries that reach nothing outside the VM.
    pub const SANDBOX: &[Self] = &[Self::Coroutine, Self::Package, Self::Table, Self::String, Self::Math, Self::Bit];
}

/// Opens the basic functions and `libraries`. `print` and `io.stdout` write to `output`.
pub(crate) fn open(cx: &mut Call<'_>, libraries: &[Library], output: Box<dyn Write>) -> Result<()> {
    Slot::Streams.fill(cx, io::Streams::new(output))?;
    let files = libraries.contains(&Library::Io);
    base::open(cx)?;
    if !files {
        cx.set_field(cx.globals(), "dofile", Value::NIL)?;
        cx.set_field(cx.globals(), "loadfile", Value::NIL)?;
    }
    let mut preload = None;
    for library in Library::ALL.iter().filter(|library| libraries.contains(library)) {
        match library {
            Library::Coroutine => coroutine::open(cx)?,
            Library::Package => preload = cx.pin(package::open(cx, files)?).as_table(),
            Library::Table => table::open(cx)?,
            Library::Io => io::open(cx)?,
            Library::Os => os::open(cx)?,
            Library::String => string::open(cx)?,
            Library::Math => math::open(cx)?,
            Library::Debug => debug::open(cx)?,
            Library::Bit => match preload {
                Some(preload) => cx.register(preload, &[("bit", bit::load)])?,
                None => bit::load(cx).map(drop)?,
            },
        }
    }
    Ok(())
}
