//! References to a chunk's string table.

/// A slot of the string table plus one; 0 is no string.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct StringRef(pub u32);

impl StringRef {
    /// No string.
    pub const NONE: Self = Self(0);

    /// The reference to this slot, or to the last that the format can name.
    #[inline]
    pub fn to_slot(slot: usize) -> Self {
        Self(u32::try_from(slot).map_or(u32::MAX, |slot| slot.saturating_add(1)))
    }

    /// The slot referred to.
    #[inline]
    pub fn slot(self) -> Option<usize> {
        (self.0 as usize).checked_sub(1)
    }
}
