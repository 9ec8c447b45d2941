//! Lining up two lists of lines.
//!
//! The search for the fewest changes costs the square of the length when there are many. So long lists are cut where
//! they plainly agree, and what is still long is searched through a sliding window.

use std::ops::Range;

use foldhash::HashMap;
use imara_diff::{Algorithm, Diff, InternedInput};

use crate::limits::MAX_ALIGNED_LINES;

/// Two lists plainly agree where this many lines in a row stand once in each. Single instructions repeat too often.
const ANCHOR_LINES: usize = 8;

/// How far apart the cuts are at least.
const CUT_DISTANCE: usize = MAX_ALIGNED_LINES / 8;

/// The lines that must go from an old list and come from a new one. The others are the same in both, in order.
pub(super) struct Changes {
    pub(super) is_removed: Vec<bool>,
    pub(super) is_added: Vec<bool>,
}

impl Changes {
    /// The fewest changes, unless finding those would take long.
    pub(super) fn between(old: &[&str], new: &[&str]) -> Self {
        let mut changes = Self { is_removed: Vec::with_capacity(old.len()), is_added: Vec::with_capacity(new.len()) };
        if old.len().max(new.len()) > MAX_ALIGNED_LINES {
            // A shared end may be too short for an anchor, and too far off for a window.
            let shared = old.iter().rev().zip(new.iter().rev()).take_while(|(old, new)| old == new).count();
            let (old, new) = (&old[..old.len() - shared], &new[..new.len() - shared]);
            for [in_old, in_new] in anchors(old, new) {
                if in_old - changes.is_removed.len() >= CUT_DISTANCE || in_new - changes.is_added.len() >= CUT_DISTANCE
                {
                    changes.extend_to(&old[..in_old], &new[..in_new]);
                }
            }
            changes.extend_to(old, new);
        }
        changes.extend_to(old, new);
        changes
    }

    /// Each run of changes: the lines that it removes, and those that it adds.
    pub(super) fn runs(&self) -> impl Iterator<Item = [Range<usize>; 2]> {
        let mut done = [0, 0];
        std::iter::from_fn(move || {
            let rests = [&self.is_removed[done[0]..], &self.is_added[done[1]..]];
            let kept = rests[0].iter().zip(rests[1]).take_while(|&(&removed, &added)| !removed && !added).count();
            let runs = [0, 1].map(|side| {
                let start = done[side] + kept;
                done[side] = start + rests[side][kept..].iter().take_while(|&&is_changed| is_changed).count();
                start..done[side]
            });
            runs.iter().any(|run| !run.is_empty()).then_some(runs)
        })
    }

    /// Settles the lines up to the ends of `old` and `new` that are not settled yet.
    fn extend_to(&mut self, old: &[&str], new: &[&str]) {
        loop {
            let rests = [&old[self.is_removed.len()..], &new[self.is_added.len()..]];
            let [old, new] = rests.map(|rest| &rest[..rest.len().min(MAX_ALIGNED_LINES)]);
            let diff = fewest_changes(old, new);

            // The far half of a window is lined up with an end that is none, and so is looked at again.
            let is_last = rests.iter().all(|rest| rest.len() <= MAX_ALIGNED_LINES);
            let (mut in_old, mut in_new) = (0, 0);
            while (in_old < old.len() || in_new < new.len()) && (is_last || in_old.max(in_new) < MAX_ALIGNED_LINES / 2)
            {
                let is_removed = in_old < old.len() && diff.is_removed(in_old as u32);
                let is_added = in_new < new.len() && diff.is_added(in_new as u32);
                if is_removed || !is_added {
                    self.is_removed.push(is_removed);
                    in_old += 1;
                }
                if is_added || !is_removed {
                    self.is_added.push(is_added);
                    in_new += 1;
                }
            }
            if is_last {
                return;
            }
        }
    }
}

