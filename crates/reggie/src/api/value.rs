//! Lua values as the host holds them.

use std::cell::RefCell;
use std::fmt;
use std::rc::Rc;

use crate::library::Slot;
use crate::native::{self, Call, Kind};

/// A Lua value. Strings are copies; the other objects are handles, which keep their object alive and are equal if it
/// is the same one.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub enum Value {
    /// `nil`.
    #[default]
    Nil,
    /// `true` or `false`.
    Boolean(bool),
    /// A number.
    Number(f64),
    /// A string, which may hold any bytes.
    String(Vec<u8>),
    /// A table.
    Table(Table),
    /// A function written in Lua or in Rust.
    Function(Function),
    /// A Rust value that Lua owns.
    Userdata(Userdata),
    /// A coroutine.
    Thread(Thread),
}

/// A handle to a table.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Table(pub(super) Handle);

/// A handle to a function.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Function(pub(super) Handle);

/// A handle to a userdata.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Userdata(pub(super) Handle);

/// A handle to a coroutine.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Thread(pub(super) Handle);

impl Value {
    /// What Lua's `type` gives.
    pub fn type_name(&self) -> &'static str {
        match self {
            Self::Nil => "nil",
            Self::Boolean(_) => "boolean",
            Self::Number(_) => "number",
            Self::String(_) => "string",
            Self::Table(_) => "table",
            Self::Function(_) => "function",
            Self::Userdata(_) => "userdata",
            Self::Thread(_) => "thread",
        }
    }

    /// Whether a Lua condition takes the value as true.
    pub fn is_truthy(&self) -> bool {
        !matches!(self, Self::Nil | Self::Boolean(false))
    }

    pub(super) fn from_native(cx: &Call<'_>, value: native::Value<'_>) -> native::Result<Self> {
        Ok(match value.kind() {
            Kind::Nil => Self::Nil,
            Kind::Boolean(truth) => Self::Boolean(truth),
            Kind::Number(number) => Self::Number(number),
            Kind::String(string) => Self::String(string.bytes().to_vec()),
            Kind::Table(_) => Self::Table(Table(Handle::new(cx, value)?)),
            Kind::Function => Self::Function(Function(Handle::new(cx, value)?)),
            Kind::Userdata => Self::Userdata(Userdata(Handle::new(cx, value)?)),
            Kind::Thread => Self::Thread(Thread(Handle::new(cx, value)?)),
        })
    }

    pub(super) fn to_native<'c>(&self, cx: &'c Call<'_>) -> native::Result<native::Value<'c>> {
        match self {
            Self::Nil => Ok(native::Value::NIL),
            Self::Boolean(truth) => Ok((*truth).into()),
            Self::Number(number) => Ok((*number).into()),
            Self::String(bytes) => Ok(cx.string(bytes)?.into()),
            Self::Table(Table(handle))
            | Self::Function(Function(handle))
            | Self::Userdata(Userdata(handle))
            | Self::Thread(Thread(handle)) => handle.object(cx),
        }
    }
}

/// Shows the value as `tostring` does without metamethods, with any bytes that are not UTF-8 replaced.
impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Nil => f.write_str("nil"),
            Self::Boolean(truth) => truth.fmt(f),
            Self::Number(number) => {
                let mut text = Vec::new();
                crate::number::write_number(&mut text, *number);
                String::from_utf8_lossy(&text).fmt(f)
            }
            Self::String(bytes) => String::from_utf8_lossy(bytes).fmt(f),
            Self::Table(Table(handle))
            | Self::Function(Function(handle))
            | Self::Userdata(Userdata(handle))
            | Self::Thread(Thread(handle)) => write!(f, "{}: {handle:?}", self.type_name()),
        }
    }
}

/// The bookkeeping of one VM's table of held objects.
#[derive(Debug, Default)]
pub(super) struct Places {
    used: i64,
    free: Vec<i64>,
    /// Places whose handles are gone. A handle cannot reach the VM, so the table is cleared later.
    dropped: Vec<i64>,
}

type SharedPlaces = Rc<RefCell<Places>>;

/// Prepares a VM for handles and errors.
pub(super) fn open(cx: &Call<'_>) -> native::Result<()> {
    Slot::Handles.fill(cx, SharedPlaces::default())?;
    Slot::LatestError.fill(cx, std::sync::Arc::new(()))?;
    Slot::Held.set(cx, cx.new_table(0, 0)?)
}

/// Lets go of the objects whose handles have been dropped.
pub(super) fn release_dropped(cx: &Call<'_>) {
    let places = Slot::Handles.borrow::<SharedPlaces>(cx);
    let Places { free, dropped, .. } = &mut *places.borrow_mut();
    for index in dropped.drain(..) {
        // This takes memory only if the place was never filled.
        cx.set_item(held(cx), index, false).ok();
        free.push(index);
    }
}

fn held<'c>(cx: &'c Call<'_>) -> native::Table<'c> {
    Slot::Held.get(cx).as_table().expect("`open` makes the table")
}

/// A place in the table of held objects.
#[derive(Clone)]
pub(super) struct Handle(Rc<Place>);

struct Place {
    index: i64,
    address: usize,
    owner: SharedPlaces,
}

impl Handle {
    pub(super) fn new<'v>(cx: &Call<'_>, object: impl Into<native::Value<'v>>) -> native::Result<Self> {
        let (object, owner) = (object.into(), Slot::Handles.borrow::<SharedPlaces>(cx).clone());
        let index = {
            let Places { used, free, .. } = &mut *owner.borrow_mut();
            free.pop().unwrap_or_else(|| {
                *used += 1;
                *used
            })
        };
        let handle = Self(Rc::new(Place { index, address: object.address(), owner }));
        cx.set_item(held(cx), index, object).map(|()| handle)
    }

    pub(super) fn object<'c>(&self, cx: &'c Call<'_>) -> native::Result<native::Value<'c>> {
        if !Rc::ptr_eq(&self.0.owner, &Slot::Handles.borrow(cx)) {
            return Err(cx.error("the value belongs to another Lua"));
        }
        Ok(cx.get_item(held(cx), self.0.index))
    }
}

impl Drop for Place {
    fn drop(&mut self) {
        self.owner.borrow_mut().dropped.push(self.index);
    }
}

impl PartialEq for Handle {
    fn eq(&self, other: &Self) -> bool {
        self.0.address == other.0.address && Rc::ptr_eq(&self.0.owner, &other.0.owner)
    }
}

impl Eq for Handle {}

impl fmt::Debug for Handle {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:#x}", self.0.address)
    }
}
