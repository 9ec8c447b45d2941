//! Sets of bytes, and the classes of the C locale.

/// A set of bytes, a bit for each.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct ByteSet([u64; 4]);

impl ByteSet {
    pub(super) const NONE: Self = Self([0; 4]);
    pub(super) const ANY: Self = Self([!0; 4]);

    pub(super) const fn of(byte: u8) -> Self {
        Self::NONE.with_range(byte, byte)
    }

    /// What `%` and `letter` stand for: a class, its complement, or the letter itself.
    pub(super) fn escaped(letter: u8) -> Self {
        const LOWER: ByteSet = ByteSet::NONE.with_range(b'a', b'z');
        const LETTERS: ByteSet = LOWER.with_range(b'A', b'Z');
        const DIGITS: ByteSet = ByteSet::NONE.with_range(b'0', b'9');
        const PUNCTUATION: ByteSet =
            ByteSet::NONE.with_range(b'!', b'/').with_range(b':', b'@').with_range(b'[', b'`').with_range(b'{', b'~');
        let class = match letter.to_ascii_lowercase() {
            b'a' => LETTERS,
            b'c' => const { Self::of(127).with_range(0, 31) },
            b'd' => DIGITS,
            b'l' => LOWER,
            b'p' => PUNCTUATION,
            b's' => const { Self::of(b' ').with_range(b'\t', b'\r') },
            b'u' => const { Self::NONE.with_range(b'A', b'Z') },
            b'w' => LETTERS.union(DIGITS),
            b'x' => const { DIGITS.with_range(b'a', b'f').with_range(b'A', b'F') },
            b'z' => Self::of(0),
            _ => return Self::of(letter),
        };
        if letter.is_ascii_uppercase() { class.complement() } else { class }
    }

    pub(super) const fn with_range(mut self, first: u8, last: u8) -> Self {
        let mut byte = first as usize;
        while byte <= last as usize {
            self.0[byte / 64] |= 1 << (byte % 64);
            byte += 1;
        }
        self
    }

    pub(super) fn union(self, other: Self) -> Self {
        Self(std::array::from_fn(|word| self.0[word] | other.0[word]))
    }

    pub(super) fn complement(self) -> Self {
        Self(self.0.map(|word| !word))
    }

    pub(super) fn overlaps(&self, other: &Self) -> bool {
        self.0.iter().zip(other.0).any(|(word, other)| word & other != 0)
    }

    #[inline]
    pub(super) fn contains(&self, byte: u8) -> bool {
        self.0[usize::from(byte / 64)] >> (byte % 64) & 1 != 0
    }

    /// Whether `text` starts with a member.
    #[inline]
    pub(super) fn starts(&self, text: &[u8]) -> bool {
        text.first().is_some_and(|&byte| self.contains(byte))
    }

    /// How many members `text` starts with.
    #[inline]
    pub(super) fn run(&self, text: &[u8]) -> usize {
        text.iter().position(|&byte| !self.contains(byte)).unwrap_or(text.len())
    }

    /// Where the first member is in `text`.
    #[inline]
    pub(super) fn position(&self, text: &[u8]) -> Option<usize> {
        text.iter().position(|&byte| self.contains(byte))
    }
}
