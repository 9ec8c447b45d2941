//! References to objects on the heap.

use std::fmt;
use std::ops::Deref;
use std::ptr::NonNull;

/// A reference to an object on the heap. Objects never move.
#[repr(transparent)]
pub struct Gc<T>(NonNull<T>);

impl<T> Gc<T> {
    /// # Safety
    /// `object` is an initialized `T` on the heap.
    #[inline(always)]
    pub unsafe fn from_raw(object: *mut T) -> Self {
        // SAFETY: no object lies at address zero.
        Self(unsafe { NonNull::new_unchecked(object) })
    }

    #[inline(always)]
    pub fn as_ptr(self) -> *mut T {
        self.0.as_ptr()
    }

    /// The `count` items that were allocated behind the object.
    ///
    /// # Safety
    /// They exist, are initialized, and stay alive for `'a`.
    #[inline(always)]
    pub(super) unsafe fn trailing<'a, Item>(self, count: usize) -> &'a [Item] {
        // SAFETY: as the caller promises.
        unsafe { std::slice::from_raw_parts(self.as_ptr().add(1).cast(), count) }
    }
}

impl<T> Deref for Gc<T> {
    type Target = T;

    #[inline(always)]
    fn deref(&self) -> &T {
        // SAFETY: the module's invariant: the object is alive. Objects change only through cells.
        unsafe { self.0.as_ref() }
    }
}

impl<T> Clone for Gc<T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T> Copy for Gc<T> {}

impl<T> PartialEq for Gc<T> {
    fn eq(&self, other: &Self) -> bool {
        self.0 == other.0
    }
}

impl<T> Eq for Gc<T> {}

impl<T> std::hash::Hash for Gc<T> {
    fn hash<H: std::hash::Hasher>(&self, state: &mut H) {
        self.0.hash(state);
    }
}

impl<T> fmt::Debug for Gc<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:p}", self.0)
    }
}
