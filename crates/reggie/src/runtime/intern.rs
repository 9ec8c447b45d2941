//! The set of all strings, which makes equal strings the same object.
//!
//! A string has a quick hash, unless several others have that already. Long strings that differ in a few bytes get
//! there by chance, and any by malice. Such a string gets a thorough hash, so that it piles up neither here nor in tables.

use std::hash::{DefaultHasher, Hasher};
use std::mem::MaybeUninit;

use hashbrown::HashTable;
use rustc_hash::{FxHashMap, FxHasher};

use super::{Gc, Heap, Result, Str, Throw};
use crate::limits::MAX_STRING_BYTES;

/// Of a string longer than this, the quick hash takes only the ends and samples.
const HASHED_IN_FULL: usize = 4096;

/// How many strings may share a quick hash.
const MAX_RIVALS: usize = 3;

#[derive(Default)]
pub(super) struct Strings {
    all: HashTable<Gc<Str>>,
    /// The strings that have a thorough hash, by their quick one.
    crowded: FxHashMap<u32, Vec<Gc<Str>>>,
}

/// What a search for some bytes finds.
enum Search {
    Known(Gc<Str>),
    /// They are new, and are to have this quick hash.
    New(u32),
    /// The quick hash does not settle it.
    Crowded(u32),
}

impl Strings {
    #[inline]
    pub(super) fn intern(&mut self, heap: &mut Heap, bytes: &[u8]) -> Result<Gc<Str>> {
        let copy = |heap: &mut Heap| allocate(heap, bytes.len(), [bytes].into_iter());
        match self.search(bytes) {
            Search::Known(string) => Ok(string),
            Search::New(hash) => copy(heap).and_then(|string| self.insert(heap, string, hash)),
            Search::Crowded(quick) => self.intern_crowded(heap, bytes, quick),
        }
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
        let known = match self.search(string.bytes()) {
            Search::Known(known) => known,
            Search::New(hash) => return self.insert(heap, string, hash),
            Search::Crowded(quick) => self.intern_crowded(heap, string.bytes(), quick)?,
        };
        // SAFETY: the new string has not been shared.
        unsafe { heap.release(string.as_ptr().cast(), string.size()) };
        Ok(known)
    }

    #[inline(always)]
    fn search(&self, bytes: &[u8]) -> Search {
        let (hash, mut same_hash) = (quick_hash(bytes), 0);
        let found = self.all.find(widen(hash), |string| {
            string.hash == hash && {
                same_hash += 1;
                string.bytes() == bytes
            }
        });
        match found {
            Some(&string) => Search::Known(string),
            // The rivals that crowded a string out may have died since.
            None if same_hash >= MAX_RIVALS || self.crowded.contains_key(&hash) => Search::Crowded(hash),
            None => Search::New(hash),
        }
    }

    #[cold]
    fn intern_crowded(&mut self, heap: &mut Heap, bytes: &[u8], quick: u32) -> Result<Gc<Str>> {
        let hash = thorough_hash(bytes);
        if let Some(&known) = self.all.find(widen(hash), |string| string.hash == hash && string.bytes() == bytes) {
            return Ok(known);
        }
        let string = allocate(heap, bytes.len(), [bytes].into_iter())?;
        self.insert(heap, string, hash)?;
        self.crowded.entry(quick).or_default().push(string);
        Ok(string)
    }

    #[inline(always)]
    fn insert(&mut self, heap: &mut Heap, string: Gc<Str>, hash: u32) -> Result<Gc<Str>> {
        if self.all.len() == self.all.capacity() {
            let before = self.all.allocation_size();
            self.all.try_reserve(1, |string| widen(string.hash)).map_err(|_| Throw::Memory)?;
            heap.charge(self.all.allocation_size().saturating_sub(before));
        }
        // SAFETY: the new string has not been shared.
        unsafe { (*string.as_ptr()).hash = hash };
        self.all.insert_unique(widen(hash), string, |string| widen(string.hash));
        Ok(string)
    }

    /// Forgets the strings that the collection in progress has not marked.
    pub(super) fn sweep(&mut self, heap: &mut Heap) {
        let before = self.all.len();
        // SAFETY: listed strings were alive before this collection.
        let is_alive = |string: &Gc<Str>| unsafe { Heap::is_marked(string.as_ptr(), string.size()) };
        self.all.retain(|string| is_alive(string));
        self.crowded.retain(|_, strings| {
            strings.retain(is_alive);
            !strings.is_empty()
        });
        // As many strings as there were will probably come again, unless the program has dropped nearly all.
        if self.all.capacity() > 4 * before {
            self.all.shrink_to(2 * self.all.len(), |string| widen(string.hash));
        }
        heap.mark_owned(self.all.len() * 2 * size_of::<Gc<Str>>());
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

#[inline]
fn quick_hash(bytes: &[u8]) -> u32 {
    let mut hasher = FxHasher::default();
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
    finish(&hasher)
}

/// Its key is fixed, so that `pairs` has the same order in every run.
fn thorough_hash(bytes: &[u8]) -> u32 {
    let mut hasher = DefaultHasher::new();
    hasher.write(bytes);
    finish(&hasher)
}

/// A hash whose [`Str::filter_bit`] is not the lowest.
#[inline(always)]
fn finish(hasher: &impl Hasher) -> u32 {
    let hash = hasher.finish() as u32;
    if hash >> 26 == 0 { hash | 1 << 26 } else { hash }
}

/// Spreads a string's hash over the 64 bits that the set of strings looks at.
#[inline(always)]
fn widen(hash: u32) -> u64 {
    u64::from(hash) << 32 | u64::from(hash)
}

#[cfg(test)]
mod tests {
    use std::collections::HashSet;

    use super::*;

    /// The quick hash does not look at the bytes in which these differ.
    fn lookalike(number: u32) -> Vec<u8> {
        [&[b'x'; 2511][..], &number.to_le_bytes(), &[b'y'; 2500]].concat()
    }

    #[test]
    fn lookalikes_get_hashes_of_their_own_and_outlive_their_rivals() {
        assert_eq!(quick_hash(&lookalike(0)), quick_hash(&lookalike(1)));
        let (mut heap, mut strings) = (Heap::new(usize::MAX), Strings::default());
        let all: Vec<_> = (0..100).map(|number| strings.intern(&mut heap, &lookalike(number)).unwrap()).collect();
        assert_eq!(all.iter().map(|string| string.hash).collect::<HashSet<_>>().len(), 100 - MAX_RIVALS + 1);

        heap.start_collection();
        // SAFETY: the string is alive.
        unsafe { heap.mark(all[50].as_ptr(), all[50].size()) };
        strings.sweep(&mut heap);
        heap.finish_collection();
        let text = lookalike(50);
        assert_eq!(strings.intern(&mut heap, &text), Ok(all[50]));
        assert_eq!(strings.join(&mut heap, text.len(), text.chunks(1000)), Ok(all[50]));
    }
}
