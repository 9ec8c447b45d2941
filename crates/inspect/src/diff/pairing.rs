//! Finding which old function has become which new one.
//!
//! Names alone will not do: many functions have none, and many share one. So the search goes down from the main
//! function, and looks first among the functions that two partners name.

use std::cell::OnceCell;
use std::collections::VecDeque;
use std::hash::{DefaultHasher, Hash, Hasher};

use foldhash::{HashMap, HashSet};

use super::model::{Function, Module, Reference};

/// How many of the other side's leftovers, around its own place, a function is compared with.
const NEIGHBOURS: usize = 32;

/// How much of their lines two functions must share to be taken for one that has changed.
const LIKE_PERCENT: usize = 60;

/// The index of an old function and of a new one, for each pair. No function is in two.
pub(super) fn pair(old: &Module, new: &Module) -> Vec<[usize; 2]> {
    let mut search =
        Search { sides: [old, new].map(Side::new), pairs: Vec::new(), descended: 0, compared: HashSet::default() };
    if let Some(mains) = old.main.zip(new.main) {
        search.join(mains.into());
    }
    search.descend();
    // Methods, and functions that have moved or that nothing names.
    search.pair_among([old, new].map(|module| (0..module.functions.len()).collect()), false);
    search.descend();
    search.pairs
}

struct Search<'m> {
    sides: [Side<'m>; 2],
    pairs: Vec<[usize; 2]>,
    /// For how many of the pairs the functions that they name have been searched.
    descended: usize,
    /// The functions whose likeness has been measured. Many may name the same two, which need no second look.
    compared: HashSet<[usize; 2]>,
}

struct Side<'m> {
    functions: &'m [Function],
    /// For each function, what may show its partner, the surest first.
    clues: Vec<[Option<u64>; CLUES]>,
    /// For each function, the hashes of its lines, once they have been needed.
    lines: Vec<OnceCell<HashSet<u64>>>,
    is_paired: Vec<bool>,
}

const CLUES: usize = 4;

impl<'m> Side<'m> {
    fn new(module: &'m Module) -> Self {
        let mut clues: Vec<[_; CLUES]> = Vec::new();
        for function in &module.functions {
            let jumps = function.holes.iter().filter_map(|&(_, reference)| match reference {
                Reference::Label(label) => Some(label),
                Reference::Function(_) => None,
            });
            let code = hash((&function.text, Vec::from_iter(jumps)));
            // In a sound chunk, a function comes after all that it names.
            let nested = function.mentions().filter_map(|index| clues.get(index)).map(|clues| clues[0]);
            let all = hash((code, Vec::from_iter(nested)));
            let [sure, likely] = function.identities.each_ref().map(|identity| identity.as_ref().map(hash));
            clues.push([Some(all), Some(code), sure, likely]);
        }
        let count = module.functions.len();
        Self { functions: &module.functions, clues, lines: vec![OnceCell::new(); count], is_paired: vec![false; count] }
    }

    fn lines(&self, index: usize) -> &HashSet<u64> {
        self.lines[index].get_or_init(|| self.functions[index].lines().map(hash).collect())
    }
}

fn hash(value: impl Hash) -> u64 {
    let mut hasher = DefaultHasher::new();
    value.hash(&mut hasher);
    hasher.finish()
}

impl Search<'_> {
    /// Makes two functions partners, unless one has a partner already.
    fn join(&mut self, pair: [usize; 2]) {
        if self.sides.iter().zip(pair).all(|(side, index)| !side.is_paired[index]) {
            self.sides.iter_mut().zip(pair).for_each(|(side, index)| side.is_paired[index] = true);
            self.pairs.push(pair);
        }
    }

    fn descend(&mut self) {
        while let Some(&pair) = self.pairs.get(self.descended) {
            self.descended += 1;
            let named = [0, 1].map(|side| {
                let mut seen = HashSet::default();
                self.sides[side].functions[pair[side]].mentions().filter(|&index| seen.insert(index)).collect()
            });
            self.pair_among(named, true);
        }
    }

    /// Pairs what it can of these functions. If they `are_siblings`, their order is a clue too.
    fn pair_among(&mut self, mut candidates: [Vec<usize>; 2], are_siblings: bool) {
        if are_siblings {
            self.pair_unmoved(&candidates);
        }
        self.keep_unpaired(&mut candidates);
        for clue in 0..CLUES {
            self.pair_by_clue(&candidates, clue);
            self.keep_unpaired(&mut candidates);
        }
        self.pair_by_likeness(&candidates);
        self.keep_unpaired(&mut candidates);
        let [old, new] = candidates;
        if are_siblings && old.len() == new.len() {
            old.into_iter().zip(new).for_each(|pair| self.join(pair.into()));
        }
    }

    fn keep_unpaired(&self, candidates: &mut [Vec<usize>; 2]) {
        for (side, list) in self.sides.iter().zip(candidates) {
            list.retain(|&index| !side.is_paired[index]);
        }
    }

    /// Pairs equal functions that are equally far from the start or the end. Otherwise, when one of several copies has
    /// changed, the next copy would take its partner.
    fn pair_unmoved(&mut self, [old, new]: &[Vec<usize>; 2]) {
        for (&old, &new) in old.iter().zip(new).chain(old.iter().rev().zip(new.iter().rev())) {
            if self.sides[0].clues[old][0] == self.sides[1].clues[new][0] {
                self.join([old, new]);
            }
        }
    }

    /// Of several functions that have the same clue, the first goes with the first.
    fn pair_by_clue(&mut self, [old, new]: &[Vec<usize>; 2], clue: usize) {
        let mut waiting: HashMap<_, VecDeque<_>> = HashMap::default();
        for &index in old {
            self.sides[0].clues[index][clue].inspect(|&key| waiting.entry(key).or_default().push_back(index));
        }
        for &index in new {
            if let Some(partner) = self.sides[1].clues[index][clue].and_then(|key| waiting.get_mut(&key)?.pop_front()) {
                self.join([partner, index]);
            }
        }
    }

    /// Pairs functions that have most of their lines in common, the most alike first.
    fn pair_by_likeness(&mut self, [old, new]: &[Vec<usize>; 2]) {
        let mut likely = Vec::new();
        for (place, &index) in new.iter().enumerate() {
            let first = (place * old.len() / new.len()).saturating_sub(NEIGHBOURS / 2);
            for &partner in old.iter().skip(first).take(NEIGHBOURS) {
                if self.compared.insert([partner, index]) {
                    let (other, own) = (self.sides[0].lines(partner), self.sides[1].lines(index));
                    let percent = 200 * own.intersection(other).count() / (own.len() + other.len()).max(1);
                    likely.extend((percent > LIKE_PERCENT).then_some((std::cmp::Reverse(percent), [partner, index])));
                }
            }
        }
        likely.sort_unstable();
        likely.into_iter().for_each(|(_, pair)| self.join(pair));
    }
}
