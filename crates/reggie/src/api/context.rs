//! The host's way into a VM: loading, calling and limits.

use std::fmt;
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use super::chunk::Chunk;
use super::convert::{FromValues, IntoValues};
use super::error::{Error, ErrorKind, Result};
use super::value::{Function, Handle, Value, release_dropped};
use crate::library::{Slot, load_file, streams};
use crate::limits::MAX_VALUE_COUNT;
use crate::native::{self, Call, Throw, Vm};
use crate::source::Source;

/// What Rust code can do with a VM. A [`Lua`](crate::Lua) is one, and a Rust function that Lua calls is given one.
pub struct Context<'a>(Host<'a>);

enum Host<'a> {
    Owner(Vm),
    Function(&'a mut dyn Frame),
}

/// A running Rust function's frame, with its lifetime hidden.
trait Frame {
    fn enter(&mut self, work: &mut dyn FnMut(&mut Call<'_>));
}

impl Frame for Call<'_> {
    fn enter(&mut self, work: &mut dyn FnMut(&mut Call<'_>)) {
        work(self);
        self.truncate(0);
    }
}

impl<'a> Context<'a> {
    pub(super) fn owning(vm: Vm) -> Self {
        Self(Host::Owner(vm))
    }

    pub(super) fn inside(call: &'a mut Call<'_>) -> Self {
        Self(Host::Function(call))
    }

    /// Does `work` in a frame, with nothing pushed.
    pub(crate) fn enter<R>(&mut self, work: impl FnOnce(&mut Call<'_>) -> R) -> R {
        let work = |cx: &mut Call<'_>| {
            release_dropped(cx);
            work(cx)
        };
        match &mut self.0 {
            Host::Owner(vm) => vm.enter(|cx| {
                let result = work(cx);
                streams(cx).flush_output().ok();
                result
            }),
            Host::Function(frame) => {
                let (mut work, mut result) = (Some(work), None);
                frame.enter(&mut |cx| result = work.take().map(|work| work(cx)));
                result.expect("a frame does the work once")
            }
        }
    }

    /// Does `work`, which runs no Lua code but under protection, and turns what it throws into an error of `kind`.
    pub(super) fn attempt<R>(
        &mut self,
        kind: ErrorKind,
        work: impl FnOnce(&mut Call<'_>) -> native::Result<R>,
    ) -> Result<R> {
        self.enter(|cx| work(cx).map_err(|throw| Error::caught(cx, throw, kind)))
    }

    /// Makes a function of Lua source, or of a dumped function. `name` is for messages, as in `loadstring`: `@` and a
    /// file's name, or `=` and any text.
    pub fn load(&mut self, name: impl AsRef<[u8]>, source: impl AsRef<[u8]>) -> Result<Function> {
        self.attempt(ErrorKind::Load, |cx| {
            Handle::new(cx, cx.load(&Source::string(source.as_ref()), name.as_ref())?).map(Function)
        })
    }

    /// Makes a function of a file, or without a path of standard input, as `loadfile` does.
    pub fn load_file(&mut self, path: Option<&Path>) -> Result<Function> {
        let path = path.map(|path| path.as_os_str().as_encoded_bytes());
        self.attempt(ErrorKind::Load, |cx| Handle::new(cx, load_file(cx, path)?).map(Function))
    }

    /// Makes a function of bytecode.
    pub fn load_chunk(&mut self, chunk: &Chunk) -> Result<Function> {
        self.attempt(ErrorKind::Load, |cx| Handle::new(cx, cx.load_module(chunk.0.clone())?).map(Function))
    }

    /// Runs Lua source, and gives what it returns.
    pub fn eval<R: FromValues>(&mut self, source: &str) -> Result<R> {
        let function = self.load(source, source)?;
        self.call(function, ())
    }

    /// Calls a function, or a value with `__call`. An error has a traceback.
    pub fn call<R: FromValues>(&mut self, function: impl Into<Value>, arguments: impl IntoValues) -> Result<R> {
        R::from_values(self.call_values(&function.into(), &arguments.into_values(), None)?)
    }

    /// Calls a function as `xpcall` does: an error is what `handler` makes of it, before the stack unwinds.
    pub fn call_with_handler<R: FromValues>(
        &mut self,
        function: impl Into<Value>,
        arguments: impl IntoValues,
        handler: &Function,
    ) -> Result<R> {
        R::from_values(self.call_values(&function.into(), &arguments.into_values(), Some(handler))?)
    }

    fn call_values(&mut self, function: &Value, arguments: &[Value], handler: Option<&Function>) -> Result<Vec<Value>> {
        self.attempt(ErrorKind::Runtime, |cx| {
            cx.push(match handler {
                Some(Function(handler)) => handler.object(cx)?,
                None => cx.new_function(note_traceback, &[]),
            });
            cx.push(function.to_native(cx)?);
            let count = push_values(cx, arguments)?;
            let count = cx.call_under_handler(count)?;
            (1..=count).map(|index| Value::from_native(cx, cx.peek(index))).collect()
        })
    }

    /// The value that was thrown, if `error` is the latest to come out of this VM.
    pub fn thrown(&mut self, error: &Error) -> Option<Value> {
        self.enter(|cx| Value::from_native(cx, error.thrown(cx)?).ok())
    }

    /// Collects all garbage, and runs its finalizers.
    pub fn collect_garbage(&mut self) -> Result<()> {
        self.protect(|cx| cx.collect().map(|()| 0), Vec::new())
    }

    /// Runs `operation`, which may run Lua code, as a function of `operands`.
    pub(super) fn protect<R: FromValues>(&mut self, operation: native::Native, operands: Vec<Value>) -> Result<R> {
        let function = self.attempt(ErrorKind::Runtime, |cx| Handle::new(cx, cx.new_function(operation, &[])))?;
        self.call(Function(function), operands)
    }

    /// The bytes that Lua's objects take, garbage included.
    pub fn memory_used(&mut self) -> usize {
        self.enter(|cx| cx.memory_used())
    }

    /// Limits the memory of Lua's objects. Past the limit, code gets the error "not enough memory", which it can catch.
    pub fn set_memory_limit(&mut self, bytes: Option<usize>) {
        self.enter(|cx| cx.set_memory_limit(bytes));
    }

    /// Allows that many more steps: calls of Lua functions, turns of loops, and the like work in libraries. After the
    /// last, every step is an error until the limit is set again, so catching the error gains a script nothing.
    pub fn set_step_limit(&mut self, steps: Option<u64>) {
        self.enter(|cx| cx.set_step_limit(steps));
    }

    /// Lets another thread or a signal handler stop Lua code: while `flag` is true, steps raise the error "interrupted!".
    pub fn set_interrupt(&mut self, flag: Option<Arc<AtomicBool>>) {
        self.enter(|cx| cx.set_interrupt(flag));
    }

    /// Writes out what scripts have printed. This happens by itself when control leaves the VM.
    pub fn flush(&mut self) {
        self.enter(|cx| streams(cx).flush_output().ok());
    }
}

impl fmt::Debug for Context<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Context").finish_non_exhaustive()
    }
}

/// Pushes `values`, and returns their number.
pub(super) fn push_values(cx: &Call<'_>, values: &[Value]) -> native::Result<usize> {
    if values.len() > MAX_VALUE_COUNT {
        return Err(cx.error(format!("more than {MAX_VALUE_COUNT} arguments or results")));
    }
    values.iter().try_for_each(|value| value.to_native(cx).map(|value| cx.push(value)))?;
    Ok(values.len())
}

/// The message handler of [`Context::call`], which leaves the error as it is.
fn note_traceback(cx: &mut Call<'_>) -> std::result::Result<usize, Throw> {
    Slot::Traceback.set(cx, cx.string(&cx.traceback(1))?)?;
    cx.ret(cx.arg(1))
}
