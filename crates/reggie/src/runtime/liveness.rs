//! Which slots of a frame can still be read, at each op. The collector ignores the others, and so does compiled code.

use super::{Liveness, Op, Proto};

/// The most memory that the analysis of one function may take, in words.
const MAX_WORDS: usize = 1 << 21;

impl Proto {
    /// Which slots matter at each op, unless the function is too large to tell.
    pub fn liveness(&self) -> Option<&Liveness> {
        self.liveness.get_or_init(|| Liveness::of(self)).as_ref()
    }
}

impl Liveness {
    fn of(proto: &Proto) -> Option<Self> {
        let words = usize::from(proto.frame_size).div_ceil(64).max(1);
        if words * proto.code.len() > MAX_WORDS {
            return None;
        }
        let mut read = vec![0; words * proto.code.len()];
        let mut written = Vec::with_capacity(proto.code.len());
        let mut open = 0;
        for (op, row) in proto.code.iter().zip(read.chunks_mut(words)) {
            let writes = op.slots(|slots| slots.for_each(|slot| set(row, slot)));
            if let Some(first) = op.closes() {
                (first..=open).for_each(|slot| set(row, slot.into()));
            }
            open = op.opens().unwrap_or(open);
            // Not every primitive writes its destination.
            written.push(if matches!(op, Op::Primitive { .. }) { 0..0 } else { writes });
        }
        let mut budget = MAX_WORDS * 16;
        for local in &proto.locals {
            budget = budget.checked_sub((local.start..local.end).len())?;
            (local.start..local.end).for_each(|index| set(&mut read[index as usize * words..], local.slot.into()));
        }

        let mut bits = read.clone();
        let mut after = vec![0; words];
        let mut changed = true;
        while std::mem::take(&mut changed) {
            budget = budget.checked_sub(bits.len())?;
            for (index, op) in proto.code.iter().enumerate().rev() {
                after.fill(0);
                for next in op.target(index).into_iter().chain(op.falls_through().then_some(index + 1)) {
                    after.iter_mut().zip(&bits[next * words..]).for_each(|(word, live)| *word |= live);
                }
                written[index].clone().for_each(|slot| after[slot / 64] &= !(1 << (slot % 64)));
                for (word, live) in bits[index * words..].iter_mut().zip(&after) {
                    changed |= live & !*word != 0;
                    *word |= live;
                }
            }
        }
        Some(Self { words, bits })
    }

    /// Whether `slot` matters just before the op at `index`.
    #[inline]
    pub fn is_live(&self, index: usize, slot: usize) -> bool {
        slot < self.words * 64 && self.bits[index * self.words + slot / 64] & 1 << (slot % 64) != 0
    }
}

fn set(row: &mut [u64], slot: usize) {
    row[slot / 64] |= 1 << (slot % 64);
}
