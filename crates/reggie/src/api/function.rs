//! Rust functions and Rust values in Lua.

use std::any::{Any, type_name};
use std::cell::RefCell;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::rc::Rc;

use super::context::{Context, push_values};
use super::convert::{FromValues, IntoValues};
use super::error::{Error, ErrorKind, Result};
use super::value::{Function, Handle, Table, Userdata, Value};
use crate::native::{self, Call};

type Callback = Rc<dyn Fn(&mut Context<'_>, Vec<Value>) -> std::result::Result<Vec<Value>, Failure>>;

enum Failure {
    Argument(Error),
    Body(Error),
}

impl Context<'_> {
    /// Makes a Lua function of a Rust one. An argument of the wrong type is reported as Lua's libraries do it, and an
    /// error or a panic becomes a Lua error.
    pub fn create_function<A: FromValues, R: IntoValues>(
        &mut self,
        function: impl Fn(&mut Context<'_>, A) -> Result<R> + 'static,
    ) -> Result<Function> {
        let callback: Callback = Rc::new(move |cx, arguments| {
            let arguments = A::from_values(arguments).map_err(Failure::Argument)?;
            function(cx, arguments).map(R::into_values).map_err(Failure::Body)
        });
        self.attempt(ErrorKind::Runtime, |cx| {
            let callback = cx.new_userdata(Owned(Some(callback)), None);
            Handle::new(cx, cx.new_function(call_back, &[callback.into()])).map(Function)
        })
    }

    /// Gives a Rust value to Lua, which drops it when it is collected. `metatable` gives it its methods.
    pub fn create_userdata<T: Any>(&mut self, data: T, metatable: Option<&Table>) -> Result<Userdata> {
        let metatable = Value::from(metatable);
        self.attempt(ErrorKind::Runtime, |cx| {
            let data = Owned(Some(Rc::new(RefCell::new(data))));
            Handle::new(cx, cx.new_userdata(data, metatable.to_native(cx)?.as_table())).map(Userdata)
        })
    }

    /// The Rust value of a userdata that [`Context::create_userdata`] made of a `T`.
    pub fn userdata<T: Any>(&mut self, Userdata(handle): &Userdata) -> Result<Rc<RefCell<T>>> {
        let data = self.attempt(ErrorKind::Runtime, |cx| Ok(owned(handle.object(cx)?)))?;
        data.ok_or_else(|| Error::conversion(type_name::<T>(), "another userdata"))
    }
}

/// A host's value in the heap. The collector cannot be unwound through, so a panic in its `Drop` stops here.
struct Owned<T>(Option<T>);

impl<T> Drop for Owned<T> {
    fn drop(&mut self) {
        catch_unwind(AssertUnwindSafe(|| self.0 = None)).ok();
    }
}

fn owned<T: Clone + 'static>(value: native::Value<'_>) -> Option<T> {
    value.as_userdata()?.borrow_mut::<Owned<T>>()?.0.clone()
}

fn call_back(cx: &mut Call<'_>) -> native::Result<usize> {
    let callback: Callback = owned(cx.upvalue(0)).expect("the upvalue is the callback");
    let arguments =
        (1..=cx.count()).map(|number| Value::from_native(cx, cx.arg(number))).collect::<native::Result<_>>()?;
    match catch_unwind(AssertUnwindSafe(|| callback(&mut Context::inside(cx), arguments))) {
        Ok(Ok(results)) => push_values(cx, &results),
        Ok(Err(Failure::Argument(error))) => Err(cx.arg_error(error.index.map_or(1, |index| index + 1), error.message)),
        Ok(Err(Failure::Body(error))) => Err(error.raise(cx)),
        Err(panic) => {
            let message = panic.downcast_ref::<String>().map(String::as_str).or_else(|| panic.downcast_ref().copied());
            Err(cx.error(format!("a Rust function panicked: {}", message.unwrap_or("no message"))))
        }
    }
}
