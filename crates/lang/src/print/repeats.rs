//! The lines of instructions that were written a moment ago. Over half of all code is moves, calls, returns and the
//! like, whose text follows from one word, and the same few hundred words come again and again.

const SLOT_BITS: u32 = 10;

pub(super) struct Repeats(Vec<(u32, String)>);

impl Repeats {
    pub(super) fn new() -> Self {
        Self(vec![(0, String::new()); 1 << SLOT_BITS])
    }

    /// Writes the text of `word`. `write` makes it if it is not at hand.
    #[inline]
    pub(super) fn write(&mut self, out: &mut String, word: u32, write: impl FnOnce(&mut String)) {
        let (known, text) = &mut self.0[(word.wrapping_mul(0x9E37_79B9) >> (u32::BITS - SLOT_BITS)) as usize];
        if *known != word || text.is_empty() {
            *known = word;
            text.clear();
            write(text);
        }
        out.push_str(text);
    }
}
