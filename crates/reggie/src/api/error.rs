//! The errors that reach the host.

use std::fmt;
use std::sync::Arc;

use crate::library::Slot;
use crate::native::{self, Call, Throw};

/// The result of anything that can fail in Lua.
pub type Result<T> = std::result::Result<T, Error>;

/// What sort of thing went wrong.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// A chunk could not be read or compiled.
    Load,
    /// Running code raised an error.
    Runtime,
    /// The memory limit was reached, or the system had no more.
    Memory,
    /// The step limit was reached, or the interrupt flag is set.
    Steps,
    /// A value is not of the type that Rust code asked for.
    Conversion,
}

/// A Lua error, as text. [`Context::thrown`](crate::Context::thrown) gives the value itself.
#[derive(Clone, Debug)]
pub struct Error {
    kind: ErrorKind,
    pub(super) message: String,
    traceback: Option<String>,
    /// If Lua threw the error: an allocation that tells it from all others.
    identity: Option<Arc<()>>,
    /// The place in its list, from 0, of the value that did not convert.
    pub(super) index: Option<usize>,
}

impl Error {
    /// An error for a Rust function to raise. Lua puts the position of the call in front of `message`.
    pub fn runtime(message: impl fmt::Display) -> Self {
        Self::new(ErrorKind::Runtime, message.to_string())
    }

    /// The error of a [`FromValue`](crate::FromValue) that wanted the type `expected`.
    pub fn conversion(expected: &str, found: &str) -> Self {
        Self::new(ErrorKind::Conversion, format!("{expected} expected, got {found}"))
    }

    pub(super) fn new(kind: ErrorKind, message: impl Into<String>) -> Self {
        Self { kind, message: message.into(), traceback: None, identity: None, index: None }
    }

    pub(super) fn at_index(self, index: usize) -> Self {
        Self { index: Some(index), ..self }
    }

    /// Takes the error that `throw` stands for out of the VM, which keeps its value until the next.
    pub(super) fn caught(cx: &Call<'_>, throw: Throw, kind: ErrorKind) -> Self {
        let value = cx.catch(throw);
        let text = |string: native::Str<'_>| String::from_utf8_lossy(string.bytes()).into_owned();
        let message = match cx.to_string(value) {
            Ok(Some(message)) => text(message),
            _ => format!("(error object is a {} value)", value.type_name()),
        };
        let kind = match throw {
            Throw::Memory => ErrorKind::Memory,
            _ if cx.is_out_of_steps() => ErrorKind::Steps,
            _ => kind,
        };
        let (traceback, identity) = (Slot::Traceback.get(cx).as_string().map(text), Arc::new(()));
        *Slot::LatestError.borrow(cx) = Arc::clone(&identity);
        let kept = Slot::Traceback.set(cx, native::Value::NIL).and_then(|()| Slot::Thrown.set(cx, value));
        Self { traceback, identity: kept.ok().map(|()| identity), ..Self::new(kind, message) }
    }

    /// The value of this error, if it is the latest that was caught.
    pub(super) fn thrown<'c>(&self, cx: &'c Call<'_>) -> Option<native::Value<'c>> {
        Arc::ptr_eq(self.identity.as_ref()?, &Slot::LatestError.borrow(cx)).then(|| Slot::Thrown.get(cx))
    }

    /// Throws this in Lua. One that came from Lua goes on as it was.
    pub(super) fn raise(&self, cx: &Call<'_>) -> Throw {
        match self.thrown(cx) {
            _ if self.kind == ErrorKind::Memory => cx.memory_error(),
            Some(value) => cx.throw(value),
            None => cx.error(&self.message),
        }
    }

    /// What sort of error this is.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    /// The message, with any bytes that are not UTF-8 replaced.
    pub fn message(&self) -> &str {
        &self.message
    }

    /// The calls that were in progress, as `debug.traceback` shows them.
    pub fn traceback(&self) -> Option<&str> {
        self.traceback.as_deref()
    }
}

/// The alternate form, `{:#}`, adds the traceback.
impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.traceback {
            Some(traceback) if f.alternate() => write!(f, "{}\n{traceback}", self.message),
            _ => f.write_str(&self.message),
        }
    }
}

impl std::error::Error for Error {}
