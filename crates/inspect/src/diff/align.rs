//! Lining up two lists of lines.

use foldhash::HashMap;
use imara_diff::{Algorithm, Diff, InternedInput};

use super::model::{Function, LABEL_LINE, Reference};

/// The lines that must go from `old` and come from `new`: the fewest, unless finding those would take long.
pub(super) fn changes<'t>(old: impl Iterator<Item = &'t str>, new: impl Iterator<Item = &'t str>) -> Diff {
    let mut input = InternedInput::default();
    input.update_before(old);
    input.update_after(new);
    let mut diff = Diff::compute(Algorithm::Myers, &input);
    diff.postprocess_no_heuristic(&input);
    diff
}

/// The pairs of labels that stand in the same place when the code is lined up without regard to names.
pub(super) fn labels(old: &Function, new: &Function) -> Vec<[usize; 2]> {
    if old.labels.is_empty() || new.labels.is_empty() {
        return Vec::new();
    }
    let changes = changes(old.lines(), new.lines());
    let old_labels = placed_labels(old).filter(|&(line, _)| !changes.is_removed(line));
    let new_labels = placed_labels(new).filter(|&(line, _)| !changes.is_added(line));
    old_labels.zip(new_labels).map(|((_, old), (_, new))| [old, new]).collect()
}

/// The number of each line that places a label, and that label.
fn placed_labels(function: &Function) -> impl Iterator<Item = (u32, usize)> {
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
