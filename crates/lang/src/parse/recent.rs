//! A small cache in front of the symbol table. Most words are short and were met a moment ago, and comparing them as
//! one number is several times cheaper than hashing and comparing their bytes.

use crate::syntax::{Symbol, Symbols};

const KEY_BYTES: usize = size_of::<u128>();
const SLOT_BITS: u32 = 11;

pub(super) struct Recent(Vec<(u128, Symbol)>);

impl Recent {
    pub(super) fn new() -> Self {
        // No key is all ones, since its last byte is a length.
        Self(vec![(u128::MAX, Symbol(0)); 1 << SLOT_BITS])
    }

    /// Interns the first `length` bytes of `rest`, which goes on to the end of the source.
    #[inline]
    pub(super) fn intern<'a>(&mut self, symbols: &mut Symbols<'a>, rest: &'a [u8], length: usize) -> Symbol {
        let Some(&window) = rest.first_chunk::<KEY_BYTES>().filter(|_| length < KEY_BYTES) else {
            return symbols.intern(&rest[..length]);
        };
        let key = u128::from_le_bytes(window) & ((1 << (8 * length)) - 1) | (length as u128) << (8 * (KEY_BYTES - 1));
        let mixed = (key as u64 ^ (key >> 61) as u64).wrapping_mul(0x9E37_79B9_7F4A_7C15);
        let slot = &mut self.0[(mixed >> (u64::BITS - SLOT_BITS)) as usize];
        if slot.0 != key {
            *slot = (key, symbols.intern(&rest[..length]));
        }
        slot.1
    }
}