fn fewest_changes(old: &[&str], new: &[&str]) -> Diff {
    let mut input = InternedInput::default();
    input.update_before(old.iter().copied());
    input.update_after(new.iter().copied());
    let mut diff = Diff::compute(Algorithm::Myers, &input);
    diff.postprocess_no_heuristic(&input);
    diff
}

/// The most places at which the lists plainly agree that are in the same order in both.
fn anchors(old: &[&str], new: &[&str]) -> Vec<[usize; 2]> {
    // For each run of lines and each side: how often it stands there, and where it last does.
    let mut runs: HashMap<&[&str], [(usize, usize); 2]> = HashMap::default();
    for (side, lines) in [old, new].into_iter().enumerate() {
        for (place, run) in lines.windows(ANCHOR_LINES).enumerate() {
            let (count, last) = &mut runs.entry(run).or_default()[side];
            (*count, *last) = (*count + 1, place);
        }
    }
    let unique = runs.into_values().filter(|sides| sides.iter().all(|&(count, _)| count == 1));
    let mut places: Vec<_> = unique.map(|sides| sides.map(|(_, place)| place)).collect();
    places.sort_unstable();
    longest_ascent(&places)
}

/// The longest choice among `places`, which ascend in the old list, that ascends in the new one too.
fn longest_ascent(places: &[[usize; 2]]) -> Vec<[usize; 2]> {
    // The place that ends the best ascent of each length, and the place that comes before each in its ascent.
    let (mut ends, mut before) = (Vec::<usize>::new(), Vec::with_capacity(places.len()));
    for (index, &[_, in_new]) in places.iter().enumerate() {
        let length = ends.partition_point(|&end| places[end][1] < in_new);
        before.push(ends[..length].last().copied());
        match ends.get_mut(length) {
            Some(end) => *end = index,
            None => ends.push(index),
        }
    }
    let backwards = std::iter::successors(ends.last().copied(), |&index| before[index]);
    let mut ascent: Vec<_> = backwards.map(|index| places[index]).collect();
    ascent.reverse();
    ascent
}

#[cfg(test)]
mod tests {
    use super::*;

    /// How many lines are removed and added. Making the changes must turn `old` into `new`.
    fn changed(old: &[&str], new: &[&str]) -> [usize; 2] {
        let (mut made, mut done, mut counts) = (Vec::<&str>::new(), 0, [0, 0]);
        for [removed, added] in Changes::between(old, new).runs() {
            counts = [counts[0] + removed.len(), counts[1] + added.len()];
            made.extend(old[done..removed.start].iter().chain(&new[added]));
            done = removed.end;
        }
        assert!([&made, &old[done..]].concat() == new);
        counts
    }

    #[test]
    fn a_long_insertion_and_a_move_are_found_in_a_long_list() {
        let numbers: Vec<_> = (0..5 * MAX_ALIGNED_LINES).map(|number| number.to_string()).collect();
        let numbers: Vec<_> = numbers.iter().map(String::as_str).collect();
        let (old, inserted) = numbers.split_at(3 * MAX_ALIGNED_LINES);
        let new = [&old[100..5000], inserted, &old[5000..], &old[..100]].concat();
        assert_eq!(changed(old, &new), [100, 100 + inserted.len()]);
        assert_eq!(changed(&new, old), [100 + inserted.len(), 100]);
        assert_eq!(changed(old, inserted), [old.len(), inserted.len()]);
        assert_eq!(changed(&old[old.len() - 2..], old), [0, old.len() - 2]);
    }

    #[test]
    fn single_changes_are_found_where_all_repeats() {
        let old = ["a", "b", "c"].repeat(MAX_ALIGNED_LINES);
        let mut new = old.clone();
        for place in [10, MAX_ALIGNED_LINES / 2, MAX_ALIGNED_LINES, 20_000] {
            new.insert(place, "new");
        }
        new.remove(15_000);
        assert_eq!(changed(&old, &new), [1, 4]);
    }
}
