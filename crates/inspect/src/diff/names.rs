//! One set of names for the labels, or the functions, of both sides.

use foldhash::HashSet;

/// Two things have the same name exactly when they are partners.
pub(super) struct Names {
    pub(super) old: Vec<String>,
    pub(super) new: Vec<String>,
}

impl Names {
    /// The new side keeps its names, and lends them to their partners in `pairs`.
    pub(super) fn new([old, new]: [Vec<&str>; 2], pairs: &[[usize; 2]]) -> Self {
        let mut lent = vec![None; old.len()];
        pairs.iter().for_each(|&[old_index, new_index]| lent[old_index] = Some(new[new_index]));
        let taken: HashSet<_> = new.iter().copied().collect();
        // No identifier has an apostrophe.
        let distinct = |name: &str| if taken.contains(name) { format!("{name}'") } else { name.to_owned() };
        Self {
            old: old.iter().zip(lent).map(|(name, lent)| lent.map_or_else(|| distinct(name), str::to_owned)).collect(),
            new: new.into_iter().map(str::to_owned).collect(),
        }
    }
}
