//! A small cache in front of the symbol table. Most words are short and were met a moment ago, and comparing them as
//! one number is several times cheaper than hashing and comparing their bytes.

use std::ops::RangeInclusive;

use crate::syntax::{Symbol, Symbols};

const KEY_BYTES: usize = size_of::<u128>();
/// A slot for so many bytes of source, so that setting the cache up costs a small file little.
const BYTES_PER_SLOT: usize = 256;
const SLOTS: RangeInclusive<usize> = 1 << 8..=1 << 14;

pub(super) struct Recent(Vec<(u128, Symbol)>);

impl Recent {
    pub(super) fn new(source_bytes: usize) -> Self {
        let slots = (source_bytes / BYTES_PER_SLOT).next_power_of_two().clamp(*SLOTS.start(), *SLOTS.end());
        // No key is all ones, since its last byte is a length.
        Self(vec![(u128::MAX, Symbol(0)); slots])
    }

    /// Interns the first `length` bytes of `rest`, which goes on to the end of the source.
    #[inline]
    pub(super) fn intern<'a>(&mut self, symbols: &mut Symbols<'a>, rest: &'a [u8], length: usize) -> Symbol {
        let Some(&window) = rest.first_chunk::<KEY_BYTES>().filter(|_| length < KEY_BYTES) else {
            return symbols.intern(&rest[..length]);
        };
        let key = u128::from_le_bytes(window) & ((1 << (8 * length)) - 1) | (length as u128) << (8 * (KEY_BYTES - 1));
        let mixed = (key as u64 ^ (key >> 61) as u64).wrapping_mul(0x9E37_79B9_7F4A_7C15);
        let index = mixed >> (u64::BITS - self.0.len().trailing_zeros());
        let slot = &mut self.0[index as usize];
        if slot.0 != key {
            *slot = (key, symbols.intern(&rest[..length]));
        }
        slot.1
    }
}
