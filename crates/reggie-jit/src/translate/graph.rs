//! The order in which to translate a function's ops, and its loops.

use std::ops::Range;

use lasm_reggie::internals::{Op, Proto};
use rustc_hash::FxHashMap;

pub(super) struct Graph {
    /// The ops that can be reached, each after all that lead to it other than round a loop.
    pub(super) order: Vec<usize>,
    /// The ops of each loop, by the op at which it is entered.
    pub(super) loops: FxHashMap<usize, Vec<usize>>,
}

impl Graph {
    /// Follows jumps from the start of `region`, but not out of it, nor on from an op that is not `wanted`. Fails if
    /// a loop can be entered at two places, as only hand-written ones can.
    pub(super) fn of(proto: &Proto, region: &Range<usize>, wanted: impl Fn(usize) -> bool) -> Option<Self> {
        let successors = |index: usize| {
            let op = &proto.code[index];
            let all = [op.falls_through().then_some(index + 1), op.target(index)];
            all.map(|next| next.filter(|next| wanted(index) && region.contains(next)))
        };
        let mut predecessors: FxHashMap<usize, Vec<usize>> = FxHashMap::default();
        let mut is_open = FxHashMap::from_iter([(region.start, true)]);
        let (mut path, mut order, mut back_edges) =
            (vec![(region.start, successors(region.start))], Vec::new(), Vec::new());
        while let Some((index, remaining)) = path.last_mut() {
            let index = *index;
            let Some(next) = remaining.iter_mut().rev().find_map(Option::take) else {
                is_open.insert(index, false);
                order.push(index);
                path.pop();
                continue;
            };
            predecessors.entry(next).or_default().push(index);
            match is_open.get(&next) {
                Some(true) => back_edges.push((index, next)),
                Some(false) => {}
                None => {
                    is_open.insert(next, true);
                    path.push((next, successors(next)));
                }
            }
        }
        order.reverse();

        let mut loops: FxHashMap<usize, rustc_hash::FxHashSet<usize>> = FxHashMap::default();
        for (end, head) in back_edges {
            let members = loops.entry(head).or_insert_with(|| [head].into_iter().collect());
            let mut waiting = vec![end];
            while let Some(index) = waiting.pop() {
                if members.insert(index) {
                    waiting.extend(predecessors.get(&index).filter(|_| index != region.start)?);
                }
            }
        }
        Some(Self {
            order,
            loops: loops.into_iter().map(|(head, members)| (head, members.into_iter().collect())).collect(),
        })
    }
}

/// For each slot, whether any of `ops` reads it, and whether any writes it.
pub(super) fn slot_uses(proto: &Proto, ops: &[usize]) -> Vec<(bool, bool)> {
    let mut uses = vec![(false, false); proto.frame_size.into()];
    for op in ops.iter().map(|&index| &proto.code[index]) {
        let written = op.slots(|slots| slots.for_each(|slot| uses[slot].0 = true));
        let updated = match *op {
            Op::ForLoop { state, .. } => state..state + 1,
            Op::IteratorLoop { state, .. } => state + 2..state + 3,
            Op::IteratorCall { state, .. } => state + 3..state + 4,
            Op::Concat { first, .. } | Op::Call { function: first, .. } | Op::Varargs { dst: first, .. } => {
                first..proto.frame_size
            }
            _ => 0..0,
        };
        written.chain(updated.map(usize::from)).for_each(|slot| uses[slot].1 = true);
    }
    uses
}
