//! Strings: immutable bytes, interned, so that equal strings are the same object.

use std::hash::Hasher;
use std::mem::MaybeUninit;

use hashbrown::HashTable;

use super::value::tag;
use super::{Gc, Heap, Object, Result, Throw, Value};
use crate::limits::MAX_STRING_BYTES;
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

/// Of a string longer than this, only the ends and samples are hashed.
const HASHED_IN_FULL: usize = 4096;

#[inline]
fn hash(bytes: &[u8]) -> u32 {
    let mut hasher = rustc_hash::FxHasher::default();
    if bytes.len() <= HASHED_IN_FULL {
        hasher.write(bytes);
    } else {
        // Building a string by appending would otherwise spend more on hashing than on copying.
        const END: usize = HASHED_IN_FULL / 8;
        hasher.write_usize(bytes.len());
        hasher.write(&bytes[..END]);
        hasher.write(&bytes[bytes.len() - END..]);
        let samples = bytes.chunks_exact(bytes.len() / 64).filter_map(|stretch| stretch.first_chunk());
        samples.for_each(|&word| hasher.write_u64(u64::from_le_bytes(word)));
    }
    let hash = hasher.finish() as u32;
    if hash >> 26 == 0 { hash | 1 << 26 } else { hash }
}

/// Spreads a string's hash over the 64 bits that the set of strings looks at.
#[inline(always)]
fn widen(hash: u32) -> u64 {
    u64::from(hash) << 32 | u64::from(hash)
}

/// Every string that is alive.
#[derive(Default)]
pub(super) struct Strings(HashTable<Gc<Str>>);

impl Strings {
    #[inline]
    pub(super) fn intern(&mut self, heap: &mut Heap, bytes: &[u8]) -> Result<Gc<Str>> {
        let hash = hash(bytes);
        if let Some(string) = self.find(hash, bytes) {
            return Ok(string);
        }
        let string = allocate(heap, bytes.len(), [bytes].into_iter())?;
        self.insert(heap, string, hash)
    }

    /// Interns the concatenation of `parts`, which have `len` bytes in all, copying them only once.
    #[inline]
    pub(super) fn join<'a>(
        &mut self,
        heap: &mut Heap,
        len: usize,
        parts: impl Iterator<Item = &'a [u8]>,
    ) -> Result<Gc<Str>> {
        let string = allocate(heap, len, parts)?;
        let hash = hash(string.bytes());
        let Some(known) = self.find(hash, string.bytes()) else { return self.insert(heap, string, hash) };
        // SAFETY: the new string has not been shared.
        unsafe { heap.release(string.as_ptr().cast(), string.size()) };
        Ok(known)
    }

    #[inline(always)]
    fn find(&self, hash: u32, bytes: &[u8]) -> Option<Gc<Str>> {
        self.0.find(widen(hash), |string| string.hash == hash && string.bytes() == bytes).copied()
    }

    #[inline(always)]
    fn insert(&mut self, heap: &mut Heap, string: Gc<Str>, hash: u32) -> Result<Gc<Str>> {
        if self.0.len() == self.0.capacity() {
            let before = self.0.allocation_size();
            self.0.try_reserve(1, |string| widen(string.hash)).map_err(|_| Throw::Memory)?;
            heap.charge(self.0.allocation_size().saturating_sub(before));
        }
        // SAFETY: the new string has not been shared.
        unsafe { (*string.as_ptr()).hash = hash };
        self.0.insert_unique(widen(hash), string, |string| widen(string.hash));
        Ok(string)
    }

    /// Forgets the strings that the collection in progress has not marked.
    pub(super) fn sweep(&mut self, heap: &mut Heap) {
        let before = self.0.len();
        // SAFETY: listed strings were alive before this collection.
        self.0.retain(|string| unsafe { Heap::is_marked(string.as_ptr(), string.size()) });
        // As many strings as there were will probably come again, unless the program has dropped nearly all.
        if self.0.capacity() > 4 * before {
            self.0.shrink_to(2 * self.0.len(), |string| widen(string.hash));
        }
        heap.mark_owned(self.0.len() * 2 * size_of::<Gc<Str>>());
    }
}

#[inline(always)]
fn allocate<'a>(heap: &mut Heap, len: usize, parts: impl Iterator<Item = &'a [u8]>) -> Result<Gc<Str>> {
    if len > MAX_STRING_BYTES {
        return Err(Throw::Memory);
    }
    let string = heap.allocate(size_of::<Str>() + len)?.cast::<Str>();
    // SAFETY: the block has room for the head and `len` bytes, all of which are written before it is returned.
    unsafe {
        string.write(Str { hash: 0, len: len as u32 });
        let mut room = std::slice::from_raw_parts_mut(string.add(1).cast::<MaybeUninit<u8>>(), len);
        for part in parts {
            let (filled, rest) = room.split_at_mut(part.len());
            filled.write_copy_of_slice(part);
            room = rest;
        }
        assert!(room.is_empty(), "the parts of a string add up to its length");
        Ok(Gc::from_raw(string))
    }
}
