//! How each string is written, and which must be pinned for the assembler to rebuild the same table.
//!
//! The assembler gives a string the lowest free slot when it is first used. So the strings are followed in the order
//! of their first use, the longest rising run of slots is left to the assembler, and the rest are pinned.

use foldhash::HashMap;
use lasm_luau::{Chunk, StringRef, predicted_slot};

use super::literals;
use crate::lex::is_ascii_word;

/// A string longer than this is not repeated without end: the text would grow with the square of the chunk.
pub(super) const SHORT_BYTES: usize = 64;
/// How many bytes the repeats of a longer one may take before it goes by its name.
const REPEATED_BYTES: usize = 16_384;

#[derive(Clone, Copy, Default)]
struct Use {
    /// Whether a literal would stand for an earlier copy of it.
    shadowed: bool,
    pinned: bool,
    mentioned: bool,
    bytes_written: usize,
}

/// What is worked out once for each string, since it may be written many thousand times.
struct Text<'c> {
    bytes: &'c [u8],
    /// The same, if it needs no escapes.
    plain: Option<&'c str>,
    is_word: bool,
    predicted_slot: u8,
}

impl<'c> Text<'c> {
    fn new(bytes: &'c [u8]) -> Self {
        let plain = str::from_utf8(bytes).ok().filter(|text| text.bytes().all(literals::is_plain));
        Self {
            bytes,
            plain,
            is_word: bytes.len() <= SHORT_BYTES && is_ascii_word(bytes),
            predicted_slot: predicted_slot(bytes),
        }
    }
}

pub(super) struct Strings<'c> {
    table: Vec<Text<'c>>,
    uses: Vec<Use>,
    first_mentions: Vec<usize>,
}

impl<'c> Strings<'c> {
    pub(super) fn new(chunk: &'c Chunk) -> Self {
        let mut uses = vec![Use::default(); chunk.strings.len()];
        let mut first_copies = HashMap::default();
        for (slot, string) in chunk.strings.iter().enumerate() {
            let first = *first_copies.entry(string.as_slice()).or_insert(slot);
            if first != slot {
                (uses[first].pinned, uses[slot].pinned, uses[slot].shadowed) = (true, true, true);
            }
        }
        Self { table: chunk.strings.iter().map(|bytes| Text::new(bytes)).collect(), uses, first_mentions: Vec::new() }
    }

    /// Notes that the assembler, reading the text up to here, has met this string.
    #[inline]
    pub(super) fn mention(&mut self, string: StringRef) {
        if let Some(slot) = string.slot().filter(|&slot| self.uses.get(slot).is_some_and(|known| !known.mentioned)) {
            self.uses[slot].mentioned = true;
            self.first_mentions.push(slot);
        }
    }

    /// Forgets the repeats and the copies of a string, for a listing whose functions stand alone.
    pub(super) fn forget_repeats(&mut self, string: StringRef) {
        if let Some(known) = string.slot().and_then(|slot| self.uses.get_mut(slot)) {
            (known.bytes_written, known.pinned, known.shadowed) = (0, false, false);
        }
    }

    /// Whether the text so far calls the string by its slot.
    pub(super) fn is_pinned(&self, slot: usize) -> bool {
        self.uses.get(slot).is_some_and(|known| known.pinned)
    }

    /// The string, if its text alone stands for it and is a short run of letters, digits and underscores.
    #[inline]
    pub(super) fn word(&self, string: StringRef) -> Option<&'c str> {
        let slot = string.slot()?;
        self.table.get(slot).filter(|text| text.is_word && !self.uses[slot].shadowed)?.plain
    }

    #[inline]
    pub(super) fn predicted_slot(&self, string: StringRef) -> Option<u8> {
        Some(self.table.get(string.slot()?)?.predicted_slot)
    }

    #[inline]
    pub(super) fn write(&mut self, out: &mut String, string: StringRef) {
        let Some(slot) = string.slot() else { return out.push_str("nil") };
        let Some(text) = self.table.get(slot) else { return literals::raw(out, string.0) };
        let known = &mut self.uses[slot];
        if known.shadowed || (text.bytes.len() > SHORT_BYTES && known.bytes_written > REPEATED_BYTES) {
            known.pinned = true;
            return literals::numbered(out, 'S', slot);
        }
        known.bytes_written += text.bytes.len();
        match text.plain {
            Some(plain) => {
                out.push('"');
                out.push_str(plain);
                out.push('"');
            }
            None => literals::string(out, text.bytes),
        }
    }

    /// The slots to pin, once everything else is written.
    pub(super) fn pins(mut self) -> impl Iterator<Item = usize> {
        self.first_mentions.retain(|&slot| !self.uses[slot].pinned);
        let mut free = vec![false; self.uses.len()];
        longest_rise(&self.first_mentions).for_each(|slot| free[slot] = true);
        (0..free.len()).filter(move |&slot| !free[slot])
    }
}

/// Writes the declaration that pins the string in `slot`.
pub(super) fn declare(out: &mut String, chunk: &Chunk, slot: usize) {
    out.push_str("string ");
    literals::numbered(out, 'S', slot);
    out.push_str(" = ");
    literals::string(out, &chunk.strings[slot]);
    out.push_str(";\n");
}

/// The values of a longest increasing subsequence, last first.
fn longest_rise(values: &[usize]) -> impl Iterator<Item = usize> {
    // `ends[n]` is the index of the lowest value that ends a rise of `n + 1`.
    let mut ends: Vec<usize> = Vec::new();
    let mut before = Vec::with_capacity(values.len());
    for (index, &value) in values.iter().enumerate() {
        let length = ends.partition_point(|&end| values[end] < value);
        before.push(length.checked_sub(1).map(|shorter| ends[shorter]));
        if length == ends.len() { ends.push(index) } else { ends[length] = index }
    }
    std::iter::successors(ends.last().copied(), move |&index| before[index]).map(|index| values[index])
}
