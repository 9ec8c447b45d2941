//! What the libraries keep for each VM, out of the reach of scripts.

use std::cell::RefMut;

use crate::native::{Call, Result, Value};

/// The places in the VM's table of anchors.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Slot {
    Patterns = 1,
    Random,
    Streams,
    DefaultInput,
    DefaultOutput,
    FileMetatable,
    Package,
    /// What `package.loaded` holds for a module while it loads.
    Loading,
    /// The embedding API's handles.
    Handles,
    /// The table that keeps their objects alive.
    Held,
    /// The last value that an error carried to the host.
    Thrown,
    /// The identity of that error.
    LatestError,
    /// The traceback of an error on its way to the host.
    Traceback,
}

impl Slot {
    pub(crate) fn get<'c>(self, cx: &'c Call<'_>) -> Value<'c> {
        cx.get_item(cx.anchors(), self as i64)
    }

    pub(crate) fn set<'v>(self, cx: &Call<'_>, value: impl Into<Value<'v>>) -> Result<()> {
        cx.set_item(cx.anchors(), self as i64, value)
    }

    /// Keeps a Rust value here.
    pub(crate) fn fill<T: 'static>(self, cx: &Call<'_>, state: T) -> Result<()> {
        self.set(cx, cx.new_userdata(state, None))
    }

    /// The Rust value that is kept here. It must be given back before any Lua code runs.
    pub(crate) fn borrow<'c, T: 'static>(self, cx: &'c Call<'_>) -> RefMut<'c, T> {
        let state = self.get(cx).as_userdata().and_then(|state| state.borrow_mut());
        state.expect("a library fills its slots when it opens")
    }
}
