//! Conversions between Rust's types and Lua's.

use super::error::{Error, ErrorKind, Result};
use super::value::{Function, Table, Thread, Userdata, Value};
use crate::number::parse_number;

/// A type that one Lua value can become. Numbers and strings convert to each other, as they do in Lua's libraries.
pub trait FromValue: Sized {
    /// Converts `value`, or says what was expected instead.
    fn from_value(value: Value) -> Result<Self>;
}

/// What a list of arguments or results can become: one value, a tuple, or all of them in a `Vec<Value>`. Missing
/// values are nil, and further ones are dropped.
pub trait FromValues: Sized {
    /// Converts `values`.
    fn from_values(values: Vec<Value>) -> Result<Self>;
}

/// What can be a list of arguments or results: one value, a tuple, or a `Vec<Value>`.
pub trait IntoValues {
    /// Makes the list.
    fn into_values(self) -> Vec<Value>;
}

impl FromValue for Value {
    fn from_value(value: Value) -> Result<Self> {
        Ok(value)
    }
}

impl FromValue for bool {
    fn from_value(value: Value) -> Result<Self> {
        Ok(value.is_truthy())
    }
}

impl FromValue for f64 {
    fn from_value(value: Value) -> Result<Self> {
        match &value {
            Value::Number(number) => Some(*number),
            Value::String(text) => parse_number(text),
            _ => None,
        }
        .ok_or_else(|| Error::conversion("number", value.type_name()))
    }
}

impl FromValue for String {
    fn from_value(value: Value) -> Result<Self> {
        match value {
            Value::String(bytes) => Self::from_utf8(bytes).map_err(|_| Error::conversion("UTF-8 text", "other bytes")),
            Value::Number(_) => Ok(value.to_string()),
            _ => Err(Error::conversion("string", value.type_name())),
        }
    }
}

impl<T: FromValue> FromValue for Option<T> {
    fn from_value(value: Value) -> Result<Self> {
        if value == Value::Nil { Ok(None) } else { T::from_value(value).map(Some) }
    }
}

impl From<bool> for Value {
    fn from(truth: bool) -> Self {
        Self::Boolean(truth)
    }
}

impl From<f64> for Value {
    fn from(number: f64) -> Self {
        Self::Number(number)
    }
}

impl From<&str> for Value {
    fn from(text: &str) -> Self {
        Self::String(text.into())
    }
}

impl From<String> for Value {
    fn from(text: String) -> Self {
        Self::String(text.into())
    }
}

impl From<&[u8]> for Value {
    fn from(bytes: &[u8]) -> Self {
        Self::String(bytes.into())
    }
}

impl<T: Into<Value>> From<Option<T>> for Value {
    fn from(value: Option<T>) -> Self {
        value.map_or(Self::Nil, Into::into)
    }
}

macro_rules! integers {
    ($($integer:ty)*) => {$(
        /// Beyond 2<sup>53</sup> the number is rounded.
        impl From<$integer> for Value {
            fn from(integer: $integer) -> Self {
                Self::Number(integer as f64)
            }
        }

        impl FromValue for $integer {
            fn from_value(value: Value) -> Result<Self> {
                let number = f64::from_value(value)?;
                Self::try_from(number as i128).ok().filter(|_| number.fract() == 0.0).ok_or_else(|| {
                    let message = format!("{} is not an integer that fits {}", Value::Number(number), stringify!($integer));
                    Error::new(ErrorKind::Conversion, message)
                })
            }
        }
    )*};
}

integers!(u8 i32 u32 i64 u64 usize);

macro_rules! handles {
    ($($handle:ident $type_name:literal)*) => {$(
        impl From<$handle> for Value {
            fn from(handle: $handle) -> Self {
                Self::$handle(handle)
            }
        }

        impl From<&$handle> for Value {
            fn from(handle: &$handle) -> Self {
                Self::$handle(handle.clone())
            }
        }

        impl FromValue for $handle {
            fn from_value(value: Value) -> Result<Self> {
                match value {
                    Value::$handle(handle) => Ok(handle),
                    _ => Err(Error::conversion($type_name, value.type_name())),
                }
            }
        }
    )*};
}

handles!(Table "table" Function "function" Userdata "userdata" Thread "thread");

impl<T: FromValue> FromValues for T {
    fn from_values(values: Vec<Value>) -> Result<Self> {
        <(T,)>::from_values(values).map(|(value,)| value)
    }
}

impl<T: Into<Value>> IntoValues for T {
    fn into_values(self) -> Vec<Value> {
        vec![self.into()]
    }
}

impl FromValues for Vec<Value> {
    fn from_values(values: Vec<Value>) -> Result<Self> {
        Ok(values)
    }
}

impl IntoValues for Vec<Value> {
    fn into_values(self) -> Vec<Value> {
        self
    }
}

impl FromValues for () {
    fn from_values(_: Vec<Value>) -> Result<Self> {
        Ok(())
    }
}

impl IntoValues for () {
    fn into_values(self) -> Vec<Value> {
        Vec::new()
    }
}

fn item<T: FromValue>(values: &mut [Value], index: usize) -> Result<T> {
    let value = values.get_mut(index).map(std::mem::take).unwrap_or_default();
    T::from_value(value).map_err(|error| error.at_index(index))
}

macro_rules! tuples {
    ($(($($item:ident $index:tt)*))*) => {$(
        impl<$($item: FromValue),*> FromValues for ($($item,)*) {
            fn from_values(mut values: Vec<Value>) -> Result<Self> {
                Ok(($(item(&mut values, $index)?,)*))
            }
        }

        impl<$($item: Into<Value>),*> IntoValues for ($($item,)*) {
            fn into_values(self) -> Vec<Value> {
                vec![$(self.$index.into()),*]
            }
        }
    )*};
}

tuples!((A 0) (A 0 B 1) (A 0 B 1 C 2) (A 0 B 1 C 2 D 3) (A 0 B 1 C 2 D 3 E 4) (A 0 B 1 C 2 D 3 E 4 F 5));
