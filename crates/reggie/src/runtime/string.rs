//! Strings: immutable bytes, of which `intern` keeps one copy each.

use super::value::tag;
use super::{Gc, Object, Value};
use crate::number::parse_number;

/// The head of a string. Its bytes follow.
#[repr(C)]
pub struct Str {
    pub hash: u32,
    pub len: u32,
}

impl Object for Str {
    const TAG: u64 = tag::STRING;
}

impl Str {
    /// The string's bit in a table's filter of keys. It is never the lowest.
    #[inline(always)]
    pub fn filter_bit(&self) -> u64 {
        1 << (self.hash >> 26)
    }

    #[inline(always)]
    pub(super) fn size(&self) -> usize {
        size_of::<Self>() + self.len as usize
    }
}

impl Gc<Str> {
    #[inline(always)]
    pub fn bytes(&self) -> &[u8] {
        // SAFETY: a string is allocated with its bytes behind it.
        unsafe { self.trailing(self.len as usize) }
    }
}

impl Value {
    /// The number, or what a string spells.
    pub(crate) fn to_number(self) -> Option<f64> {
        self.as_number().or_else(|| parse_number(self.get::<Str>()?.bytes()))
    }
}
