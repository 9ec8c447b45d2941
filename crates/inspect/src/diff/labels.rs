//! Finding which label of an old function has become which label of the new one.

use foldhash::HashMap;

use super::lines::Changes;
use super::model::{Function, LABEL_LINE, Reference};

/// The pairs of labels that stand in the same place when the code is lined up without regard to names.
pub(super) fn pair(old: &Function, new: &Function) -> Vec<[usize; 2]> {
    if old.labels.is_empty() || new.labels.is_empty() {
        return Vec::new();
    }
    let changes = Changes::between(&Vec::from_iter(old.lines()), &Vec::from_iter(new.lines()));
    let old_labels = placed_labels(old).filter(|&(line, _)| !changes.is_removed[line]);
    let new_labels = placed_labels(new).filter(|&(line, _)| !changes.is_added[line]);
    old_labels.zip(new_labels).map(|((_, old), (_, new))| [old, new]).collect()
}

/// The number of each line that places a label, and that label.
fn placed_labels(function: &Function) -> impl Iterator<Item = (usize, usize)> {
    let holes: HashMap<_, _> = function.holes.iter().copied().collect();
    let mut end = 0;
    function.lines().zip(0..).filter_map(move |(line, number)| {
        end += line.len();
        match holes.get(&(end - line.len())) {
            Some(&Reference::Label(label)) if line == LABEL_LINE => Some((number, label)),
            _ => None,
        }
    })
}
