//! Making a VM.

use std::fmt;
use std::io::{self, Write};
use std::ops::{Deref, DerefMut};

use super::context::Context;
use super::value;
use crate::library::{self, Library};
use crate::native::Vm;

/// How to set up a [`Lua`].
#[non_exhaustive]
pub struct Options {
    /// The libraries to open; at first, all.
    pub libraries: Vec<Library>,
    /// Where `print` and `io.stdout` write; at first, standard output. Writes are buffered, and flushed whenever
    /// control returns to the host.
    pub output: Box<dyn Write>,
    /// Whether to collect garbage at every allocation. This is very slow, and is for finding faults.
    pub collect_always: bool,
}

impl Default for Options {
    fn default() -> Self {
        Self { libraries: Library::ALL.to_vec(), output: Box::new(io::stdout()), collect_always: false }
    }
}

impl fmt::Debug for Options {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Options").field("libraries", &self.libraries).finish_non_exhaustive()
    }
}

/// A Lua VM, which has the methods of a [`Context`]. Dropping it runs the finalizers that are left.
#[derive(Debug)]
pub struct Lua(Context<'static>);

impl Lua {
    /// A VM with all libraries.
    pub fn new() -> Self {
        Self::with_options(Options::default())
    }

    /// A VM with the libraries of [`Library::SANDBOX`], for scripts that are not trusted.
    pub fn sandbox() -> Self {
        Self::with_options(Options { libraries: Library::SANDBOX.to_vec(), ..Options::default() })
    }

    /// A VM as `options` say.
    pub fn with_options(options: Options) -> Self {
        let mut vm = Vm::new();
        vm.enter(|cx| {
            let opened = value::open(cx).and_then(|()| library::open(cx, &options.libraries, options.output));
            opened.expect("there is no memory limit yet");
            cx.set_collect_always(options.collect_always);
        });
        Self(Context::owning(vm))
    }
}

impl Default for Lua {
    fn default() -> Self {
        Self::new()
    }
}

impl Deref for Lua {
    type Target = Context<'static>;

    fn deref(&self) -> &Self::Target {
        &self.0
    }
}

impl DerefMut for Lua {
    fn deref_mut(&mut self) -> &mut Self::Target {
        &mut self.0
    }
}
