//! Values that are known to be alive for a lifetime.

use std::any::Any;
use std::cell::RefMut;
use std::marker::PhantomData;

use crate::runtime::{self as raw, Gc};

/// Any Lua value. Equality is raw.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Value<'a>(pub(super) raw::Value, PhantomData<&'a ()>);

macro_rules! references {
    ($($name:ident $getter:ident,)*) => {$(
        #[derive(Clone, Copy, Debug, PartialEq)]
        pub(crate) struct $name<'a>(pub(super) Gc<raw::$name>, PhantomData<&'a ()>);

        impl $name<'_> {
            pub(super) fn new(object: Gc<raw::$name>) -> Self {
                Self(object, PhantomData)
            }
        }

        impl<'a> From<$name<'a>> for Value<'a> {
            #[inline]
            fn from(object: $name<'a>) -> Self {
                Self::new(object.0.into())
            }
        }

        impl<'a> Value<'a> {
            #[inline]
            pub(crate) fn $getter(self) -> Option<$name<'a>> {
                self.0.get().map($name::new)
            }
        }
    )*};
}

references! {
    Str as_string,
    Table as_table,
    Userdata as_userdata,
    Thread as_thread,
}

/// A value by its type.
#[derive(Clone, Copy)]
pub(crate) enum Kind<'a> {
    Nil,
    Boolean(bool),
    Number(f64),
    String(Str<'a>),
    Table(Table<'a>),
    Function,
    /// A userdata, or a cell that hand-written code has let out.
    Userdata,
    Thread,
}

impl<'a> Value<'a> {
    pub(crate) const NIL: Self = Self(raw::Value::NIL, PhantomData);

    #[inline(always)]
    pub(super) fn new(value: raw::Value) -> Self {
        Self(value, PhantomData)
    }

    #[inline]
    pub(crate) fn kind(self) -> Kind<'a> {
        let other = || match self.0 {
            raw::Value::NIL => Kind::Nil,
            value if value.is_boolean() => Kind::Boolean(value.is_truthy()),
            value if value.is_function() => Kind::Function,
            _ => self.as_thread().map_or(Kind::Userdata, |_| Kind::Thread),
        };
        let common = self.as_number().map(Kind::Number).or_else(|| self.as_string().map(Kind::String));
        common.or_else(|| self.as_table().map(Kind::Table)).unwrap_or_else(other)
    }

    #[inline]
    pub(crate) fn is_nil(self) -> bool {
        self.0.is_nil()
    }

    #[inline]
    pub(crate) fn is_truthy(self) -> bool {
        self.0.is_truthy()
    }

    #[inline]
    pub(crate) fn is_function(self) -> bool {
        self.0.is_function()
    }

    pub(crate) fn is_lua_function(self) -> bool {
        self.0.is::<raw::Closure>()
    }

    pub(crate) fn type_name(self) -> &'static str {
        self.0.type_name()
    }

    /// What tells an object from all others that are alive.
    pub(crate) fn address(self) -> usize {
        self.0.address()
    }

    #[inline]
    pub(crate) fn as_number(self) -> Option<f64> {
        self.0.as_number()
    }

    /// The number, or what a string spells.
    #[inline]
    pub(crate) fn to_number(self) -> Option<f64> {
        self.0.as_number().or_else(|| self.0.to_number())
    }
}

impl PartialEq for Value<'_> {
    #[inline]
    fn eq(&self, other: &Self) -> bool {
        self.0.raw_equals(other.0)
    }
}

macro_rules! conversions {
    ($($ty:ty => $convert:expr,)*) => {$(
        impl From<$ty> for Value<'_> {
            #[inline]
            fn from(value: $ty) -> Self {
                Self::new($convert(value))
            }
        }
    )*};
}

conversions! {
    bool => raw::Value::boolean,
    f64 => raw::Value::number,
    i32 => raw::Value::integer,
    i64 => raw::Value::integer,
    usize => raw::Value::count,
}

impl<'a, T: Into<Self>> From<Option<T>> for Value<'a> {
    #[inline]
    fn from(value: Option<T>) -> Self {
        value.map_or(Self::NIL, Into::into)
    }
}

impl<'a> Str<'a> {
    #[inline]
    pub(crate) fn bytes(self) -> &'a [u8] {
        // SAFETY: the string is alive for `'a`, and never changes.
        unsafe { &*std::ptr::from_ref(self.0.bytes()) }
    }
}

impl Table<'_> {
    /// The `#` operator.
    #[inline]
    pub(crate) fn len(self) -> usize {
        self.0.length()
    }

    /// Copies `count` items from the key `from` to the key `to`, if all lie in the array part, and says whether so.
    pub(crate) fn move_items(self, from: usize, to: usize, count: usize) -> bool {
        let fits = |key: usize| key > 0 && (key - 1).saturating_add(count) <= self.0.array().len();
        let possible = fits(from) && fits(to);
        if possible {
            // SAFETY: both ranges are in the array part.
            unsafe { self.0.array.get().add(from - 1).copy_to(self.0.array.get().add(to - 1), count) };
        }
        possible
    }
}

impl Thread<'_> {
    /// Whether it can be resumed.
    #[inline]
    pub(crate) fn is_suspended(self) -> bool {
        self.0.status.get() == raw::Status::Suspended
    }
}

impl<'a> Userdata<'a> {
    /// The host's value, unless it has another type or is in use.
    pub(crate) fn borrow_mut<T: Any>(self) -> Option<RefMut<'a, T>> {
        // SAFETY: the userdata is alive for `'a`.
        let userdata = unsafe { &*self.0.as_ptr() };
        RefMut::filter_map(userdata.data.try_borrow_mut().ok()?, |data| data.downcast_mut()).ok()
    }
}
