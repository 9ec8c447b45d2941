//! Values: a float, or a tag and an address hidden in a NaN.

use std::fmt;

use super::Gc;

/// Any Lua value. Equality is that of the bits; see [`Value::raw_equals`] for Lua's.
///
/// Everything but a number is a quiet NaN, so arithmetic can be tried first and its operands checked only if the
/// result is NaN.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
#[repr(transparent)]
pub struct Value(u64);

/// A kind of object that a value can refer to.
pub trait Object {
    /// The bits that are added to the address.
    const TAG: u64;
}

/// The tag of each kind of object.
pub(super) mod tag {
    pub(crate) const STRING: u64 = super::Value::FIRST_TAG;
    pub(crate) const TABLE: u64 = 0xFFFA << 48;
    pub(crate) const CLOSURE: u64 = 0xFFFB << 48;
    pub(crate) const NATIVE: u64 = 0xFFFC << 48;
    pub(crate) const USERDATA: u64 = 0xFFFD << 48;
    /// There are too few NaNs for a tag each, so this differs from the last only in a bit that no address has.
    pub(crate) const THREAD: u64 = USERDATA | 1;
    pub(crate) const CELL: u64 = 0xFFFE << 48;
}

impl Value {
    pub const NIL: Self = Self(!0);
    pub const FALSE: Self = Self(!1);
    pub const TRUE: Self = Self(!2);
    /// Everything below this is a number.
    pub const FIRST_TAG: u64 = 0xFFF9 << 48;
    const ADDRESS_MASK: u64 = (1 << 48) - 1;

    /// A number from any source: a NaN loses its payload, which could pass for a tag.
    #[inline]
    pub fn number(number: f64) -> Self {
        Self::computed(if number.is_nan() { f64::NAN.copysign(number) } else { number })
    }

    /// A number that the processor computed from other values' numbers, and which thus has no payload.
    #[inline(always)]
    pub(super) fn computed(number: f64) -> Self {
        Self(number.to_bits())
    }

    #[inline(always)]
    pub fn integer(integer: impl Into<i64>) -> Self {
        Self::computed(integer.into() as f64)
    }

    #[inline(always)]
    pub fn count(count: usize) -> Self {
        Self::integer(count as i64)
    }

    #[inline(always)]
    pub fn boolean(boolean: bool) -> Self {
        if boolean { Self::TRUE } else { Self::FALSE }
    }

    #[inline(always)]
    pub fn bits(self) -> u64 {
        self.0
    }

    #[inline(always)]
    pub fn is_nil(self) -> bool {
        self == Self::NIL
    }

    #[inline(always)]
    pub fn is_truthy(self) -> bool {
        self.0 < Self::FALSE.0
    }

    #[inline(always)]
    pub fn is_number(self) -> bool {
        self.0 < Self::FIRST_TAG
    }

    #[inline(always)]
    pub fn is_boolean(self) -> bool {
        self == Self::TRUE || self == Self::FALSE
    }

    #[inline(always)]
    pub fn is_function(self) -> bool {
        self.has_tag(tag::CLOSURE) || self.has_tag(tag::NATIVE)
    }

    /// Whether the value refers to something on the heap.
    #[inline(always)]
    pub fn is_object(self) -> bool {
        (Self::FIRST_TAG..Self::TRUE.0).contains(&self.0)
    }

    #[inline(always)]
    pub fn is<T: Object>(self) -> bool {
        self.has_tag(T::TAG)
    }

    #[inline(always)]
    fn has_tag(self, tag: u64) -> bool {
        let is_shared = tag >> 48 == tag::USERDATA >> 48;
        if is_shared { self.0 & (!Self::ADDRESS_MASK | 1) == tag } else { self.0 >> 48 == tag >> 48 }
    }

    #[inline(always)]
    pub fn get<T: Object>(self) -> Option<Gc<T>> {
        // SAFETY: a value with this tag was made from a `Gc<T>`, whose address is not null.
        self.is::<T>().then(|| unsafe { Gc::from_raw(self.address() as *mut T) })
    }

    /// The address of the object, if the value is one.
    #[inline(always)]
    pub fn address(self) -> usize {
        let address = (self.0 << 16 >> 16) as usize;
        if self.0 >> 48 == tag::THREAD >> 48 { address & !1 } else { address }
    }

    /// The number, or NaN for any other value.
    #[inline(always)]
    pub fn float(self) -> f64 {
        f64::from_bits(self.0)
    }

    #[inline(always)]
    pub fn as_number(self) -> Option<f64> {
        self.is_number().then(|| self.float())
    }

    /// The number, if it is an integer of 32 bits. Minus zero counts as zero.
    #[inline(always)]
    pub fn as_integer(self) -> Option<i32> {
        let integer = truncate(self.float());
        (f64::from(integer) == self.float()).then_some(integer)
    }

    /// As [`Value::as_integer`], but minus zero is none: what an I register can hold.
    #[inline]
    pub fn as_exact_integer(self) -> Option<i32> {
        self.as_integer().filter(|&integer| Self::integer(integer) == self)
    }

    /// Lua's equality without metamethods.
    #[inline(always)]
    pub fn raw_equals(self, other: Self) -> bool {
        if self.is_number() { self.float() == other.float() } else { self == other }
    }

    /// The index of the value's type in [`Value::TYPE_NAMES`].
    #[inline]
    pub fn type_index(self) -> usize {
        match self {
            _ if self.is_number() => 2,
            _ if self.has_tag(tag::STRING) => 3,
            _ if self.has_tag(tag::TABLE) => 4,
            _ if self.is_function() => 5,
            _ if self.is_nil() => 0,
            _ if self.is_boolean() => 1,
            _ if self.has_tag(tag::THREAD) => 7,
            // Hand-written code can get hold of a cell, which is as opaque as a userdata.
            _ => 6,
        }
    }

    pub const TYPE_NAMES: [&str; 8] = ["nil", "boolean", "number", "string", "table", "function", "userdata", "thread"];

    pub fn type_name(self) -> &'static str {
        Self::TYPE_NAMES[self.type_index()]
    }
}

/// Rounds toward zero. Out of range the result is some integer, without the cost of saturating.
#[inline(always)]
fn truncate(number: f64) -> i32 {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: every x86-64 processor has SSE2.
    return unsafe { std::arch::x86_64::_mm_cvttsd_si32(std::arch::x86_64::_mm_set_sd(number)) };
    #[cfg(not(target_arch = "x86_64"))]
    return number as i32;
}

impl fmt::Debug for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.as_number() {
            Some(number) => write!(f, "{number}"),
            None => write!(f, "{}:{:x}", self.type_name(), self.address()),
        }
    }
}

impl<T: Object> From<Gc<T>> for Value {
    #[inline(always)]
    fn from(object: Gc<T>) -> Self {
        Self(object.as_ptr() as usize as u64 | T::TAG)
    }
}

impl<T: Object> From<Option<Gc<T>>> for Value {
    #[inline(always)]
    fn from(object: Option<Gc<T>>) -> Self {
        object.map_or(Self::NIL, Self::from)
    }
}
