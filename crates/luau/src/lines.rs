//! Line information: a base line for each block of code, and a one-byte offset for each word.

/// The source line of each word of a function's code.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Lines {
    pub(crate) gap: u8,
    pub(crate) offsets: Vec<u8>,
    pub(crate) bases: Vec<i32>,
}

/// Where Luau's compiler starts its search for a block size.
const WIDEST_GAP: u8 = 24;

impl Lines {
    /// Encodes one line for each word, choosing blocks exactly as Luau's compiler does.
    pub fn new(lines: &[i32]) -> Self {
        let mut gap = WIDEST_GAP;
        let mut start = 0;
        while start < lines.len() {
            let block = &lines[start..lines.len().min(start + (1 << gap))];
            let (mut low, mut high) = (block[0], block[0]);
            let fitting = block.iter().position(|&line| {
                (low, high) = (low.min(line), high.max(line));
                high.abs_diff(low) > u8::MAX.into()
            });
            gap = fitting.map_or(gap, |words| words.ilog2() as u8);
            start += 1 << gap;
        }
        let bases: Vec<i32> =
            lines.chunks(1 << gap).map(|block| block.iter().fold(i32::MAX, |a, &b| a.min(b))).collect();
        let offsets = lines.iter().enumerate().map(|(pc, line)| line.wrapping_sub(bases[pc >> gap]) as u8).collect();
        Self { gap, offsets, bases }
    }

    /// Encodes `lines` in blocks of `2^gap` words with these bases, if they fit.
    pub fn with_blocks(lines: &[i32], gap: u8, bases: &[i32]) -> Option<Self> {
        if bases.len() != Self::block_count(lines.len(), gap) {
            return None;
        }
        let offset = |(pc, line): (usize, &i32)| u8::try_from(line.wrapping_sub(bases[block_of(pc, gap)])).ok();
        Some(Self { gap, offsets: lines.iter().enumerate().map(offset).collect::<Option<_>>()?, bases: bases.to_vec() })
    }

    pub(crate) fn block_count(words: usize, gap: u8) -> usize {
        words.checked_sub(1).map_or(0, |last| block_of(last, gap) + 1)
    }

    /// The line of the word at `pc`, if the code is that long.
    #[inline]
    pub fn get(&self, pc: usize) -> Option<i32> {
        self.offsets.get(pc).map(|&offset| self.bases[block_of(pc, self.gap)].wrapping_add(offset.into()))
    }

    /// The line of each word.
    pub fn iter(&self) -> impl Iterator<Item = i32> {
        (0..self.offsets.len()).filter_map(|pc| self.get(pc))
    }

    /// The logarithm of the block size in words.
    pub fn gap(&self) -> u8 {
        self.gap
    }

    /// The base line of each block.
    pub fn bases(&self) -> &[i32] {
        &self.bases
    }
}

/// Whether `lines` are in the blocks that [`Lines::new`] chooses.
pub fn has_usual_blocks(lines: &Lines) -> bool {
    match lines.bases[..] {
        [base] if lines.gap == WIDEST_GAP && base.checked_add(u8::MAX.into()).is_some() => lines.offsets.contains(&0),
        _ => Lines::new(&lines.iter().collect::<Vec<_>>()) == *lines,
    }
}

/// The VM shifts a 32-bit number by the gap, and processors take such a shift modulo 32.
#[inline]
fn block_of(pc: usize, gap: u8) -> usize {
    pc >> (gap & 31)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn lines_far_apart_come_back() {
        let mut state = 1_u32;
        for spread in [3, 200, 300, 70_000, u32::MAX] {
            let mut next = || {
                state = state.wrapping_mul(1_664_525).wrapping_add(1_013_904_223);
                (state % spread) as i32
            };
            for length in 0..200 {
                let lines: Vec<i32> = (0..length).map(|pc| (pc * 9_i32).wrapping_add(next())).collect();
                assert_eq!(Lines::new(&lines).iter().collect::<Vec<_>>(), lines);
            }
        }
    }
}
